import type { Dashboard } from '@grafana/grafana-foundation-sdk/dashboard';
import applications from './applications';
import customers from './customers';
import health from './health';
import nextHops from './next-hops';
import node from './node';
import overview from './overview';
import type { DashboardName } from './parts';
import paths from './paths';

/** The shipped dashboards, by the name of their JSON file. */
export const DASHBOARDS: Record<DashboardName, Dashboard> = {
  overview,
  paths,
  node,
  'next-hops': nextHops,
  customers,
  applications,
  health,
};
