import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeDataSet, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH } from '../../src/ipfix/layout';
import { exporter, hex, message, netflow9, NOW_MS, OCTETS, PACKETS, withdrawal, words } from './harness';

const variable = (id: number) => ({ id: 300, fields: [field(id, VARIABLE_LENGTH)] });
const withValue = (id: number, value: string) => [
  encodeTemplateSet(variable(id)),
  encodeDataSet(variable(id), [[hex(value)]]),
];

describe('a malformed message', () => {
  test.each<[string, string, Uint8Array[]]>([
    ['a set of length zero', 'setLength', [hex('0100 0000')]],
    ['a set past the message', 'setLength', [hex('0100 0040 0000')]],
    ['half a set header', 'setLength', [hex('0100')]],
    ['too few specifiers', 'template', [encodeSet(2, [words(300, 2, 1, 4)])]],
    ['a missing enterprise number', 'template', [encodeSet(2, [words(300, 1, 0x8001, 4)])]],
    ['a reserved template id', 'template', [encodeSet(2, [words(255, 1, 1, 4)])]],
    ['options without a scope', 'template', [encodeSet(3, [words(300, 1, 0, 1, 4)])]],
    ['more scope than fields', 'template', [encodeSet(3, [words(300, 1, 2, 1, 4)])]],
    ['records of no length', 'template', [encodeSet(2, [words(300, 1, 1, 0)])]],
    ['a value past its set', 'recordLength', [encodeTemplateSet(variable(82)), encodeSet(300, [hex('05 4142')])]],
    ['half a long prefix', 'recordLength', [encodeTemplateSet(variable(82)), encodeSet(300, [hex('ff 00')])]],
    ['half a basicList header', 'list', withValue(485, '04 01e3')],
    ['half a list member', 'list', withValue(485, '04 01e3 0004 000102')],
    ['list members of no length', 'list', withValue(485, '04 01e3 0000 01')],
    ['half a subTemplateList header', 'list', withValue(292, '03 01')],
    ['a block past its list', 'list', withValue(293, '03 0100 0020')],
    ['a block shorter than its header', 'list', withValue(293, '03 0100 0002')],
  ])('with %s is dropped whole', (_, cause, faulty) => {
    const { send, records, stats } = exporter();
    const stream = { transport: 'stream' } as const;
    send([encodeTemplateSet(PACKETS)], stream);
    const sound = [
      encodeDataSet(PACKETS, [[1]]),
      withdrawal(2),
      encodeTemplateSet(OCTETS),
      encodeSet(999, [hex('01020304')]),
    ];
    send([...sound, ...faulty], stream);
    send([encodeDataSet(PACKETS, [[2]])], stream);
    expect(records).toEqual([{ packetDeltaCount: 2 }]);
    expect(stats).toMatchObject({ ipfixMessages: 2, malformedMessages: 1, setsHeld: 0, setsNeverDecodable: 0 });
    expect(stats.malformedByCause).toEqual({ [cause]: 1 });
    expect(stats.lastMalformed).toMatch(/^[A-Z].*\.$/);
  });

  test('cut off anywhere gives no record', () => {
    const whole = message([encodeTemplateSet(PACKETS), encodeDataSet(PACKETS, [[1], [2]])]);
    const { sendBytes, records, stats } = exporter();
    for (let length = 0; length < whole.length; length++) sendBytes(whole.subarray(0, length));
    expect(records).toEqual([]);
    expect(stats.malformedByCause).toEqual({ messageLength: whole.length });
  });

  test('whose length stops before its last set gives no record', () => {
    const { sendBytes, records, stats } = exporter();
    const data = encodeDataSet(PACKETS, [[1]]);
    sendBytes(Buffer.concat([message([encodeTemplateSet(PACKETS), data]), data]));
    expect([records, stats.malformedByCause]).toEqual([[], { messageLength: 1 }]);
  });
});

test('other flow protocols are named, and only the rest is malformed', () => {
  const { sendBytes, stats } = exporter();
  for (const start of ['0005 0001', '0005 0001', '0007 0001', '0000 0005', '4745 5420']) {
    sendBytes(Buffer.concat([hex(start), Buffer.alloc(68)]));
  }
  expect(stats.unsupportedByVersion).toEqual({ 'NetFlow v5': 2, 'NetFlow v7': 1, 'sFlow v5': 1 });
  expect(stats.malformedByCause).toEqual({ version: 1 });
});

test('padding, unused set ids and several messages in a datagram are accepted', () => {
  const { sendBytes, records, stats } = exporter();
  const first = message([encodeSet(2, [words(256, 1, 2, 4)], 8), encodeSet(77, [hex('abcd')])]);
  const second = message([encodeSet(256, [hex('00000007 abcdef')]), encodeSet(256, [])]);
  sendBytes(Buffer.concat([first, second, Buffer.alloc(3)]));
  expect(records).toEqual([{ packetDeltaCount: 7 }]);
  expect(stats).toMatchObject({ ipfixMessages: 2, malformedMessages: 0, setsNeverDecodable: 0 });
});

test('a sink that throws does not stop the decoder', () => {
  const readSet = jest.fn().mockImplementationOnce(() => JSON.parse('{'));
  const decoder = new ExporterDecoder({ readSet }, new DecoderBudget());
  const data = encodeDataSet(PACKETS, [[1]]);
  decoder.decode(message([encodeTemplateSet(PACKETS), data, data]), 1, NOW_MS, 'udp');
  expect(decoder.stats).toMatchObject({ flowRecords: 1, malformedByCause: { internal: 1 } });
});

describe('NetFlow v9', () => {
  test('has no enterprise bit, gives its uptime, and may end in zeros', () => {
    const { sendBytes, records, messages } = exporter();
    const sets = [encodeSet(0, [words(256, 2, 2, 4, 40000, 2)]), encodeSet(256, [hex('00000005 0009')])];
    sendBytes(netflow9([...sets, Buffer.alloc(6)], { uptimeMs: 1234, domain: 2 ** 31 }));
    expect(records).toEqual([{ packetDeltaCount: 5, '0:40000': 9 }]);
    expect(messages).toMatchObject([{ version: 9, uptimeMs: 1234, domain: 2 ** 31 }]);
  });

  test.each([
    ['system', words(256, 4, 4, 1, 4, 34, 4), '00000003', { exportingProcessId: 3 }],
    ['interface', words(256, 4, 4, 2, 4, 34, 4), '00000003', { ingressInterface: 3 }],
    ['missing', words(256, 0, 4, 34, 4), '', { exportingProcessId: null }],
  ])('gives a %s scope as its IPFIX equal', (_, template, scope, expected) => {
    const { sendBytes, records, stats } = exporter();
    sendBytes(netflow9([encodeSet(1, [template], 2), encodeSet(256, [hex(`${scope} 00000064`)])]));
    expect(records).toEqual([{ ...expected, samplingInterval: 100 }]);
    expect(stats).toMatchObject({ netflow9Messages: 1, optionsRecords: 1, flowRecords: 0 });
  });

  test('does not share templates with IPFIX on the same port', () => {
    const { send, sendBytes, records } = exporter();
    send([encodeTemplateSet(OCTETS)]);
    sendBytes(netflow9([encodeSet(0, [words(256, 1, 2, 4)]), encodeDataSet(PACKETS, [[1]])]));
    send([encodeDataSet(OCTETS, [[2]])]);
    expect(records).toEqual([{ packetDeltaCount: 1 }, { octetDeltaCount: 2 }]);
  });
});
