import type { NameKind } from '../model/dimension-row';
import type { NodeSettings, Settings } from '../model/settings';

export const MAX_NAMES = 200_000;
export const MAX_NAMES_PER_SENDER = 32_768;

/** A long name counts as several against those limits. */
const weightOf = (name = ''): number => Math.ceil(name.length / 48);

const ENTRIES_PER_PIECE = 1000;

/** A chunk of what was learned from routers, in the form in which it is saved. */
export type LearnedNames =
  | { table: 'learned' | 'twins'; entries: [string, string][] }
  | { table: 'learnedBySender'; entries: [string, number][] };

/** One name, for copying to ClickHouse. For the kind `address`, `name` is the router that has the address. */
export interface NameEntry {
  kind: NameKind | 'node' | 'address';
  /** A router, a router and an index with a space between, or an address. */
  subject: string;
  name: string;
}

const IOAM_PREFIX = 'ioam ';
/** The key under which `Names` knows a node of an IOAM trace. */
export const ioamRouter = (id: string): string => IOAM_PREFIX + id;

/**
 * Names of nodes, interfaces and VRFs. They are looked up at query time, so a name that arrives late or changes does
 * not split a series.
 */
export class Names {
  /** Changes whenever a name does. */
  revision = 0;
  private configured = new Map<string, NodeSettings>();
  private nodeByAddress = new Map<string, string>();
  /** Keyed by `kind exporter index`. */
  private readonly learned = new Map<string, string>();
  private readonly learnedBySender = new Map<string, number>();
  private learnedWeight = 0;
  /** Maps a sender's address to the one exporter address that its records declare, and the other way round. */
  private readonly twins = new Map<string, string>();

  configure(settings: Settings): void {
    this.revision++;
    this.configured = new Map();
    for (const node of settings.nodes) {
      if (node.address) this.configured.set(node.address, node);
      if (node.ioamId) this.configured.set(ioamRouter(node.ioamId), node);
    }
    this.nodeByAddress = new Map(
      [...this.configured]
        .reverse()
        .flatMap(([router, { address, addresses }]) =>
          [...(address ? [address] : []), ...addresses].map((known) => [known, this.node(router)] as const),
        ),
    );
  }

  /** Takes an exporter's address, or what `ioamRouter` makes of an id. */
  node(router: string): string {
    return this.configured.get(router)?.name ?? router.replace(IOAM_PREFIX, '');
  }

  /** The label of the node that a next hop or a segment stands for. A node without a name goes by its address. */
  nodeAt(address: string): string {
    return this.nodeByAddress.get(address) ?? address;
  }

  lookUp(kind: NameKind, exporter: string, index: number): string | undefined {
    return (
      this.configured.get(exporter)?.[kind][index] ??
      this.learned.get(`${kind} ${exporter} ${index}`) ??
      this.learned.get(`${kind} ${this.twins.get(exporter)} ${index}`)
    );
  }

  /** Returns false if there is no room for one more name. */
  learn(kind: NameKind, sender: string, exporter: string, index: number, name: string): boolean {
    const key = `${kind} ${exporter} ${index}`;
    const old = this.learned.get(key);
    if (old === name) return true;
    const growth = weightOf(name) - weightOf(old);
    const count = (this.learnedBySender.get(sender) ?? 0) + growth;
    if (growth > 0 && (count > MAX_NAMES_PER_SENDER || this.learnedWeight + growth > MAX_NAMES)) return false;
    this.learnedBySender.set(sender, count);
    this.learnedWeight += growth;
    this.revision++;
    this.learned.set(key, name);
    return true;
  }

  /**
   * Lets both addresses share their learned names. Routers often declare their address in flow records but not in
   * options records, or the other way round.
   */
  pair(sender: string, exporter: string): void {
    if (sender === exporter || this.twins.size >= MAX_NAMES) return;
    this.twins.set(sender, exporter).set(exporter, sender);
    this.revision++;
  }

  /** Undoes `pair`, for a sender that turns out to relay the records of several routers. */
  unpair(sender: string, exporter: string): void {
    if (this.twins.get(sender) === exporter) this.twins.delete(sender);
    if (this.twins.get(exporter) === sender) this.twins.delete(exporter);
    this.revision++;
  }

  /** Every name that the look-ups can return, with one entry for each subject. */
  *entries(): Generator<NameEntry> {
    const addresses = new Set<string>();
    for (const [router, node] of this.configured) {
      if (node.name) yield { kind: 'node', subject: router, name: node.name };
      for (const subject of [...(node.address ? [node.address] : []), ...node.addresses]) {
        if (!addresses.has(subject)) yield { kind: 'address', subject, name: router };
        addresses.add(subject);
      }
      for (const kind of ['interfaces', 'vrfs'] as const)
        for (const [index, name] of Object.entries(node[kind])) yield { kind, subject: `${router} ${index}`, name };
    }
    for (const [key, name] of this.learned) {
      const [kind, exporter, index] = key.split(' ') as [NameKind, string, string];
      const twin = this.twins.get(exporter);
      const isTwinUnnamed = twin !== undefined && !this.learned.has(`${kind} ${twin} ${index}`);
      for (const router of isTwinUnnamed ? [exporter, twin] : [exporter])
        if (!this.configured.get(router)?.[kind][index]) yield { kind, subject: `${router} ${index}`, name };
    }
  }

  *learnedPieces(): Generator<LearnedNames> {
    for (const table of ['learned', 'twins'] as const)
      for (const entries of inPieces(this[table])) yield { table, entries };
    for (const entries of inPieces(this.learnedBySender)) yield { table: 'learnedBySender', entries };
  }

  /** Restores saved names. A name learned since the start is newer, and is not replaced. */
  restore({ table, entries }: LearnedNames): void {
    const known: Map<string, string | number> = this[table];
    for (const [key, value] of entries) {
      if (known.has(key) || known.size >= MAX_NAMES) continue;
      known.set(key, value);
      if (table === 'learned') this.learnedWeight += weightOf(String(value));
    }
    this.revision++;
  }
}

function* inPieces<Entry>(entries: Iterable<Entry>): Generator<Entry[]> {
  let piece: Entry[] = [];
  for (const entry of entries) {
    if (piece.push(entry) < ENTRIES_PER_PIECE) continue;
    yield piece;
    piece = [];
  }
  if (piece.length > 0) yield piece;
}
