import type { RecordLayout } from './record-layout';
import type { Scope, SessionKey } from './scope';
import { readTemplateSet, type KnownLayouts } from './template-records';
import type { Version } from './wire';

/** The UDP templates of one domain and source port, as JSON. TCP and TLS templates end with their connection. */
export interface SavedScope {
  port: SessionKey;
  domainKey: number;
  /** Each as its layout's key: the protocol version, `t` or `o` for options, and the record's octets after its id. */
  layouts: string[];
  templates: [id: number, layoutIndex: number, sentMs: number][];
}

export function saveScope({ session, domainKey, templates }: Scope): SavedScope {
  const indexes = new Map<string, number>();
  const saved = [...templates.values()].map(({ id, layout, sentMs }): SavedScope['templates'][number] => {
    const index = indexes.get(layout.key) ?? indexes.size;
    indexes.set(layout.key, index);
    return [id, index, sentMs];
  });
  return { port: session, domainKey, layouts: [...indexes.keys()], templates: saved };
}

/** Parses a layout's key with the parser for received templates, so that the same limits apply. */
export function layoutOfKey(key: string, known: KnownLayouts): RecordLayout | undefined {
  const [, version, kind, record] = /^(\d+)([ot])(.*)$/s.exec(key) ?? [];
  const anyId = '\x01\x00';
  const bytes = Buffer.from(anyId + record, 'latin1');
  const set = { bytes, start: 0, end: bytes.length, version: Number(version) as Version, isOptions: kind === 'o' };
  const [template] = readTemplateSet(set, known);
  return template.action === 'define' ? template.layout : undefined;
}
