import fc from 'fast-check';
import { answerJson } from '../../src/api/answer-json';

test('an answer reads back as JSON.stringify would have it, without its kind and view', () => {
  const series = fc.record(
    {
      labels: fc.dictionary(fc.string(), fc.string()),
      names: fc.dictionary(fc.string(), fc.string()),
      times: fc.subarray([0, 1.8e12, 1.8e12 + 10_000]),
      values: fc.record({ max: fc.array(fc.option(fc.double())) }),
    },
    { requiredKeys: ['labels', 'times', 'values'] },
  );
  const answer = fc.oneof(
    fc.tuple(
      fc.constantFrom({ kind: 'series' }, { kind: 'hops', view: 'series' }),
      fc.record({ stepMs: fc.nat(), series: fc.array(series), notices: fc.constant([]) }),
    ),
    fc.tuple(
      fc.constantFrom({ kind: 'table' }, { kind: 'hops', view: 'graph' }),
      fc.record({ rows: fc.array(fc.jsonValue()) }),
    ),
  );
  fc.assert(
    fc.property(answer, ([tags, given]) =>
      expect(JSON.parse(answerJson({ ...tags, ...given }).toString())).toEqual(JSON.parse(JSON.stringify(given))),
    ),
    { seed: 8259, numRuns: 200 },
  );
});
