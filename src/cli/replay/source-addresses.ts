export interface ReplayLog {
  note(text: string): void;
  warn(text: string): void;
}

const HOSTS_PER_BLOCK = 254;
const FIRST_LOOPBACK = '127.0.0.1';

export function isIpv4Loopback(address: string): boolean {
  return address.startsWith('127.');
}

/** A collector tells nodes apart by their source address, so on IPv4 loopback each original sender gets its own. */
export class SourceAddresses {
  private readonly bySender = new Map<string, string | undefined>();
  private hasWarned = false;

  constructor(
    private readonly targetAddress: string,
    private readonly canBind: (address: string) => Promise<boolean>,
    private readonly log: ReplayLog,
  ) {}

  /** The address to send from; undefined leaves the choice to the system. */
  async of(sender: string): Promise<string | undefined> {
    if (!this.bySender.has(sender)) this.bySender.set(sender, await this.choose(sender));
    return this.bySender.get(sender);
  }

  private async choose(sender: string): Promise<string | undefined> {
    const index = this.bySender.size;
    if (!isIpv4Loopback(this.targetAddress)) {
      if (index > 0) this.warnOfMerging('Replay to 127.0.0.1 to keep them apart.');
      return undefined;
    }
    let address = `127.0.${Math.floor(index / HOSTS_PER_BLOCK)}.${(index % HOSTS_PER_BLOCK) + 1}`;
    if (!(await this.canBind(address))) {
      this.warnOfMerging(`This system cannot send from ${address}; on macOS: sudo ifconfig lo0 alias ${address}`);
      address = FIRST_LOOPBACK;
    }
    this.log.note(`Sending ${sender} from ${address}`);
    return address;
  }

  private warnOfMerging(advice: string): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.log.warn(`Several senders leave from one address, so the collector may merge them into one node. ${advice}`);
  }
}
