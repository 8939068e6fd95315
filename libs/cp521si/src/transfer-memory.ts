import { hexNumber, type TransferWords } from '@plctwin/device-kit';
import { COORDINATION_BIT, FAULT, FAULT_MEANINGS, JOB, PERIPHERAL_NOT_READY, REPLY } from './codes';

/** The eight bytes of transfer memory in one direction: a job, or a reply. */
export type Block = readonly number[];

export const DATA_BYTES_PER_BLOCK = 6;

/** A block that starts with these bytes and goes on with zeros. */
export function blockOf(...bytes: number[]): Block {
  while (bytes.length < 8) bytes.push(0);
  return bytes;
}

/** The word at a byte address of the block, high byte first. */
export function wordAt(block: Block, address: number): number {
  return (block[address] << 8) | block[address + 1];
}

export function toWords(block: Block): TransferWords {
  return [wordAt(block, 0), wordAt(block, 2), wordAt(block, 4), wordAt(block, 6)];
}

export function fromWords([a, b, c, d]: TransferWords): Block {
  return [a >> 8, a & 0xff, b >> 8, b & 0xff, c >> 8, c & 0xff, d >> 8, d & 0xff];
}

const JOB_MEANINGS: Readonly<Record<number, (operand: number) => string>> = {
  [JOB.blank]: () => 'blank',
  [JOB.setClock]: () => 'set the clock',
  [JOB.setPageNumber]: (page) => `set page number ${page}`,
  [JOB.printLine]: (text) => `print text ${text}`,
  [JOB.printText]: (text) => `print text ${text} without CR/LF`,
  [JOB.pageFeed]: () => 'page feed',
  [JOB.lineFeed]: () => 'line feed',
  [JOB.deleteMessageBuffer]: () => 'delete the message buffer',
  [JOB.printAllTexts]: () => 'print all texts',
  [JOB.assignParameters]: (id) => `assign parameter block ${id >> 4}${id & 15 ? ` (${hexNumber(id)})` : ''}`,
  [JOB.coordinate]: (bit) =>
    bit === COORDINATION_BIT.send ? 'send' : bit === COORDINATION_BIT.receive ? 'receive' : 'coordinate',
  [JOB.sendBlock]: (block) => `send block ${block}`,
  [JOB.acknowledgeBlock]: (block) => `acknowledge block ${block}`,
  [JOB.deleteReceiveMailbox]: () => 'delete the receive mailbox',
  [JOB.printParameters]: () => 'print the parameters',
};

/** Word 0 of the PIQ in an engineer's words: "job 30H, print text 9". */
export function describeJob(word: number): string {
  return `job ${hexNumber(word >> 8)}, ${JOB_MEANINGS[word >> 8]?.(word & 0xff) ?? 'unknown'}`;
}

const STATUS_MEANINGS: Readonly<Record<number, string>> = {
  [REPLY.clockDefective]: 'clock defective',
  [REPLY.defaultTime]: 'default time set',
  [REPLY.clockDataError]: 'time or date error',
  [REPLY.hardwareFault]: 'hardware fault',
};

const digits = (byte: number): string => hexNumber(byte).slice(0, 2);

/** What the module offers the PII, in an engineer's words. */
export function describeReply(reply: Block): string {
  const fault = FAULT_MEANINGS[reply[0] & 0x0f];
  const listed = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('; ');
  switch (reply[0] & 0xf0) {
    case REPLY.dataBlock:
      return `data block ${reply[1]}: ${reply.slice(2).map(digits).join(' ')}`;
    case REPLY.illegalJob:
      return listed(`rejects ${describeJob(wordAt(reply, 6))}`, fault);
    case REPLY.acknowledgement:
      if (reply[6] !== 0) return `accepts ${describeJob(wordAt(reply, 6))}`;
      if (reply[1] === COORDINATION_BIT.send)
        return reply[3] === 0 ? 'ready for the send data' : `took send block ${reply[3]}`;
      return listed(
        `transfer ended with ${hexNumber(reply[2])}`,
        fault,
        `${reply[4]} in the receive mailbox`,
      );
  }
  if (reply.every((byte) => byte === 0)) return 'switched off';
  const [day, month, year, hour, minute, second] = reply.slice(2).map(digits);
  return listed(
    `status ${hexNumber(reply[0])}`,
    STATUS_MEANINGS[reply[0] & 0xf0],
    fault,
    (reply[1] & PERIPHERAL_NOT_READY) !== 0 && 'peripheral not ready',
    reply[2] !== 0 && `${day}.${month}.${year} ${hour}:${minute}:${second}`,
  );
}

/** Whether a reply tells of something that went wrong, as opposed to a standing condition such as no battery. */
export function isFaultReply(reply: Block): boolean {
  const fault = reply[0] & 0x0f;
  switch (reply[0] & 0xf0) {
    case REPLY.dataBlock:
      return false;
    case REPLY.acknowledgement:
      return (reply[2] & 1) !== 0;
    case REPLY.idle:
    case REPLY.defaultTime:
      return (
        fault === FAULT.messageBufferFull ||
        fault === FAULT.wireBreak ||
        (reply[1] & PERIPHERAL_NOT_READY) !== 0
      );
    default:
      return true;
  }
}
