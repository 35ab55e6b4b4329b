import * as common from './common.mjs';
import { chosen, dashboard, drillDown, graph, has, heading, lacks, table, variable } from './parts.mjs';

const shared = chosen('node', 'bgpCommunity');

/** `header` names the five dimensions of one IP header; `kind` is the filter that selects its traffic. */
function section(title, adjective, kind, [source, sourcePort, destination, port, protocol]) {
  const filters = [...shared, kind, ...chosen(port, source)];
  const toPort = drillDown('Only this port', 'applications', port);
  const variables = [
    variable(port, `${adjective} port`, [...shared, kind]),
    variable(source, `${adjective} source`, [...shared, kind, ...chosen(port)]),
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
  section('Plain IP and MPLS traffic', 'Plain', lacks('innerSourceAddress'), [
    'sourceAddress',
    'sourcePort',
    'destinationAddress',
    'destinationPort',
    'protocol',
  ]),
  section("Inside SRv6 and other IP tunnels, by the customer's header", 'Tunnelled', has('innerSourceAddress'), [
    'innerSourceAddress',
    'innerSourcePort',
    'innerDestinationAddress',
    'innerDestinationPort',
    'innerProtocol',
  ]),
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
