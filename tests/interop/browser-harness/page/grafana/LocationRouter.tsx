import { locationService, LocationServiceProvider } from '@grafana/runtime';
import React, { useSyncExternalStore } from 'react';
import { Router } from 'react-router-dom';

/** As in Grafana, a plain link within the page changes the location without loading the page again. */
export function interceptLinks() {
  document.addEventListener('click', (event) => {
    const link = event.target.closest('a[href]');
    if (link?.origin !== location.origin || link.target || event.defaultPrevented) return;
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    locationService.push(link.pathname + link.search);
    window.scrollTo(0, 0);
  });
}

/** Scenes writes the address through Grafana's location service, and reads it through React Router. */
export function LocationRouter({ children }) {
  const history = locationService.getHistory();
  const location = useSyncExternalStore(history.listen, locationService.getLocation);
  return (
    <Router location={location} navigator={history} future={{ v7_relativeSplatPath: true }}>
      <LocationServiceProvider service={locationService}>{children}</LocationServiceProvider>
    </Router>
  );
}
