import { ABSENT, Part, type KeyReader } from '../../keys/flow-key';
import { VALUE_FORMATS, type ValueFormat } from '../../keys/value-text';
import type { Names } from '../../metadata/names';
import { requireDimension, type Dimension } from '../../model/dimensions';
import { readerFor, readPart, routerName, type DimensionReader } from '../dimension-readers';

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
    const [outer, inner] = pair.map((name) => readerFor(requireDimension(name), names));
    const { dimension, valueFormat, memberWords } = outer;
    const read: DimensionReader['read'] = (key, into) => (hasInnerHeader(key) ? inner : outer).read(key, into);
    return { dimension, valueFormat, memberWords, parts: outer.parts | inner.parts, read };
  });
}

/** For a part of the key that users cannot group by. */
function hiddenReader(name: 'hopLimit' | 'ioamNode' | 'hopTo', valueFormat: ValueFormat): DimensionReader {
  const dimension: Dimension = { name, title: name, description: '', type: 'text', aliases: [] };
  return {
    dimension,
    valueFormat,
    memberWords: 0,
    parts: 1 << Part[name],
    read: (key, into) => void readPart(key, Part[name], into),
  };
}

export const hopLimitReader = (): DimensionReader => hiddenReader('hopLimit', VALUE_FORMATS.number);

/** The two ends of a traced hop, labelled `ioamNode` and `hopTo`. */
export function hopEndReaders(names: Names): DimensionReader[] {
  const valueFormat: ValueFormat = { format: (value) => names.node(routerName(value)) };
  return [hiddenReader('ioamNode', valueFormat), hiddenReader('hopTo', valueFormat)];
}
