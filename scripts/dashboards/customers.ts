import type { DimensionName } from '../../src/model/dimensions';
import * as common from './common';
import { chosen, dashboard, graph, has, heading, table, variable, type DrillDown, type PanelOrHeading } from './parts';

const filters = chosen('node', 'bgpCommunity', 'bgpExtendedCommunity', 'bgpLargeCommunity');
const OVERLAP = 'Traffic counts under every community of its destination, so the groups overlap.';

function section(title: string, noun: string, dimension: DimensionName, links: DrillDown[] = []): PanelOrHeading[] {
  const description = `${common.ON_ARRIVAL} ${OVERLAP}`;
  const query = { filters: [...filters, has(dimension)] };
  return [
    heading(title),
    graph({
      title: `Max delay on arrival, by ${noun}`,
      description: `The slowest packet at any chosen node. ${description}`,
      query: { ...query, metrics: ['max'], groupBy: [dimension], limit: 20 },
      links,
    }),
    table({
      title: `Each ${noun} at each node`,
      description,
      query: { ...query, groupBy: [dimension, 'node'] },
      links: { node: [common.TO_NODE], ...(links.length > 0 && { [dimension]: links }) },
      redFrom: common.SLOW_IN_RED,
    }),
  ];
}

const COMMUNITY_LINKS = [common.TO_COMMUNITY, common.TO_COMMUNITY_APPLICATIONS];

export default dashboard({
  name: 'customers',
  title: 'Customers',
  description: 'Delay on arrival by the BGP communities of the destination.',
  variables: [
    common.NODE,
    variable('bgpCommunity', 'Community', chosen('node')),
    variable('bgpExtendedCommunity', 'Extended community', chosen('node', 'bgpCommunity')),
    variable('bgpLargeCommunity', 'Large community', chosen('node', 'bgpCommunity')),
  ],
  panels: [
    ...section('Communities', 'community', 'bgpCommunity', COMMUNITY_LINKS),
    graph({
      title: 'Mean delay on arrival, by community and node',
      description: `Choose one community to see its delay grow from node to node. ${common.ON_ARRIVAL} ${OVERLAP}`,
      width: 24,
      query: {
        metrics: ['mean'],
        groupBy: ['bgpCommunity', 'node'],
        filters: [...filters, has('bgpCommunity')],
        limit: 30,
      },
      links: [...COMMUNITY_LINKS, common.TO_NODE],
    }),
    ...section('Extended communities', 'extended community', 'bgpExtendedCommunity'),
    ...section('Large communities', 'large community', 'bgpLargeCommunity'),
  ],
});
