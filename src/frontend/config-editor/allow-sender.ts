import { formatAddress, parseAddress, parsePrefix, prefixContains } from '../../model/address';
import type { DataSourceOptions } from '../types';
import { loadSaved, save } from './grafana-api';
import { DEFAULTS } from './settings-tree';

export const DEFAULT_ALLOW = DEFAULTS.allow.map(({ octets, length }) =>
  length === octets.length * 8 ? formatAddress(octets) : `${formatAddress(octets)}/${length}`,
);

const allowListOf = ({ jsonData }: DataSourceOptions): string[] => [jsonData.allow ?? DEFAULT_ALLOW].flat().map(String);

function isAllowed(options: DataSourceOptions, address: string): boolean {
  const octets = parseAddress(address);
  return allowListOf(options).some((entry) => {
    const prefix = parsePrefix(entry);
    return prefix && octets && prefixContains(prefix, octets);
  });
}

function withAllowed(options: DataSourceOptions, address: string): DataSourceOptions {
  if (isAllowed(options, address)) return options;
  return { ...options, jsonData: { ...options.jsonData, allow: [...allowListOf(options), address] } };
}

/**
 * Adds the sender to the saved allow list. Other edits on the page stay unsaved. Resolves to a change that brings the
 * page up to date; without it, the page's next save would undo this one or be refused.
 */
export async function allowSender(
  uid: string,
  address: string,
): Promise<(page: DataSourceOptions) => DataSourceOptions> {
  const before = await loadSaved(uid);
  const after = await save(withAllowed(before, address));
  return (page) => ({
    ...withAllowed(page, address),
    // If someone else has saved since the page loaded, keep its old version, so that Grafana still refuses its save.
    version: page.version === before.version ? after.version : page.version,
  });
}
