const DIGITS = 9;

/** How a notice about `(other)` ends. Each store folds for its own reason, so each names its own setting. */
export const FOLDED_ADVICE = {
  rings: 'Shorten the range, raise the "memory" setting, or check "dimensions.omit".',
  clickhouse:
    'Start the range later, or in the collectors raise "clickhouse.retention.flows" or check "dimensions.omit".',
};

const withoutAdvice = (text: string) =>
  Object.values(FOLDED_ADVICE).reduce((rest, advice) => rest.replace(advice, '<advice>'), text);

/** Sums of fractions differ in their last bits with the order of adding. */
const rounded = (answer: unknown) =>
  JSON.parse(
    JSON.stringify(answer, (_, value) =>
      typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(DIGITS)) : value,
    ),
  );

const identityOf = ({ from, to, labels, time, node, dimension, before, after }) =>
  JSON.stringify([from, to, labels, time, node, dimension, before, after]);
const sorted = (items) => items?.toSorted((a, b) => identityOf(a).localeCompare(identityOf(b)));

/** An answer or a refusal, without the order of ties and of names in one notice, and without each store's own advice. */
export async function comparableOutcome(answering: Promise<object>) {
  const inAnyOrder = (text: string) => text.replace(/\w+(, \w+)+/g, (list) => list.split(', ').sort().join(', '));
  const factsOf = (text: string) => inAnyOrder(withoutAdvice(text));
  try {
    const { rows, series, events, notices, ...rest } = rounded(await answering);
    return {
      ...rest,
      rows: sorted(rows),
      series: sorted(series),
      events: events?.map((event) => ({ ...event, moves: sorted(event.moves) })),
      notices: notices.map(({ severity, text }) => `${severity}: ${factsOf(text)}`).sort(),
    };
  } catch (error) {
    if (!error.code) throw error;
    return { code: error.code, message: factsOf(error.message) };
  }
}

/** Whether an outcome holds a row or a series. Two refusals, or two empty answers, are equal whatever is stored. */
export const hasData = ({ rows, series }) => (rows ?? series ?? []).length > 0;

/** Like `comparableOutcome`, but fails the test on a refusal or an answer without data. */
export async function comparable(answering: Promise<object>) {
  const outcome = await comparableOutcome(answering);
  if (!hasData(outcome)) throw new Error(`Expected an answer with data, but got ${JSON.stringify(outcome)}`);
  return outcome;
}
