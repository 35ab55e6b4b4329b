import type { DimensionName } from '../../src/model/dimensions';
import * as common from './common';
import {
  chosen,
  dashboard,
  graph,
  has,
  heading,
  table,
  variable,
  type ColumnLinks,
  type PanelOrHeading,
} from './parts';

const filters = chosen('node', 'nextHop', 'activeSegment', 'mplsTopLabelAddress');

function section(
  title: string,
  noun: string,
  dimension: DimensionName,
  columns: DimensionName[],
  links: ColumnLinks = {},
): PanelOrHeading[] {
  const description = `Of the traffic that each node forwards towards each ${noun}. ${common.ADDS_LATER}`;
  const query = { filters: [...filters, has(dimension)] };
  return [
    heading(title),
    graph({
      title: `Max delay on arrival, by ${noun}`,
      description,
      width: 10,
      query: { ...query, metrics: ['max'], groupBy: ['node', dimension], limit: 20 },
      links: [links[dimension]?.[0] ?? common.TO_NODE],
    }),
    table({
      title: `Slowest by ${noun}`,
      description,
      width: 14,
      query: { ...query, groupBy: ['node', dimension, ...columns] },
      links: { node: [common.TO_NODE, common.TO_CUSTOMERS], ...links },
      redFrom: common.SLOW_IN_RED,
    }),
  ];
}

export default dashboard({
  name: 'next-hops',
  title: 'Next hops and segments',
  description: 'Delay on arrival by forwarding path: next hop, SRv6 segment and MPLS label.',
  variables: [
    common.NODE,
    variable('nextHop', 'Next hop', chosen('node')),
    variable('activeSegment', 'SRv6 segment', chosen('node', 'nextHop')),
    variable('mplsTopLabelAddress', 'MPLS destination', chosen('node', 'nextHop')),
  ],
  panels: [
    ...section('Next hops', 'next hop', 'nextHop', ['bgpNextHop'], { nextHop: [common.TO_NEXT_HOP] }),
    ...section('SRv6', 'active segment', 'activeSegment', ['segmentList']),
    ...section('MPLS', 'top label address', 'mplsTopLabelAddress', ['mplsTopLabel']),
  ],
});
