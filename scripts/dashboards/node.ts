import type { DimensionName } from '../../src/model/dimensions';
import type { DelayMetric } from '../../src/model/metrics';
import * as common from './common';
import {
  chosen,
  dashboard,
  graph,
  has,
  heading,
  stat,
  table,
  variable,
  type DrillDown,
  type PanelOrHeading,
} from './parts';

const filters = chosen('node', 'ingressInterface', 'egressInterface');

const figure = (title: string, metric: DelayMetric, description: string, redFrom?: number): PanelOrHeading =>
  stat({ title, description, query: { metrics: [metric], filters }, redFrom });

function interfacePanels(side: 'ingress' | 'egress', description: string, link: DrillDown): PanelOrHeading[] {
  const dimension = `${side}Interface` as const;
  const groupBy: DimensionName[] = ['node', dimension];
  const graphOf = (title: string, metric: DelayMetric): PanelOrHeading =>
    graph({
      title: `${title} delay on arrival, by ${side} interface`,
      description,
      query: { metrics: [metric], groupBy, filters, limit: 20 },
      links: [link],
    });
  return [
    heading(`By ${side} interface`),
    graphOf('Max', 'max'),
    graphOf('Mean', 'mean'),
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
