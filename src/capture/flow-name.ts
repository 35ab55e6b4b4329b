import { formatAddress, formatHostPort } from '../model/address';
import type { IpHeader } from '../packet/headers';
import { copyAddresses } from './flow-table';

/** Formats a flow's addresses only on first use, since most TCP flows turn out to be other traffic. */
export class FlowName {
  private readonly addresses: Uint8Array;
  private readonly sourcePort: number;
  private readonly destinationPort: number;
  private senderText: string | undefined;
  private sessionText: string | undefined;

  constructor(
    private readonly protocol: 'udp' | 'tcp',
    bytes: Uint8Array,
    ip: IpHeader,
  ) {
    this.addresses = copyAddresses(bytes, ip);
    this.sourcePort = ip.sourcePort;
    this.destinationPort = ip.destinationPort;
  }

  get sender(): string {
    return (this.senderText ??= formatAddress(this.addresses.subarray(0, this.addresses.length / 2)));
  }

  /** Like `udp 192.0.2.1:5000 > 192.0.2.9:4739`. */
  get session(): string {
    if (this.sessionText === undefined) {
      const receiver = formatAddress(this.addresses.subarray(this.addresses.length / 2));
      const from = formatHostPort({ host: this.sender, port: this.sourcePort });
      this.sessionText = `${this.protocol} ${from} > ${formatHostPort({ host: receiver, port: this.destinationPort })}`;
    }
    return this.sessionText;
  }
}
