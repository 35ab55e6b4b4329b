import * as common from './common';
import {
  changeCount,
  changeTable,
  chosen,
  dashboard,
  graph,
  heading,
  nodeGraph,
  pathChanges,
  table,
  variable,
  type Filter,
} from './parts';

const traffic = chosen('bgpCommunity');
/** On `from`: a filter on `node` would hide the neighbours whose delays are subtracted. */
const hopsOfNode: Filter[] = [{ dimension: 'from', op: 'in', values: ['$node'] }, ...traffic];
const A_HOP =
  "A hop's mean is the difference of two neighbours' means, flow by flow. A negative one means that their clocks disagree.";

export default dashboard({
  name: 'paths',
  title: 'Paths',
  description: 'Which hop adds how much delay, and when flows changed their path.',
  variables: [variable('node', 'Hops from node'), variable('bgpCommunity', 'Community', chosen('node'))],
  annotations: [pathChanges(traffic)],
  panels: [
    nodeGraph({
      title: 'The network',
      description: `The thicker and bluer a link, the more mean delay it adds in the time range, relative to the slowest. A dashed one is an estimate. ${A_HOP}`,
      height: 12,
      query: { metrics: ['mean'], groupBy: [], filters: traffic, limit: 200 },
    }),
    graph({
      title: 'Mean delay added by each hop',
      description: `The ten slowest. ${A_HOP}`,
      height: 12,
      query: { kind: 'hops', view: 'series', metrics: ['mean'], groupBy: [], filters: hopsOfNode, limit: 10 },
    }),
    table({
      title: 'Which egress interface adds how much',
      description: `${A_HOP} Its maximum cannot be had by subtraction, but lies between the two bounds. "order" is the evidence that put the two nodes in order.`,
      width: 24,
      query: {
        kind: 'hops',
        view: 'table',
        metrics: ['mean', 'maxAtLeast', 'maxAtMost', 'packets'],
        groupBy: ['egressInterface'],
        filters: hopsOfNode,
      },
      links: { from: [common.TO_NODE], to: [common.TO_NODE] },
    }),
    heading('Path changes'),
    changeCount({
      title: 'In the time range',
      description: 'One event is one cause, which may move many flows, each with several changes.',
      width: 4,
      query: { filters: traffic },
    }),
    changeTable({
      title: 'Changes',
      description:
        "A flow's next hop, egress interface, segments or top label changed at a node. The means are its delay on arrival at its furthest node.",
      width: 20,
      query: { filters: traffic },
      links: { node: [common.TO_NEXT_HOPS] },
    }),
  ],
});
