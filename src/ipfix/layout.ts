/** The length that a template gives a field whose values carry their own. */
export const VARIABLE_LENGTH = 0xffff;

export interface Field {
  id: number;
  /** 0 for IANA's elements. */
  enterprise: number;
  length: number;
}

/**
 * The fields of a template, without its id. A collector's templates with the same fields share one Layout,
 * so whatever is worked out from one can be cached by its identity.
 */
export interface Layout {
  readonly fields: readonly Field[];
  /** Above zero for an options template: the first that many fields are its scope. */
  readonly scopeCount: number;
}
