// Reads the open dashboard from a Playwright page.
import { eventually } from '../../support/plugin-client';

/** Collects the page's console errors and uncaught exceptions. */
export function collectErrors(page) {
  const errors: string[] = [];
  page.on(
    'console',
    (message) => message.type() === 'error' && errors.push(`${message.text()} ${message.location().url}`),
  );
  page.on('pageerror', (error) => errors.push(error.message));
  return errors;
}

function readPanels(frames) {
  return frames.map((frame) => {
    const body = frame.querySelector('[data-shows]');
    // Without a body, the panel has yet to be drawn, or its drawing threw and Grafana's alert stands there.
    const shows = body?.dataset.shows ?? (frame.querySelector('[role=alert]') ? 'error' : 'loading');
    return { title: frame.querySelector('h2')?.textContent, shows, text: (body ?? frame).textContent };
  });
}

/** Waits until no panel is loading. Gives each panel's `title`, `text`, and what it `shows`: data, nothing or error. */
export function settledPanels(page, uid: string) {
  const frames = page.getByTestId(`dashboard ${uid}`).locator('[data-viz-panel-key]');
  return eventually(async () => {
    const panels = await frames.evaluateAll(readPanels);
    return panels.length > 0 && panels.every(({ shows }) => shows !== 'loading') && panels;
  }, 60_000);
}

/** Opens the dashboard from the index, which is much faster than loading the page again, and expands its rows. */
export async function openDashboard(page, { title, panels }) {
  await page.getByRole('tab', { name: 'Dashboards' }).click();
  await page.getByRole('link', { name: title, exact: true }).click();
  for (const row of panels.filter(({ collapsed }) => collapsed)) {
    await page.getByRole('button').filter({ hasText: row.title }).click();
  }
}

/** Makes the window as tall as the page, because Grafana's table draws nothing while it is out of view. */
export async function showWholePage(page) {
  await page.setViewportSize({ ...page.viewportSize(), height: await page.evaluate(() => document.body.scrollHeight) });
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
}
