import { join } from 'node:path';
import { DASHBOARDS } from '../../provisioning/shipped';
import { launchChromium } from './chromium';
import { collectErrors, openDashboard, settledPanels, showWholePage } from './dashboard-page';

const SHORT_WINDOW = 400;

/** Writes `<uid>-<theme>.png` for each dashboard and theme. Gives the errors that the pages showed or logged. */
export async function saveScreenshots(url: string, folder: string, width: number, stopping: AbortSignal) {
  // Playwright would exit at Ctrl+C, before the caller has stopped the backend and removed its folder.
  const browser = await launchChromium({ handleSIGINT: false });
  stopping.addEventListener('abort', () => browser.close());
  try {
    stopping.throwIfAborted();
    const page = await browser.newPage();
    const errors = collectErrors(page);
    for (const theme of ['dark', 'light']) {
      await page.goto(`${url}/?theme=${theme}`);
      for (const dashboard of DASHBOARDS) {
        await page.setViewportSize({ width, height: SHORT_WINDOW });
        await openDashboard(page, dashboard);
        const failed = (await settledPanels(page, dashboard.uid)).filter(({ shows }) => shows === 'error');
        errors.push(...failed.map(({ title, text }) => `${dashboard.title}, "${title}": ${text}`));
        // Off the controls, which would show a tooltip.
        await page.mouse.move(0, 0);
        await showWholePage(page);
        // A refresh may have begun meanwhile.
        await settledPanels(page, dashboard.uid);
        await page.screenshot({ path: join(folder, `${dashboard.uid}-${theme}.png`) });
      }
    }
    return [...new Set(errors)];
  } finally {
    await browser.close();
  }
}
