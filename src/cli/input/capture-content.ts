import { Option } from 'commander';

/** A capture can hold both export and the very packets that it describes. Only one of the two is ever used. */
export const CONTENTS = ['export', 'packets'] as const;
export type Content = (typeof CONTENTS)[number];

export function onlyOption(byDefault: string): Option {
  const text = `read only export messages, or only packets with IOAM or Alternate Marking (default: ${byDefault})`;
  return new Option('--only <WHAT>', text).choices(CONTENTS);
}

export function bothContentsText(used: Content): string {
  const other = used === 'export' ? 'packets' : 'export';
  return (
    'The input holds both flow export and packets with IOAM or Alternate Marking. So that nothing counts twice, ' +
    `only the ${used === 'export' ? 'export is' : 'packets are'} used. For the ${other}, add --only ${other}.`
  );
}
