import { ABSENT, type KeyReader } from '../../keys/flow-key';
import { Part } from '../../keys/parts';
import { VALUE_FORMATS, type ValueFormat } from '../../keys/value-text';
import type { Names } from '../../metadata/names';
import { builtInDimension } from '../../model/dimensions';
import { type DimensionReader, type InternalDimension, partReader, readerFor, routerName } from '../dimension-readers';

/** The default `flowBy`: each dimension of the outer header, and the inner one that replaces it in a tunnel. */
export const DEFAULT_FLOW_BY = [
  ['sourceAddress', 'innerSourceAddress'],
  ['finalDestination', 'innerDestinationAddress'],
  ['sourcePort', 'innerSourcePort'],
  ['destinationPort', 'innerDestinationPort'],
  ['protocol', 'innerProtocol'],
] as const;

export function hasInnerHeader(key: KeyReader): boolean {
  return key.lengthOf(Part.innerSourceAddress) !== ABSENT || key.lengthOf(Part.innerDestinationAddress) !== ABSENT;
}

/** Both headers give values of one kind, so a flow is the same before and after it enters a tunnel. */
export function defaultFlowReaders(names: Names): DimensionReader[] {
  return DEFAULT_FLOW_BY.map((pair) => {
    const [outer, inner] = pair.map((name) => readerFor(builtInDimension(name), names));
    const { dimension, valueFormat, memberWords } = outer;
    const read: DimensionReader['read'] = (key, into) => (hasInnerHeader(key) ? inner : outer).read(key, into);
    return { dimension, valueFormat, memberWords, parts: [...outer.parts, ...inner.parts], read };
  });
}

const internalReader = (name: InternalDimension['name'], valueFormat: ValueFormat): DimensionReader =>
  partReader({ source: 'internal', name }, valueFormat);

export const hopLimitReader = (): DimensionReader => internalReader('hopLimit', VALUE_FORMATS.number);

/** The two ends of a traced hop, labelled `ioamNode` and `hopTo`. */
export function hopEndReaders(names: Names): DimensionReader[] {
  const valueFormat: ValueFormat = { format: (value) => names.node(routerName(value)) };
  return [internalReader('ioamNode', valueFormat), internalReader('hopTo', valueFormat)];
}
