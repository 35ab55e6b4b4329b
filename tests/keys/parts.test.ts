import { KEY_PARTS } from '../../src/keys/parts';
import { elementById } from '../../src/ipfix/elements';
import { DIMENSIONS } from '../../src/model/dimensions';
import { FORMAT_VERSION } from '../../src/store/durable/frames';

/** What each format of the data folder added, in the order of the parts' numbers. Users' files hold these. */
const PARTS_BY_FORMAT = [
  `exporter:address ioamNode:nodeId hopTo:nodeId traced:flag ingressInterface:number egressInterface:number
  egressPhysicalInterface:number observationDomain:number nextHop:address bgpNextHop:address
  mplsTopLabelAddress:address mplsTopLabel:number activeSegment:address segmentList:segments bgpCommunity:community
  bgpExtendedCommunity:extendedCommunity bgpLargeCommunity:largeCommunity dscp:number vrf:number sourceAddress:address
  destinationAddress:address sourcePort:number destinationPort:number protocol:number innerSourceAddress:address
  innerDestinationAddress:address innerSourcePort:number innerDestinationPort:number innerProtocol:number
  hopLimit:number extras:extras`,
  'direction:enum',
];

test('a part keeps its number and its type, and a new one needs a new format of the data folder', () => {
  const stored = PARTS_BY_FORMAT.join(' ').split(/\s+/);
  expect(KEY_PARTS.map(({ part, name, type }) => `${part} ${name}:${type}`)).toEqual(
    stored.map((text, i) => `${i} ${text}`),
  );
  expect(FORMAT_VERSION).toBe(PARTS_BY_FORMAT.length);
});

test("the table's elements have the names of IANA's registry", () => {
  const named = KEY_PARTS.flatMap((row) => ('elements' in row ? row.elements : [])).filter(({ name }) => name);
  expect(named.length).toBeGreaterThan(30);
  expect(named.map(({ name }) => name)).toEqual(named.map(({ id }) => elementById(id)?.name));
});

test('no name, alias or search word stands for two dimensions', () => {
  const words = DIMENSIONS.flatMap(({ name, aliases, searchWords }) => [name, ...aliases, ...searchWords]);
  const lowerCase = words.map((word) => word.toLowerCase()).sort();
  expect(lowerCase.length).toBeGreaterThan(DIMENSIONS.length);
  expect(lowerCase).toEqual([...new Set(lowerCase)]);
});
