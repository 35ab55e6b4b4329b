import { KEY_PARTS, type KeyPart, type PartSet, partsWhere } from '../keys/parts';
import { PrefixTable } from '../metadata/prefix-table';
import { type Dimension, type ExtraDimension, findDimension, withExtras } from '../model/dimensions';
import type { NodeSettings, Settings } from '../model/settings';
import { resolveExtraDimension } from './key-plan/extra-dimensions';
import { compilePerPacketRules, type PerPacketRules } from './per-packet/rules';

/** The words of a prefix's standard, extended and large communities. */
export type PrefixCommunities = [number[], number[], number[]];

/** The settings that bear on reading records, compiled once. */
export class DelayRules {
  readonly extras: ExtraDimension[];
  readonly dimensions: Dimension[];
  /** All parts but the dimensions that an extra one hides, which would cost memory and could never be queried. */
  readonly readParts: KeyPart[];
  /** The parts of the flow key that are left out. */
  readonly omitted: PartSet;
  readonly prefixes = new PrefixTable<PrefixCommunities>();
  /** The nodes whose settings choose or restrict their delay elements, by address. */
  readonly nodesWithOwnNumbering: Map<string, NodeSettings>;
  readonly perPacket: PerPacketRules;

  constructor(settings: Settings) {
    this.perPacket = compilePerPacketRules(settings.perPacket);
    this.extras = settings.dimensions.extra.map(resolveExtraDimension);
    this.dimensions = withExtras(this.extras);
    this.readParts = KEY_PARTS.filter((row) => !('source' in row && findDimension(row.name, this.extras)));
    this.omitted = partsWhere(({ name }) => settings.dimensions.omit.some((omitted) => omitted === name));
    for (const { prefix, communities } of settings.prefixes) {
      const byKind = this.prefixes.obtain(prefix, () => [[], [], []]);
      // A community's kind shows in its number of words.
      for (const words of communities) byKind[words.length - 1].push(...words);
    }
    this.nodesWithOwnNumbering = new Map(
      settings.nodes
        .filter((node) => node.numbering ?? node.forbidNumberings.length + node.delayElements.length > 0)
        .flatMap((node) => (node.address ? [[node.address, node]] : [])),
    );
  }
}
