// Plausible messages and files: damage to these reaches far deeper than noise would.
import { gzipSync } from 'node:zlib';
import { encodeBasicList, encodeDataSet, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import type { TemplateSpec } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../src/ipfix/layout';
import { message, netflow9, subTemplateList, subTemplateMultiList, withdrawal, words } from '../ipfix/harness';
import { ethernet, fragments, ip, LINK, mpls, onLink, pcap, pcapng, srh, tcp, udp } from '../support/pcap';
import type { Dice } from './dice';
import { anyTelemetryPacket } from './telemetry';

const sized = (length: number, ids: number[], enterprise = 0) => ids.map((id) => field(id, length, enterprise));

const MEANINGFUL_FIELDS = [
  ...sized(1, [4, 5, 195, 498]),
  ...sized(2, [7, 11]),
  ...sized(3, [70]),
  ...sized(4, [8, 10, 12, 14, 15, 18, 21, 22, 34, 47, 130, 151, 159, 161, 234, 253, 305, 306]),
  ...sized(8, [1, 153, 155, 157, 160, 311, 323]),
  ...sized(16, [27, 28, 62, 131, 495]),
  ...sized(VARIABLE_LENGTH, [82, 83, 236, 291, 292, 293, 313, 315, 485, 488, 491, 496, 497]),
];
const DELAY_FIELDS = [
  [],
  [...sized(4, [2, 530, 531, 532]), field(533, 8)],
  [...sized(4, [2, 600, 601, 602]), field(603, 8)],
  [...sized(2, [521, 523, 525], 2011), field(527, 4, 2011)],
];
const LIST_MEMBERS: Record<number, Field> = {
  485: field(483, 4),
  488: field(486, 8),
  491: field(489, 12),
  496: field(494, 16),
};
const DEEPEST_LIST = 3;

function anyField(dice: Dice): Field {
  if (dice.oneIn(10)) return field(dice.below(620), dice.pick([0, 1, 2, 4, 8, 16, 33]), dice.pick([0, 0, 2011, 29305]));
  const usual = dice.pick(MEANINGFUL_FIELDS);
  return dice.oneIn(15) ? { ...usual, length: dice.pick([0, 1, 5, 9, VARIABLE_LENGTH]) } : usual;
}

function anyTemplate(dice: Dice, id: number): TemplateSpec {
  const fields = [dice.pick(MEANINGFUL_FIELDS), ...dice.upTo(8, () => anyField(dice)), ...dice.pick(DELAY_FIELDS)];
  return { id, fields, scopeCount: Number(dice.oneIn(6)) };
}

function sampledPacket(dice: Dice, hasEthernet: boolean) {
  const inner = ip(17, udp(dice.bytes(4)));
  const packet = dice.pick([
    inner,
    ip(43, srh(4, ['2001:db8::1', '2001:db8::2'], 1, inner), { source: '2001:db8::9' }),
  ]);
  if (!hasEthernet) return packet;
  return dice.oneIn(2) ? ethernet(packet, { vlans: [7] }) : ethernet(mpls([16, 17], packet), { type: 0x8847 });
}

function anyValue(dice: Dice, { id, length }: Field, templates: TemplateSpec[], depth: number): Uint8Array {
  if (length !== VARIABLE_LENGTH) return dice.bytes(length);
  if (depth === DEEPEST_LIST) return Buffer.alloc(0);
  const block = (): [TemplateSpec, Uint8Array[][]] => {
    const template = dice.pick(templates);
    return [template, dice.upTo(1, () => anyRecord(dice, template, templates, depth + 1))];
  };
  const member = id === 291 ? anyField(dice) : LIST_MEMBERS[id];
  let value: Uint8Array;
  if (member)
    value = encodeBasicList(
      member,
      dice.upTo(4, () => anyValue(dice, member, templates, depth + 1)),
    );
  else if (id === 292) value = subTemplateList(...block());
  else if (id === 293) value = subTemplateMultiList(...dice.upTo(2, block));
  else if (id === 313 || id === 315) value = sampledPacket(dice, id === 315);
  else value = dice.bytes(dice.pick([0, 5, 16, 48, 300]));
  return dice.oneIn(25) ? dice.damage(value) : value;
}

function anyRecord(dice: Dice, { fields }: TemplateSpec, templates: TemplateSpec[], depth = 0) {
  return fields.map((spec) => anyValue(dice, spec, templates, depth));
}

function netflow9TemplateSet({ id, fields, scopeCount }: TemplateSpec) {
  const header = scopeCount ? words(id, 4, fields.length * 4 - 4) : words(id, fields.length);
  return encodeSet(scopeCount ? 1 : 0, [header, ...fields.map((spec) => words(spec.id, spec.length))]);
}

/** A few messages of one exporter, with templates before their data, after it, withdrawn or missing. */
export function anyConversation(dice: Dice, exportSeconds: number): Uint8Array[] {
  const firstId = dice.pick([256, 256, 0xfffd, 256 + dice.below(60_000)]);
  const templates = [0, 1, 2].map((i) => anyTemplate(dice, firstId + i));
  const isIpfix = !dice.oneIn(5);
  const domain = dice.oneIn(4) ? dice.below(2 ** 32) : 0;
  const templateSets = templates.map(isIpfix ? encodeTemplateSet : netflow9TemplateSet);
  const dataSet = () => {
    const template = dice.pick(templates);
    return encodeDataSet(
      template,
      dice.upTo(3, () => anyRecord(dice, template, templates)),
    );
  };
  const contents = [templateSets, [dataSet()], [dataSet(), dataSet()], [dice.pick(templateSets), dataSet()]];
  if (dice.oneIn(4)) contents.push(contents.shift()!);
  if (dice.oneIn(4)) contents.splice(2, 0, [withdrawal(dice.pick([2, firstId]))]);
  return contents.map((sets, sequence) =>
    isIpfix ? message(sets, { exportSeconds, sequence, domain }) : netflow9(sets, { sequence, domain }),
  );
}

/** The messages in a file of any format and transport, damaged at any layer. */
export function anyFile(dice: Dice, messages: Uint8Array[]): Uint8Array {
  const source = dice.pick(['192.0.2.1', '2001:db8::1']);
  let sequence = dice.pick([1, 2 ** 32 - 50]);
  const packets = dice.pick([
    () => messages.map((bytes) => ip(17, udp(bytes), { source })),
    () => messages.flatMap((bytes, id) => fragments(17, udp(bytes), 64, id, { source })),
    () =>
      messages.map((bytes) => ip(6, tcp(bytes, { sequence: (sequence += bytes.length) - bytes.length }), { source })),
  ])();
  packets.push(...dice.upTo(2, () => anyTelemetryPacket(dice, 1)));
  if (dice.oneIn(3)) packets.push(...packets.splice(dice.below(packets.length), 1));
  const linkType = dice.pick([LINK.ethernet, LINK.cooked, LINK.cooked2, LINK.raw, LINK.null]);
  const frames = packets.map((packet) => onLink(linkType, dice.oneIn(8) ? dice.damage(packet) : packet));
  const options = { linkType, littleEndian: dice.oneIn(2) };
  const file = dice.pick([() => pcap(frames, options), () => pcapng(frames, options), () => Buffer.concat(messages)])();
  const layers = [
    (bytes: Uint8Array) => dice.damage(bytes),
    gzipSync,
    (bytes: Uint8Array) => dice.damage(gzipSync(bytes)),
  ];
  return dice.oneIn(3) ? file : dice.pick([layers[0], ...layers])(file);
}
