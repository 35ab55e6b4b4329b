// RFC 9951's Figure 1 with the interfaces and delays of its Table 2, and a slower second path through R4.
//
//   271 R0 276 --22 µs-- 301 R1 312 --20 µs-- 22 R2 27 --80 µs-- 852 R3 854
//                              313 --310 µs-- 41 R4 44 --420 µs-- 853

export interface Interface {
  index: number;
  name: string;
  /** The physical ports of a bundle. */
  members?: readonly number[];
}

export interface NetworkNode {
  name: string;
  /** Names the node in its export (element 130), and is its IPv4 next hop. */
  address: string;
  /** Its SRv6 segment and IPv6 next hop. */
  ipv6Address: string;
  /** Where it sends from when the collector is on IPv4 loopback. */
  loopbackAddress: string;
  observationDomain: number;
  /** Names it in IOAM traces. */
  ioamId: number;
}

export interface Link {
  from: NetworkNode;
  egress: Interface;
  to: NetworkNode;
  ingress: Interface;
  /** The mean delay outside incidents. */
  delayUs: number;
}

/** The links from the encapsulating node to the decapsulating one. */
export type Path = readonly Link[];

const [R0, R1, R2, R3, R4] = [0, 1, 2, 3, 4].map((n): NetworkNode => ({
  name: `R${n}`,
  address: `192.0.2.${10 + n}`,
  ipv6Address: `2001:db8::${n || 100}`,
  loopbackAddress: `127.0.0.${10 + n}`,
  observationDomain: 10 + n,
  ioamId: 10 + n,
}));

export const NODES = [R0, R1, R2, R3, R4];
export const ENTRY = { node: R0, ingress: { index: 271, name: 'to-host-1' } };
export const EXIT = { node: R3, egress: { index: 854, name: 'to-host-2' } };

function link(
  from: NetworkNode,
  egress: number,
  to: NetworkNode,
  ingress: number,
  delayUs: number,
  members?: number[],
): Link {
  return {
    from,
    egress: { index: egress, name: `to-${to.name}`, members },
    to,
    ingress: { index: ingress, name: `from-${from.name}` },
    delayUs,
  };
}

const R0_R1 = link(R0, 276, R1, 301, 22);
export const R1_R2 = link(R1, 312, R2, 22, 20, [3121, 3122]);

export const MAIN_PATH: Path = [R0_R1, R1_R2, link(R2, 27, R3, 852, 80)];
export const SECOND_PATH: Path = [R0_R1, link(R1, 313, R4, 41, 310), link(R4, 44, R3, 853, 420)];

export function interfacesOf(node: NetworkNode): Interface[] {
  const links = [...new Set([...MAIN_PATH, ...SECOND_PATH])];
  return [
    ...(node === ENTRY.node ? [ENTRY.ingress] : []),
    ...links.filter(({ to }) => to === node).map(({ ingress }) => ingress),
    ...links.filter(({ from }) => from === node).map(({ egress }) => egress),
    ...(node === EXIT.node ? [EXIT.egress] : []),
  ];
}

/** The `nodes` setting that names the simulated routers. */
export const SIMULATED_NODES = NODES.map(({ address, ioamId, name, ipv6Address }) => ({
  address,
  ioamId,
  name,
  addresses: [ipv6Address],
}));
