import { elementById, isContestedId, type DataType } from './elements';
import { VARIABLE_LENGTH, type Field, type Layout } from './layout';
import { isListType, listTypeOf } from './record-layout';
import { allowsLength } from './values';

/** RFC 5103: the same elements as IANA's, for the other direction of a flow. */
const REVERSE_ENTERPRISE = 29305;
const LONGEST_NUMBER = 8;

/** How a field is shown: under what key, and as which type. */
export interface Column {
  key: string;
  dataType: DataType;
}

/** Undefined if IANA has no such element, or the field's length rules out that it is one. */
function registeredColumn({ id, enterprise, length }: Field): Column | undefined {
  const element = enterprise === 0 || enterprise === REVERSE_ENTERPRISE ? elementById(id) : undefined;
  if (!element) return undefined;
  const { name, dataType } = element;
  const fits = isListType(dataType)
    ? listTypeOf(id, enterprise, length) !== undefined
    : length === VARIABLE_LENGTH || allowsLength(dataType, length);
  if (!fits) return undefined;
  return { key: enterprise === 0 ? name : `reverse${name[0].toUpperCase()}${name.slice(1)}`, dataType };
}

function numberedColumn({ id, enterprise, length }: Field): Column {
  return { key: `${enterprise}:${id}`, dataType: length <= LONGEST_NUMBER ? 'unsigned64' : 'octetArray' };
}

export function columnOf(field: Field): Column {
  return registeredColumn(field) ?? numberedColumn(field);
}

const isContested = ({ id, enterprise }: Field): boolean => enterprise === 0 && isContestedId(id);

/** A column for each field. Later occurrences of an element get `#2`, `#3` and so on after their key. */
export function columnsOf({ fields }: Layout): Column[] {
  // If one contested id has a length that its IANA type rules out, the template uses a pre-standard numbering. Its
  // other contested ids are then not IANA's either.
  const isPrototype = fields.some((field) => isContested(field) && !registeredColumn(field));
  const occurrences = new Map<string, number>();
  return fields.map((field) => {
    const { key, dataType } = isPrototype && isContested(field) ? numberedColumn(field) : columnOf(field);
    const occurrence = (occurrences.get(key) ?? 0) + 1;
    occurrences.set(key, occurrence);
    return { key: occurrence === 1 ? key : `${key}#${occurrence}`, dataType };
  });
}
