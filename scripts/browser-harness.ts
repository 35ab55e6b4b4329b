// The browser tests' harness, with types, for `npm run preview` and `npm run dev`.
import { InvalidArgumentError, Option } from 'commander';
import { createRequire } from 'node:module';

export interface BuildState {
  /** Changes when the page should load again. */
  id: number;
  errors: string[];
}

export interface Harness {
  url: string;
  /** A temporary folder, removed by `stop`. */
  folder: string;
  pageDir: string;
  buildPage(): Promise<void>;
  restartBackend(executable: string): Promise<void>;
  stop(): Promise<void>;
}

// Not imports, which would bring the untyped tests into the type check.
const load = (name: string): unknown => createRequire(__filename)(`../tests/interop/browser-harness/${name}.ts`);

export const { openHarness, startHarness } = load('harness') as {
  openHarness: (options: { port?: number; lastBuild: () => BuildState }) => Promise<Harness>;
  startHarness: (options: { port?: number }) => Promise<Harness>;
};

export function saveScreenshots(url: string, folder: string, width: number, stopping: AbortSignal): Promise<string[]> {
  // Loaded only now, since it reads the dashboards and needs Playwright.
  return (load('screenshots') as { saveScreenshots: typeof saveScreenshots }).saveScreenshots(
    url,
    folder,
    width,
    stopping,
  );
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export const PORT_OPTION = new Option('--port <number>', 'the port on 127.0.0.1 (default: a free one)').argParser(
  wholeNumber,
);

/** Fires on Ctrl+C, on SIGTERM, and when the terminal closes. */
export function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
  return stopping.signal;
}
