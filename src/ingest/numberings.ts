import type { Layout } from '../ipfix/layout';
import { DELAY_STATISTICS, NUMBERINGS, type NodeSettings } from '../model/settings';
import { anyLength, exactly, findField, MISSING, upTo } from './fields';

type Statistic = (typeof DELAY_STATISTICS)[number];
type NumberingName = (typeof NUMBERINGS)[number];

interface Numbering {
  enterprise: number;
  /** Mean, min, max and sum. */
  ids: number[];
  /** The field lengths that distinguish this numbering from other uses of the same ids. */
  lengths?: number[];
  /** A template that has any of these elements does not use this numbering. */
  without?: number[];
  isVpp?: boolean;
}

const RFC_9951: Numbering = { enterprise: 0, ids: [530, 531, 532, 533] };

const BEFORE_THE_RFC: Record<NumberingName, Numbering> = {
  huawei: { enterprise: 2011, ids: [521, 523, 525, 527], lengths: [2, 2, 2, 4] },
  fluvia: { enterprise: 0, ids: [521, 523, 525, 527], lengths: [4, 4, 4, 4] },
  'fluvia-2023': { enterprise: 29319, ids: [521, 523, 525, 527], lengths: [2, 2, 2, 4] },
  vpp: { enterprise: 0, ids: [600, 601, 602, 603], lengths: [4, 4, 4, 8], without: [604, 605, 606, 607], isVpp: true },
  'vpp-early': { enterprise: 0, ids: [600, 602, 604, 606], isVpp: true },
};

const NANOSECONDS_PER_UNIT = { ns: 1, us: 1e3, ms: 1e6, s: 1e9 };

export interface DelayField {
  index: number;
  nanosecondsPerUnit: number;
}

export interface DelayFields extends Record<Statistic, DelayField> {
  /** What the status calls the numbering; null if the template has no delay. */
  numbering: string | null;
  isVpp: boolean;
}

function indexesOf(layout: Layout, { ids, enterprise }: Numbering): number[] {
  return ids.map((id) => findField(layout, [id], upTo(8), enterprise));
}

function isRecognised(layout: Layout, { ids, enterprise, lengths, without = [] }: Numbering): boolean {
  const hasAll = ids.every(
    (id, i) => findField(layout, [id], lengths ? exactly(lengths[i]) : upTo(8), enterprise) !== MISSING,
  );
  return hasAll && findField(layout, without, anyLength, enterprise) === MISSING;
}

function chooseNumbering(layout: Layout, node: NodeSettings | undefined): NumberingName | 'rfc9951' | null {
  const hasAny = (numbering: Numbering): boolean => indexesOf(layout, numbering).some((index) => index !== MISSING);
  if (node?.numbering && hasAny(BEFORE_THE_RFC[node.numbering])) return node.numbering;
  if (hasAny(RFC_9951)) return 'rfc9951';
  const allowed = NUMBERINGS.filter((name) => !node?.numbering && !node?.forbidNumberings.includes(name));
  return allowed.find((name) => isRecognised(layout, BEFORE_THE_RFC[name])) ?? null;
}

/** Where a template keeps each delay statistic. A node's own `delayElements` win over any numbering. */
export function findDelayFields(layout: Layout, node: NodeSettings | undefined): DelayFields {
  const name = chooseNumbering(layout, node);
  const numbering = name === null || name === 'rfc9951' ? RFC_9951 : BEFORE_THE_RFC[name];
  const [mean, min, max, sum] = indexesOf(layout, numbering).map((index) => ({
    index,
    nanosecondsPerUnit: NANOSECONDS_PER_UNIT.us,
  }));
  const fields: DelayFields = { mean, min, max, sum, numbering: name, isVpp: numbering.isVpp ?? false };

  for (const { id, enterprise, statistic, unit } of node?.delayElements ?? []) {
    const index = findField(layout, [id], upTo(8), enterprise);
    if (index === MISSING) continue;
    fields[statistic] = { index, nanosecondsPerUnit: NANOSECONDS_PER_UNIT[unit] };
    fields.numbering = 'delayElements';
  }
  return fields;
}
