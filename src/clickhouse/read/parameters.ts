/** ClickHouse accepts at most 128 KiB in one parameter. Escaping can double the size of a text. */
const MAX_CHUNK_BYTES = 100_000;

/** The query parameters of one statement. Text from users or routers must be passed in these, never as SQL. */
export class Parameters {
  readonly values: Record<string, unknown> = {};
  private count = 0;

  /** Returns the placeholder. */
  of(value: unknown, type: string): string {
    const name = `p${this.count++}`;
    this.values[name] = value;
    return `{${name}:${type}}`;
  }

  /** An array of strings of any length, which is split over several parameters if necessary. */
  texts(texts: Iterable<string>): string {
    const chunks: string[][] = [[]];
    let bytes = 0;
    for (const text of texts) {
      const size = 2 * Buffer.byteLength(text) + 3;
      if (bytes + size > MAX_CHUNK_BYTES) {
        chunks.push([]);
        bytes = 0;
      }
      chunks[chunks.length - 1].push(text);
      bytes += size;
    }
    return `arrayConcat(${chunks.map((chunk) => this.of(chunk, 'Array(String)')).join(', ')})`;
  }

  /** The right side of `IN`. */
  textSet(texts: Iterable<string>): string {
    return `(SELECT arrayJoin(${this.texts(texts)}))`;
  }

  octetSet(values: readonly Uint8Array[]): string {
    const texts = this.texts(values.map((octets) => Buffer.from(octets).toString('hex')));
    return `(SELECT unhex(arrayJoin(${texts})))`;
  }
}

export const anyOf = (tests: readonly string[]): string => (tests.length > 0 ? `(${tests.join(' OR ')})` : '0');
export const allOf = (tests: readonly string[]): string => (tests.length > 0 ? `(${tests.join(' AND ')})` : '1');
/** An array literal, cast to its type because it may be empty. */
export const listOf = (items: readonly string[], type: string): string =>
  `CAST([${items.join(', ')}], 'Array(${type})')`;
