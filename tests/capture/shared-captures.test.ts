import { readFileSync } from 'node:fs';
import { describeShared, shared } from '../support/files';
import { readPaths } from './reading';

describeShared('captures', 'captures of real exporters', () => {
  const expected = JSON.parse(readFileSync(shared('captures/expected.json'), 'utf8'));

  test.each(Object.keys(expected))('%s has the messages that tshark counts', async (name) => {
    const { payloads, warnings } = await readPaths(shared(`captures/${name}`));
    const count = (version: string) => payloads.filter((payload) => payload.startsWith(version)).length;
    expect([count('000a'), count('0009')]).toEqual([expected[name].ipfixMessages, expected[name].netflow9Messages]);
    expect(payloads.length - count('000a') - count('0009')).toBe(count('0005'));
    expect(count('0005') > 0).toBe(name.includes('with-v5'));
    expect(warnings).toEqual([]);
  });
});
