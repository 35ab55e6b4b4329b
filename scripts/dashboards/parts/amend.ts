import type { Builder } from '@grafana/grafana-foundation-sdk/cog';

/** Sets fields that the SDK's builder has no method for. A field set to undefined is left out of the JSON. */
export function amend<T>(builder: Builder<T>, fields: Partial<T> & Record<string, unknown>): Builder<T> {
  return { build: () => ({ ...builder.build(), ...fields }) };
}
