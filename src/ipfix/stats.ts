/** What one exporter has sent. Every number counts from the start unless it says otherwise. */
export interface DecoderStats {
  ipfixMessages: number;
  netflow9Messages: number;
  flowRecords: number;
  optionsRecords: number;
  malformedMessages: number;
  malformedByCause: Record<string, number>;
  /** What was wrong with the latest malformed message, as a sentence. */
  lastMalformed: string | null;
  /** Messages of other flow protocols, by a name like "NetFlow v5". */
  unsupportedByVersion: Record<string, number>;
  /** Data sets waiting for their template now. */
  setsHeld: number;
  /** The ids that they wait for, ascending. */
  heldTemplateIds(): number[];
  setsNeverDecodable: number;
  /** Data sets decoded with the template of another source port. */
  setsBorrowed: number;
  /** Templates that exceeded the limits on fields, and templates in use that were evicted for lack of memory. */
  templatesRefused: number;
  /** In the unit of the exporter's sequence numbers: records or messages. `lost` falls when a late message comes. */
  sequence: { received: number; lost: number };
  /** How often a sequence started anew within one session. */
  restarts: number;
}

export function emptyStats(heldTemplateIds: () => number[]): DecoderStats {
  return {
    ipfixMessages: 0,
    netflow9Messages: 0,
    flowRecords: 0,
    optionsRecords: 0,
    malformedMessages: 0,
    malformedByCause: {},
    lastMalformed: null,
    unsupportedByVersion: {},
    setsHeld: 0,
    heldTemplateIds,
    setsNeverDecodable: 0,
    setsBorrowed: 0,
    templatesRefused: 0,
    sequence: { received: 0, lost: 0 },
    restarts: 0,
  };
}
