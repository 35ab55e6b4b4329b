import { ELEMENTS_BY_TYPE } from './element-table';

export type DataType = keyof typeof ELEMENTS_BY_TYPE;

/** An information element of IANA's registry. */
export interface Element {
  id: number;
  name: string;
  dataType: DataType;
}

const ELEMENTS: Element[] = Object.entries(ELEMENTS_BY_TYPE).flatMap(([dataType, entries]) =>
  Array.from(entries.matchAll(/(\d+):(\w+)/g), ([, id, name]) => ({
    id: Number(id),
    name,
    dataType: dataType as DataType,
  })),
);
const BY_ID = new Map(ELEMENTS.map((element) => [element.id, element]));
const BY_NAME = new Map(ELEMENTS.map((element) => [element.name.toLowerCase(), element]));

export function elementById(id: number): Element | undefined {
  return BY_ID.get(id);
}

/** Takes the name in any letter case. */
export function elementByName(name: string): Element | undefined {
  return BY_NAME.get(name.toLowerCase());
}

/** Whether pre-standard SRv6 and delay exporters used this id before IANA gave it another meaning. */
export function isContestedId(id: number): boolean {
  return id >= 500 && id <= 529;
}
