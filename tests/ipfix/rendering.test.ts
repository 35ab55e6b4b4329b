import { elementById, elementByName } from '../../src/ipfix/elements';
import { encodeBasicList, encodeDataSet, encodeTemplateSet, field, type FieldValue } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../src/ipfix/layout';
import { exporter, hex, subTemplateList, subTemplateMultiList } from './harness';

const PORT = { id: 300, fields: [field(7, 2)] };
const NAME = { id: 301, fields: [field(82, VARIABLE_LENGTH)] };
const NESTING = { id: 302, fields: [field(292, VARIABLE_LENGTH)] };

function decode(...pairs: [Field, FieldValue][]) {
  const template = { id: 256, fields: pairs.map(([spec]) => spec) };
  const receiver = exporter();
  const data = encodeDataSet(template, [pairs.map(([, value]) => value)]);
  receiver.send([...[PORT, NAME, NESTING, template].map(encodeTemplateSet), data]);
  return receiver;
}

test('elements are found by id and by name in any case', () => {
  const expected = { id: 532, name: 'pathDelayMaxDeltaMicroseconds', dataType: 'unsigned32' };
  expect([elementById(532), elementByName('PATHDELAYMAXDELTAMICROSECONDS')]).toEqual([expected, expected]);
  expect([elementById(0), elementByName('constructor')]).toEqual([undefined, undefined]);
});

test.each<[Field, FieldValue, object]>([
  [field(2, 3), 70_000, { packetDeltaCount: 70_000 }],
  [field(1, 8), 2n ** 53n - 1n, { octetDeltaCount: 9007199254740991 }],
  [field(1, 8), 2n ** 53n + 1n, { octetDeltaCount: '9007199254740993' }],
  [field(434, 2), -2, { mibObjectValueInteger: -2 }],
  [field(311, 4), hex('3f000000'), { samplingProbability: 0.5 }],
  [field(311, 8), hex('7ff0000000000000'), { samplingProbability: 'Infinity' }],
  [field(276, 1), 2, { dataRecordsReliability: false }],
  [field(56, 6), hex('02005e00530a'), { sourceMacAddress: '02:00:5e:00:53:0a' }],
  [field(8, 4), '192.0.2.1', { sourceIPv4Address: '192.0.2.1' }],
  [field(27, 16), '2001:DB8:0:0::1', { sourceIPv6Address: '2001:db8::1' }],
  [field(82, 6), hex('c3a47468 0000'), { interfaceName: 'äth' }],
  [field(82, 2), hex('c328'), { interfaceName: '0xc328' }],
  [field(70, 3), hex('003e81'), { mplsTopLabelStackSection: '0x003e81' }],
  [field(151, 4), 86_400, { flowEndSeconds: '1970-01-02T00:00:00Z' }],
  [field(153, 8), 86_400_005, { flowEndMilliseconds: '1970-01-02T00:00:00.005Z' }],
  [field(153, 8), 2n ** 64n - 1n, { flowEndMilliseconds: '18446744073709551615' }],
  // 0x83aa7e80 is 1970 and 0xed003780 is 2026 in NTP's count; 0x10c7 is one microsecond.
  [field(155, 8), hex('ed003780 000010c7'), { flowEndMicroseconds: '2026-01-01T00:00:00.000001Z' }],
  [field(157, 8), hex('83aa7e80 80000000'), { flowEndNanoseconds: '1970-01-01T00:00:00.500000000Z' }],
  [field(157, 8), hex('00000001 00000000'), { flowEndNanoseconds: '2036-02-07T06:28:17.000000000Z' }],
  [field(2, 4, 29305), 3, { reversePacketDeltaCount: 3 }],
  [field(521, 2, 2011), 74, { '2011:521': 74 }],
  [field(9, VARIABLE_LENGTH, 2011), hex('0102'), { '2011:9': '0x0102' }],
  [field(5, 4), 5, { '0:5': 5 }],
  [field(8, 2), 5, { '0:8': 5 }],
])('%j holding %s is shown as %j', (spec, value, expected) => {
  expect(decode([spec, value]).records).toEqual([expected]);
});

test('repeats are kept, an empty field is null, and padding is left out', () => {
  const { records } = decode([field(4, 1), 41], [field(210, 2), 0], [field(4, 1), 6], [field(10, 0), 0]);
  expect(records).toEqual([{ protocolIdentifier: 41, 'protocolIdentifier#2': 6, ingressInterface: null }]);
});

test("a prototype's delays are not passed off as the TCP and UDP options that now have their ids", () => {
  const { records } = decode(...[521, 523, 525, 528].map((id): [Field, number] => [field(id, id < 528 ? 4 : 8), 9]));
  expect(records).toEqual([{ '0:521': 9, '0:523': 9, '0:525': 9, '0:528': 9 }]);
});

describe('lists', () => {
  const listIn = (id: number, value: Uint8Array) =>
    Object.values(decode([field(id, VARIABLE_LENGTH), value]).records[0])[0];
  const ports = { templateId: 300, records: [{ sourceTransportPort: 1 }, { sourceTransportPort: 2 }] };

  test('of each kind are shown, nested in each other', () => {
    const inner = encodeBasicList(field(292, VARIABLE_LENGTH), [subTemplateList(PORT, [[1], [2]])]);
    expect(listIn(291, inner)).toEqual({
      semantic: 'ordered',
      element: 'subTemplateList',
      values: [{ semantic: 'allOf', ...ports }],
    });
    expect(listIn(293, subTemplateMultiList([PORT, [[1], [2]]], [NAME, [[Buffer.from('a')]]]))).toEqual({
      semantic: 'allOf',
      blocks: [ports, { templateId: 301, records: [{ interfaceName: 'a' }] }],
    });
  });

  test('may be empty, or name a template that is unknown', () => {
    expect(listIn(485, hex(''))).toBeNull();
    expect(listIn(485, hex('03 01e3 0004'))).toEqual({ semantic: 'allOf', element: 'bgpCommunity', values: [] });
    expect(listIn(293, hex('ff 012c 0000'))).toMatchObject({ blocks: [{ templateId: 300, records: [] }] });
    expect(listIn(292, hex('03 0999 abcd'))).toEqual({ semantic: 'allOf', templateId: 0x999, undecoded: '0xabcd' });
  });

  test.each([
    [16, 1, {}],
    [17, 0, { listDepth: 1 }],
  ])('nested %d deep give %d record', (depth, records, causes) => {
    let list = subTemplateList(PORT, [[1]]);
    for (let i = 1; i < depth; i++) list = subTemplateList(NESTING, [[list]]);
    const { stats } = decode([NESTING.fields[0], list]);
    expect([stats.flowRecords, stats.malformedByCause]).toEqual([records, causes]);
  });
});
