import { Listed } from './recency-list';
import type { LayoutSource, RecordLayout } from './record-layout';
import { SequenceTracker } from './sequence';
import { IPFIX, type Version } from './wire';

/** A source port, or any text unique to the transport session. */
export type SessionKey = number | string;
export type DecoderTransport = 'udp' | 'stream' | 'file';

/** The heap size of a Scope with its maps and counters, rounded up. */
export const SCOPE_BYTES = 2048;

/** Combines domain and protocol version in one number, since IPFIX and NetFlow v9 templates are kept apart. */
export function domainKeyOf(version: Version, domain: number): number {
  return version === IPFIX ? domain : -1 - domain;
}

export class Template extends Listed<Template | Scope> {
  constructor(
    readonly scope: Scope,
    readonly id: number,
    readonly layout: RecordLayout,
    /** When it was last sent. */
    public sentMs: number,
  ) {
    super();
  }
}

/** One observation domain in one transport session: the scope of template ids and sequence numbers. */
export class Scope extends Listed<Template | Scope> implements LayoutSource {
  readonly templates = new Map<number, Template>();
  readonly sequence = new SequenceTracker();
  lastSeenMs: number;
  lastDataMs = -Infinity;
  hasWithdrawn = false;

  constructor(
    readonly session: SessionKey,
    readonly domainKey: number,
    readonly transport: DecoderTransport,
    readonly firstSeenMs: number,
  ) {
    super();
    this.lastSeenMs = firstSeenMs;
  }

  layoutOf(templateId: number): RecordLayout | undefined {
    return this.templates.get(templateId)?.layout;
  }
}
