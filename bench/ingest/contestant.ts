import type { Totals } from './load';

export interface RunningCollector {
  pid: number;
  port: number;
  /** Resolves once the work that it put off is done, so that its time counts. */
  finishWork?(): Promise<void>;
  /** What it has counted. May stop it, since some say so only as they exit. */
  totals(): Promise<Totals>;
  stop(): Promise<unknown>;
}

export interface Contestant {
  title: string;
  /** Set for another project's collector: its program, and the Debian package that has it. */
  peer?: { program: string; debianPackage: string };
  /** The same collector without the feature whose cost is wanted. */
  baseline?: Contestant;
  /** `folder` is empty, and removed after the run. */
  start(folder: string): Promise<RunningCollector>;
}
