/** Why a postcard gave no delay. Each `reason` completes a sentence that starts with "The last". */
export const UNMATCHED = {
  alone: {
    reason: 'met no postcard from another node',
    mend: 'Check that every node exports, each from its own address, or lengthen perPacket.postcardWait.',
  },
  noNode: {
    reason: 'came from a capture or file that does not name its node, and all such count as one node',
    mend: 'Send each capture to a collector from its own host, with "pathdelay replay --sections", or query the nodes\' export.',
  },
  mixed: {
    reason: 'could not be told from another packet',
    mend:
      'Export each packet as far as its ports, make flow ids unique across the encapsulating nodes, ' +
      'and set perPacket.altMark.period to the marking period.',
  },
  offset: {
    reason: "was just the namespace's taiOffset away from its origin's, so the ptp seconds are UTC",
    mend: 'Set that taiOffset to 0 under perPacket.namespaces.',
  },
  originMissing: {
    reason: "lacked the encapsulating node's postcard",
    mend:
      'Check that this node exports. If the flow now enters at another, ' +
      'correct perPacket.encapsulatingNodes or restart the collector.',
  },
  originUnknown: {
    reason: 'did not show which node is the encapsulating one',
    mend:
      'List those under perPacket.encapsulatingNodes. If they are listed, export hop limits too, ' +
      'and synchronise the nodes that report the same one.',
  },
  originUnconfirmed: {
    reason: "was among a flow's first, and began at a node that also passes other nodes' packets on",
    mend: "The flow's later packets are measured. List only true encapsulating nodes under perPacket.encapsulatingNodes.",
  },
} as const;

export type UnmatchedCause = keyof typeof UNMATCHED;
