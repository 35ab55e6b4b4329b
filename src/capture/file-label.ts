export const STANDARD_INPUT = '-';

/** Names a file in a message: in full, since paths often differ only at their end, and with controls escaped. */
export function fileLabel(path: string): string {
  return path === STANDARD_INPUT ? 'Standard input' : JSON.stringify(path);
}
