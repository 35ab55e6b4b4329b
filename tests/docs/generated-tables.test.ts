import { regenerate } from '../../scripts/docs/generated-tables';
import { runScript } from '../support/scripts';

test('the generated tables of the reference are current, and every row is described', () => {
  expect(() => runScript('build-docs.ts', '--check')).not.toThrow();
});

describe('regenerating a page', () => {
  const page = (...lines: string[]) =>
    ['Before.', '<!-- generated: codes -->', '', ...lines, '', '<!-- end generated -->', 'After.'].join('\n');
  const columns = ['Code', 'Status'];
  const headings = ['| Code | Status | Cause |', '| - | - | - |'];
  const withRows = (...rows: string[][]) => ({ codes: { columns, rows, handWritten: ['Cause'] } });

  test('replaces a table that comes wholly from the code, and nothing around it', () => {
    const { text } = regenerate(page(...headings, '| old | 1 | x |'), { codes: { columns, rows: [['a|b', '$1']] } });
    expect(text).toBe(page('| Code | Status |', '| - | - |', '| a\\|b | $1 |'));
  });

  test("corrects the code's cells, and keeps the page's order, repeated keys and hand-written cells", () => {
    const before = page(...headings, '| b | 9 | One \\| two |', '| a | 9 | Three |', '| b | 9 | Four |');
    expect(regenerate(before, withRows(['a', '1'], ['b', '2']))).toEqual({
      text: page(...headings, '| b | 2 | One \\| two |', '| a | 1 | Three |', '| b | 2 | Four |'),
      tableNames: ['codes'],
      undescribed: [],
    });
  });

  test('drops a key that the code lost, and asks for the description of one that it gained', () => {
    const { text, undescribed } = regenerate(page(...headings, '| gone | 1 | Old |'), withRows(['new', '2']));
    expect(text).toBe(page(...headings, '| new | 2 |  |'));
    expect(undescribed).toEqual(['new']);
  });

  test('refuses a block that nothing generates', () => {
    expect(() => regenerate(page(), {})).toThrow('"codes"');
  });
});
