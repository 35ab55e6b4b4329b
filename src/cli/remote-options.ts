import { Option } from 'commander';
import { RemoteCollector } from '../api/remote-collector';
import { ClickHouseReader } from '../clickhouse/read/reader';
import { PathDelayError } from '../model/errors';
import type { Settings } from '../model/settings';
import { loadClickHouseSecrets, loadToken } from './input/secrets';
import { readTextFile } from './input/text-file';

export interface RemoteFlags {
  tokenFile?: string;
  ca?: string;
}

export const caOption = (): Option =>
  new Option('--ca <FILE>', "the authority of the collector's HTTPS certificate (PEM)");

export const clickHouseOption = (): Option =>
  new Option('--clickhouse', 'ask the ClickHouse server that the config file names').conflicts([
    'url',
    'tokenFile',
    'ca',
  ]);

export async function askClickHouse<Answer>(
  settings: Settings,
  ask: (reader: ClickHouseReader) => Promise<Answer>,
): Promise<Answer> {
  if (!settings.clickhouse.url) {
    throw new PathDelayError('invalid_settings', '--clickhouse needs --config with a file that sets clickhouse.url.');
  }
  const reader = new ClickHouseReader(settings, await loadClickHouseSecrets(settings.files));
  try {
    return await ask(reader);
  } finally {
    await reader.close();
  }
}

/** Runs one request against the collector at `url`. */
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
