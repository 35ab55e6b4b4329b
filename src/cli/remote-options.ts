import { Option } from 'commander';
import { RemoteCollector } from '../collector/remote-collector';
import { PathDelayError } from '../model/errors';
import type { Settings } from '../model/settings';
import { loadToken } from './secrets';
import { readTextFile } from './text-file';

export interface RemoteFlags {
  tokenFile?: string;
  ca?: string;
}

export const caOption = (): Option =>
  new Option('--ca <FILE>', "the authority of the collector's HTTPS certificate (PEM)");

/** Puts one question to the collector at `url`. */
export async function askCollector<Answer>(
  url: string,
  flags: RemoteFlags,
  files: Settings['files'],
  ask: (collector: RemoteCollector) => Promise<Answer>,
): Promise<Answer> {
  const token = await loadToken(flags.tokenFile, files);
  const ca = flags.ca === undefined ? undefined : await readTextFile(flags.ca, 'the authority');
  try {
    return await ask(new RemoteCollector({ url, token, ca }));
  } catch (error) {
    if (!(error instanceof PathDelayError) || error.code !== 'unauthorized') throw error;
    throw new PathDelayError(error.code, `${error.message} Use PATHDELAY_TOKEN or --token-file.`);
  }
}
