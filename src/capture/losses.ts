import { counted } from '../model/wording';

/** Counts the export that the captures show was sent, but do not hold in full. */
export class Losses {
  cutPackets = 0;
  incompleteDatagrams = 0;
  streamGaps = 0;
  unreadStreamBytes = 0;

  warnings(): string[] {
    const texts: string[] = [];
    if (this.cutPackets > 0) {
      texts.push(
        `The capture's snap length cut ${counted(this.cutPackets, 'export packet')} short, and the messages there ` +
          'are left out. Capture whole packets, with "tcpdump -s 0".',
      );
    }
    if (this.incompleteDatagrams > 0) {
      texts.push(
        `Left out ${counted(this.incompleteDatagrams, 'export message')} with IP fragments missing. ` +
          'A capture filter on the port drops every fragment but the first: filter on the host instead.',
      );
    }
    if (this.streamGaps > 0) {
      texts.push(
        `Export over TCP has ${counted(this.streamGaps, 'gap')} where the capture lacks packets, and the messages ` +
          'there are left out. Give every file of a rotated capture, oldest first.',
      );
    }
    if (this.unreadStreamBytes > 0) {
      texts.push(
        `Skipped ${counted(this.unreadStreamBytes, 'byte')} of export over TCP outside any whole message: ` +
          'the capture starts, ends or breaks within one.',
      );
    }
    return texts;
  }
}
