import type { DimensionName } from '../../src/model/dimensions';
import * as common from './common';
import {
  chosen,
  dashboard,
  drillDown,
  graph,
  has,
  heading,
  lacks,
  table,
  variable,
  type Filter,
  type PanelOrHeading,
  type Variable,
} from './parts';

const shared = chosen('node', 'bgpCommunity');

/** The five dimensions of one IP header. */
type Header = Record<'source' | 'sourcePort' | 'destination' | 'port' | 'protocol', DimensionName>;

interface Section {
  variables: Variable[];
  panels: PanelOrHeading[];
}

/** `traffic` selects the flows that `header` describes. */
function section(title: string, adjective: string, traffic: Filter, header: Header): Section {
  const { source, sourcePort, destination, port, protocol } = header;
  const filters = [...shared, traffic, ...chosen(port, source)];
  const toPort = drillDown('Only this port', 'applications', port);
  const variables = [
    variable(port, `${adjective} port`, [...shared, traffic]),
    variable(source, `${adjective} source`, [...shared, traffic, ...chosen(port)]),
  ];
  const panels = [
    heading(title),
    graph({
      title: `${adjective} traffic: max delay on arrival, by protocol and destination port`,
      description: `The slowest packet at any chosen node. Protocol 6 is TCP and 17 is UDP. ${common.ON_ARRIVAL}`,
      width: 24,
      height: 8,
      query: { metrics: ['max'], groupBy: [protocol, port], filters, limit: 10 },
      links: [toPort],
    }),
    table({
      title: `${adjective} traffic: slowest 5-tuples at each node`,
      description: `${common.ON_ARRIVAL} When memory runs short, the addresses and ports of old flows are shown as (other).`,
      width: 24,
      query: { groupBy: [source, sourcePort, destination, port, protocol, 'node'], filters, limit: 50 },
      links: {
        node: [common.TO_NODE],
        [port]: [toPort],
        [source]: [drillDown('Only this source', 'applications', source)],
      },
      redFrom: common.SLOW_IN_RED,
    }),
  ];
  return { variables, panels };
}

const sections = [
  section('Plain IP and MPLS traffic', 'Plain', lacks('innerSourceAddress'), {
    source: 'sourceAddress',
    sourcePort: 'sourcePort',
    destination: 'destinationAddress',
    port: 'destinationPort',
    protocol: 'protocol',
  }),
  section("Inside SRv6 and other IP tunnels, by the customer's header", 'Tunnelled', has('innerSourceAddress'), {
    source: 'innerSourceAddress',
    sourcePort: 'innerSourcePort',
    destination: 'innerDestinationAddress',
    port: 'innerDestinationPort',
    protocol: 'innerProtocol',
  }),
];

export default dashboard({
  name: 'applications',
  title: 'Applications',
  description: 'Delay on arrival from each source to each application, by 5-tuple.',
  variables: [
    common.NODE,
    variable('bgpCommunity', 'Community', chosen('node')),
    ...sections.flatMap(({ variables }) => variables),
  ],
  panels: sections.flatMap(({ panels }) => panels),
});
