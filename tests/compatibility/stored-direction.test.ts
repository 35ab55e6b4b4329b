// The dimension "direction" came after release 0.1.0, whose users were free to give that name to a dimension of their own.
import { DAY_MS } from '../../src/model/units';
import { NOW, OWN_DIRECTION, packetsBy, packetsIn, PLAIN, useCollectors, type Site } from './stored-release';

const { start, folderOf } = useCollectors();

const HISTORY = { from: NOW - 60 * DAY_MS, to: NOW };

/** The packets of the whole history by one dimension, as the release gave them. */
function releasedPackets(site: Site, dimension: string) {
  const { answer } = site.fromData.answers.find(
    ({ input }) => input.from === HISTORY.from && input.groupBy?.join() === dimension,
  );
  return Object.fromEntries(answer.rows.map(({ labels, packets }) => [labels[dimension], packets]));
}

/** The site's settings with only one of its extra dimensions, under another name. */
function renamed({ settings }: Site, oldName: string, name: string) {
  const extra = settings.dimensions.extra.find((dimension) => dimension.name === oldName);
  return { ...settings, dimensions: { extra: [{ ...extra, name }] } };
}

test("new records have a direction, and the release's have none, whether folded or not", async () => {
  const dataDir = folderOf(PLAIN);
  const first = await start(PLAIN.settings, { dataDir });
  await first.send();
  await first.collector.stop();

  const { collector } = await start(PLAIN.settings, { dataDir });
  const old = packetsIn(PLAIN.fromData);
  expect(await packetsBy(collector, ['direction'], { from: HISTORY.from })).toEqual({
    ingress: 1,
    egress: 2,
    '(none)': 4 + old,
  });
  expect(await packetsBy(collector, ['flowDirection', 'side'])).toEqual({
    'ingress 0': 1,
    'egress 1': 2,
    '(none) 255': 4,
  });
});

test.each(['direction', 'Direction', 'DIRECTION'])("a user's own %s hides the built-in one", async (name) => {
  const settings = renamed(OWN_DIRECTION, 'direction', name);
  const { collector, send } = await start(settings, { dataDir: folderOf(OWN_DIRECTION) });
  await send();
  for (const typed of [name, 'direction']) {
    expect(await packetsBy(collector, [typed], HISTORY)).toEqual(releasedPackets(OWN_DIRECTION, 'direction'));
    expect(await packetsBy(collector, [typed])).toEqual({ west: 3, east: 4 });
  }
  const { dimensions } = await collector.dimensions();
  expect(dimensions.filter((one) => one.name.toLowerCase() === 'direction')).toMatchObject([{ name, type: 'text' }]);
});

test.each(['direction', 'flowDirection'])("a user's own %s on element 61 keeps its numbers", async (name) => {
  const { collector, send } = await start(renamed(PLAIN, 'side', name), { dataDir: folderOf(PLAIN) });
  await send();
  expect(await packetsBy(collector, [name], HISTORY)).toEqual(releasedPackets(PLAIN, 'side'));
  expect(await packetsBy(collector, [name])).toEqual({ 0: 1, 1: 2, 255: 4 });
});

test("a user's own flowDirection takes the alias, and leaves the built-in direction", async () => {
  const settings = renamed(OWN_DIRECTION, 'flowDirection', 'flowDirection');
  const { collector, send } = await start(settings, { dataDir: folderOf(OWN_DIRECTION) });
  await send();
  expect(await packetsBy(collector, ['flowDirection'], HISTORY)).toEqual(
    releasedPackets(OWN_DIRECTION, 'flowDirection'),
  );
  expect(await packetsBy(collector, ['direction', 'flowDirection'])).toEqual({
    'ingress 1': 1,
    'egress 1': 2,
    '(none) 3': 4,
  });
});

test('a user who renames their own direction keeps its history, and gets the built-in one too', async () => {
  const settings = renamed(OWN_DIRECTION, 'direction', 'compass');
  const { collector, send } = await start(settings, { dataDir: folderOf(OWN_DIRECTION) });
  await send();
  expect(await packetsBy(collector, ['compass'], HISTORY)).toEqual(releasedPackets(OWN_DIRECTION, 'direction'));
  expect(Object.keys(await packetsBy(collector, ['direction'], HISTORY))).toEqual(['(none)']);
  expect(await packetsBy(collector, ['direction', 'compass'])).toEqual({
    'ingress west': 1,
    'egress west': 2,
    '(none) east': 4,
  });
});
