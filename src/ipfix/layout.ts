/** In a template, the length of a field whose values each have a length prefix. */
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
  /** Above zero for an options template: the number of leading fields that are its scope. */
  readonly scopeCount: number;
}
