const DIGITS = 9;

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

/** An answer or a refusal, without what neither store promises: the order of ties, and of names in one notice. */
export async function comparable(answering: Promise<object>) {
  const inAnyOrder = (text: string) => text.replace(/\w+(, \w+)+/g, (list) => list.split(', ').sort().join(', '));
  try {
    const { rows, series, events, notices, ...rest } = rounded(await answering);
    return {
      ...rest,
      rows: sorted(rows),
      series: sorted(series),
      events: events?.map((event) => ({ ...event, moves: sorted(event.moves) })),
      notices: notices.map(({ severity, text }) => `${severity}: ${inAnyOrder(text)}`).sort(),
    };
  } catch (error) {
    return { code: error.code, message: inAnyOrder(error.message) };
  }
}
