export const STANDARD_INPUT = '-';

/** A file's name for a message, with control characters escaped. It is not shortened: paths often differ at the end. */
export function fileLabel(path: string): string {
  return path === STANDARD_INPUT ? 'Standard input' : JSON.stringify(path);
}
