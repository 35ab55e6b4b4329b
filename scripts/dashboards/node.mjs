import * as common from './common.mjs';
import { chosen, dashboard, graph, has, heading, stat, table, variable } from './parts.mjs';

const filters = chosen('node', 'ingressInterface', 'egressInterface');

const figure = (title, metric, description, redFrom) =>
  stat({ title, description, query: { metrics: [metric], filters }, redFrom });

function interfacePanels(side, description, link) {
  const dimension = `${side}Interface`;
  const groupBy = ['node', dimension];
  return [
    heading(`By ${side} interface`),
    ...[
      ['Max', 'max'],
      ['Mean', 'mean'],
    ].map(([title, metric]) =>
      graph({
        title: `${title} delay on arrival, by ${side} interface`,
        description,
        query: { metrics: [metric], groupBy, filters, limit: 20 },
        links: [link],
      }),
    ),
    table({
      title: `Slowest ${side} interfaces`,
      description,
      width: side === 'ingress' ? 24 : 12,
      height: 8,
      query: { groupBy: [...groupBy, `${dimension}Name`], filters },
      links: { node: [common.TO_NEXT_HOPS, common.TO_CUSTOMERS, common.TO_APPLICATIONS], [dimension]: [link] },
      redFrom: common.SLOW_IN_RED,
    }),
  ];
}

export default dashboard({
  name: 'node',
  title: 'Node and interfaces',
  description: 'Delay on arrival at one node, by the interfaces where traffic enters and leaves.',
  variables: [
    common.NODE,
    variable('ingressInterface', 'Ingress interface', chosen('node')),
    variable('egressInterface', 'Egress interface', chosen('node', 'ingressInterface')),
  ],
  panels: [
    figure('Max', 'max', `The slowest packet. ${common.ON_ARRIVAL}`, common.ALERT_THRESHOLD_US),
    figure('Mean', 'mean', `Averaged over packets, and over all chosen nodes. ${common.ON_ARRIVAL}`),
    figure('Min', 'min', `The fastest packet. ${common.ON_ARRIVAL}`),
    figure('Packets measured', 'packets', 'Not scaled for sampling. Each chosen node counts a packet again.'),
    ...interfacePanels(
      'ingress',
      `${common.ON_ARRIVAL} It includes the link that ends at this interface.`,
      common.TO_INGRESS,
    ),
    ...interfacePanels(
      'egress',
      `Of the traffic that leaves by each interface. ${common.ADDS_LATER}`,
      common.TO_EGRESS,
    ),
    table({
      title: 'Physical egress ports',
      description: `The members of a bundle, where the node exports them. ${common.ADDS_LATER}`,
      height: 8,
      query: {
        groupBy: ['node', 'egressInterface', 'egressPhysicalInterface'],
        filters: [...filters, has('egressPhysicalInterface')],
      },
      links: { egressInterface: [common.TO_EGRESS] },
      redFrom: common.SLOW_IN_RED,
    }),
  ],
});
