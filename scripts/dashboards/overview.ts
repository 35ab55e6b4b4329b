import * as common from './common';
import { chosen, dashboard, graph, has, pathChanges, stat, table } from './parts';

const filters = chosen('node');

export default dashboard({
  name: 'overview',
  title: 'Overview',
  description: 'Delay on arrival across the network, and where to look next.',
  variables: [common.NODE],
  annotations: [pathChanges()],
  panels: [
    // The alert rule links to this panel by its id, which is its place in this list.
    graph({
      title: 'Max delay on arrival, by node and ingress interface',
      description: `The slowest packet of each step; the dashed line is the alert's threshold. ${common.ON_ARRIVAL} A slow link therefore raises every node after it: look for the first, or open the Paths dashboard.`,
      width: 18,
      height: 12,
      query: { metrics: ['max'], groupBy: ['node', 'ingressInterface'], filters, limit: 20 },
      alertFrom: common.ALERT_THRESHOLD_US,
      links: [common.TO_INGRESS, common.TO_CUSTOMERS],
    }),
    stat({
      title: 'Slowest packet',
      description: `The highest delay on arrival at any node in the time range. ${common.ON_ARRIVAL}`,
      height: 12,
      query: { metrics: ['max'], filters },
      redFrom: common.ALERT_THRESHOLD_US,
    }),
    graph({
      title: 'Mean delay on arrival, by node',
      description: `Averaged over packets. ${common.ON_ARRIVAL}`,
      query: { metrics: ['mean'], groupBy: ['node'], filters, limit: 20 },
      links: [common.TO_NODE],
    }),
    graph({
      title: 'Max delay on arrival, by BGP community',
      description: `Whose traffic is slow: the ten communities with the slowest packets at any node. ${common.ON_ARRIVAL}`,
      query: { metrics: ['max'], groupBy: ['bgpCommunity'], filters: [...filters, has('bgpCommunity')], limit: 10 },
      links: [common.TO_COMMUNITY],
    }),
    table({
      title: 'Worst ten egress interfaces',
      description: `Delay on arrival of the traffic that leaves by each interface. ${common.ADDS_LATER}`,
      query: { groupBy: ['node', 'egressInterface', 'egressInterfaceName'], filters, limit: 10 },
      links: { node: [common.TO_NODE], egressInterface: [common.TO_EGRESS] },
      redFrom: common.SLOW_IN_RED,
    }),
    table({
      title: 'Nodes',
      description: `${common.ON_ARRIVAL} Clock faults are records with an impossible delay: distrust a node that has any.`,
      query: { metrics: ['max', 'mean', 'min', 'packets', 'clockFaults'], groupBy: ['node'], filters },
      links: {
        node: [
          common.TO_NODE,
          common.TO_PATHS,
          common.TO_NEXT_HOPS,
          common.TO_CUSTOMERS,
          common.TO_APPLICATIONS,
          common.TO_HEALTH,
        ],
      },
      redFrom: { ...common.SLOW_IN_RED, clockFaults: 1 },
    }),
  ],
});
