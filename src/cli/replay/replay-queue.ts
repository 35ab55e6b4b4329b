import type { CapturedMessage } from '../../capture/read-file';
import { perPacketWarnings } from '../../ingest/per-packet/problems';
import type { Settings } from '../../model/settings';
import { bothContentsText, type Content } from '../input/capture-content';
import { PacketMeter } from './packet-meter';
import type { ReplayLog } from './source-addresses';

export interface ReplayContent {
  only?: Content;
  /** Send each captured packet's headers, and leave the delay to the collector. */
  sections?: boolean;
  settings: Settings;
}

/**
 * The messages to send: from the input's export or from its packets, whichever comes first. Never from both, since a
 * live capture may contain the very messages that are being sent for its packets.
 */
export class ReplayQueue {
  private readonly messages: CapturedMessage[] = [];
  private readonly meter: PacketMeter | undefined;
  private chosen: Content | undefined;
  private mustExplainChoice: boolean;
  private warnings = 0;

  constructor(
    { only, sections, settings }: ReplayContent,
    private readonly log: ReplayLog,
  ) {
    this.chosen = sections ? 'packets' : only;
    this.mustExplainChoice = !this.chosen;
    this.meter = sections ? undefined : new PacketMeter(settings, (message) => this.push(message));
  }

  readonly addExport = (message: CapturedMessage): void => {
    if (this.admits('export')) this.push(message);
  };

  readonly addPackets = (message: CapturedMessage): void => {
    if (!this.admits('packets')) return;
    if (this.meter) this.meter.add(message);
    else this.push(message);
  };

  take(): CapturedMessage[] {
    return this.messages.splice(0);
  }

  /** Queues pending records and shows new warnings. A live capture may pause for long, and may never end. */
  flush(): void {
    this.meter?.flush();
    const texts = this.meter ? perPacketWarnings(this.meter.stats) : [];
    if (texts.length > this.warnings) for (const text of texts) this.log.warn(text);
    this.warnings = texts.length;
  }

  finish(): void {
    this.meter?.finish();
    this.warnings = 0;
    this.flush();
  }

  private push(message: CapturedMessage): void {
    this.messages.push({ ...message, bytes: Buffer.from(message.bytes) });
  }

  private admits(content: Content): boolean {
    this.chosen ??= content;
    if (this.chosen === content) return true;
    if (this.mustExplainChoice) this.log.warn(bothContentsText(this.chosen));
    return (this.mustExplainChoice = false);
  }
}
