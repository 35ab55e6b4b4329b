import type { Layout } from '../../ipfix/layout';
import type { PerPacketSettings, RawExportElement, TimestampFormat } from '../../model/per-packet-settings';
import { anyLength, findField, MISSING } from '../fields';

export interface Namespace {
  timestamps: TimestampFormat;
  taiOffset: number;
}

export interface PerPacketRules extends Omit<PerPacketSettings, 'namespaces' | 'encapsulatingNodes'> {
  namespaces: Map<number, Namespace>;
  /** Exporters' addresses, and IOAM node ids in decimal. */
  encapsulatingNodes: Set<string>;
}

export function compilePerPacketRules(settings: PerPacketSettings): PerPacketRules {
  return {
    ...settings,
    namespaces: new Map(settings.namespaces.map((namespace) => [namespace.id, namespace])),
    encapsulatingNodes: new Set(settings.encapsulatingNodes),
  };
}

/** The index of a raw export element. It is also `MISSING` if the settings give the element no id. */
export function findRawField(layout: Layout, { rawExport }: PerPacketRules, element: RawExportElement): number {
  const id = rawExport[element];
  return id === undefined ? MISSING : findField(layout, [id], anyLength, rawExport.enterprise);
}
