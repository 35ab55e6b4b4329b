import type { DimensionName } from '../../model/dimensions';
import { KINDS, type QueryKind, type View } from '../../model/query-kinds';
import type { PanelQuery } from '../types';
import { KIND_VIEWS, kindOf, withoutUnusedKeys } from './kinds';
import { withKind } from './switch-kind';

/** A ready-made query. */
export interface Preset {
  title: string;
  description: string;
  groupBy: DimensionName[];
  /** Without one, a table stays a table and anything else becomes a time series. */
  kind?: QueryKind;
  view?: View;
}

const WORST = 10;

// prettier-ignore
/** Delay by node, and then the use cases of RFC 9951 section 5. */
const DELAY_PRESETS: readonly Preset[] = [
  { title: 'Nodes', description: 'How late traffic is when it reaches each router', groupBy: ['node'] },
  { title: 'Egress interfaces', description: 'By the logical interface where traffic leaves', groupBy: ['node', 'egressInterface'] },
  { title: 'Physical ports', description: 'By the port where traffic leaves, such as a bundle member', groupBy: ['node', 'egressPhysicalInterface'] },
  { title: 'Next hops', description: 'By the neighbour that traffic is forwarded to', groupBy: ['node', 'nextHop'] },
  { title: 'MPLS paths', description: 'By the address that the top label leads to', groupBy: ['node', 'mplsTopLabelAddress'] },
  { title: 'SRv6 segments', description: 'By destination and active segment', groupBy: ['node', 'destinationAddress', 'activeSegment'] },
  { title: 'BGP communities', description: 'By customer or service, such as 65000:100', groupBy: ['node', 'bgpCommunity'] },
  { title: 'BGP extended communities', description: 'By VPN, such as RT:65000:100', groupBy: ['node', 'bgpExtendedCommunity'] },
  { title: 'BGP large communities', description: 'By customer or service, such as 65000:1:2', groupBy: ['node', 'bgpLargeCommunity'] },
  { title: 'Applications', description: 'By source, destination, protocol and port', groupBy: ['node', 'sourceAddress', 'destinationAddress', 'protocol', 'destinationPort'] },
];

// prettier-ignore
const PATH_PRESETS: readonly Preset[] = [
  { title: 'Which link adds how much', description: 'Mean delay of each hop', groupBy: [], kind: 'hops' },
  { title: 'Which interface adds how much', description: 'Hops by the interface that they leave', groupBy: ['egressInterface'], kind: 'hops' },
  { title: 'Map of the network', description: 'Hops, for the node graph panel', groupBy: [], kind: 'hops', view: 'graph' },
  { title: 'Path changes', description: 'Reroutes, with the delay before and after, for a table', groupBy: [], kind: 'changes' },
];

export const PRESET_GROUPS: Record<string, readonly Preset[]> = {
  'Max delay, worst ten': DELAY_PRESETS,
  'Where delay builds up': PATH_PRESETS,
};

/** Keeps the query's filters. */
export function applyPreset(query: PanelQuery, preset: Preset): PanelQuery {
  const kind = preset.kind ?? (KIND_VIEWS[kindOf(query)].isCumulative ? kindOf(query) : 'series');
  const switched = withKind(query, kind);
  return withoutUnusedKeys({
    ...switched,
    view: preset.view ?? switched.view,
    metrics: [...KINDS[kind].defaultMetrics],
    groupBy: [...preset.groupBy],
    limit: preset.kind ? undefined : WORST,
    legend: undefined,
  });
}
