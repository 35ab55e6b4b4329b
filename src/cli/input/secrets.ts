import { Option } from 'commander';
import type { ClickHouseSecrets } from '../../model/clickhouse-settings';
import { PathDelayError } from '../../model/errors';
import type { Secrets, Settings } from '../../model/settings';
import { readTextFile } from './text-file';

/** A token is never a flag's value, since every user of a machine can list its command lines. */
export const tokenFileOption = (): Option =>
  new Option('--token-file <FILE>', "file with the HTTP API's bearer token (default: $PATHDELAY_TOKEN)");

/** From the flag, else the environment, else the config file. */
export async function loadToken(tokenFile: string | undefined, files: Settings['files']): Promise<string | undefined> {
  const fromEnvironment = process.env.PATHDELAY_TOKEN?.trim();
  if (tokenFile === undefined && fromEnvironment) return fromEnvironment;
  const path = tokenFile ?? files?.httpToken;
  if (path === undefined) return undefined;
  const token = (await readTextFile(path, 'the token file')).trim();
  if (token === '') throw new PathDelayError('invalid_file', `The token file ${path} is empty. Put the token in it.`);
  return token;
}

/** The password comes from the environment, otherwise from its file. Only trailing line breaks are removed from it. */
export async function loadClickHouseSecrets(files: Settings['files']): Promise<ClickHouseSecrets> {
  const read = async (name: keyof ClickHouseSecrets): Promise<string | undefined> =>
    files?.[name] && (await readTextFile(files[name], `files.${name}`));
  return {
    clickhousePassword:
      process.env.PATHDELAY_CLICKHOUSE_PASSWORD || (await read('clickhousePassword'))?.replace(/[\r\n]+$/, ''),
    clickhouseCa: await read('clickhouseCa'),
  };
}

export async function loadSecrets(tokenFile: string | undefined, files: Settings['files']): Promise<Secrets> {
  const secrets: Secrets = { httpToken: await loadToken(tokenFile, files), ...(await loadClickHouseSecrets(files)) };
  for (const name of ['tlsCert', 'tlsKey', 'tlsCa', 'httpsCert', 'httpsKey'] as const) {
    const path = files?.[name];
    if (path !== undefined) secrets[name] = await readTextFile(path, `files.${name}`);
  }
  return secrets;
}
