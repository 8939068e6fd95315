import { hexNumber, toHex, type ViewTable } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { describeCharacters } from '@plctwin/protocols';
import {
  COORDINATION,
  COORDINATION_BIT,
  FAULT,
  FAULT_MEANINGS,
  JOB,
  PERIPHERAL_NOT_READY,
  REPLY,
} from '../codes';
import type { DriverCondition, Replies } from '../driver';
import { type Block, blockOf, DATA_BYTES_PER_BLOCK } from '../transfer-memory';
import {
  emptyReceiveMailbox,
  MAX_FRAME_BYTES,
  type ReceivedFrame,
  ReceiveMailbox,
  type ReceiveMailboxState,
} from './receive-mailbox';

/** How job A001H says where its frame ends, or the CBS with which the driver refuses it. */
export type SendRequest =
  { readonly length: number } | { readonly endCharacters: readonly number[] } | { readonly cbs: number };

/** Where the drivers differ in an otherwise common handshake. */
export interface MailboxRules {
  /** Absent in a driver that takes no send jobs. */
  readonly sending?: {
    request(job: Block): SendRequest;
    /** The whole frame is in the send mailbox. The driver calls `sendEnded` when it is through with it. */
    begin(frame: readonly number[], request: Block, context: Context): void;
  };
  /** The CBR after a wrong block number or a foreign job; 01H unless given. */
  readonly receiveAborted?: number;
  /** The CBR after a frame was fetched; 00H unless given. */
  receiveEnded?(framesLeft: number): number;
}

type Transfer =
  | { readonly direction: 'send'; readonly request: Block; readonly bytes: number[]; block: number }
  | { readonly direction: 'receive'; block: number };

export interface MailboxesState {
  /** Between the CPU and the module, which is half duplex. `block` is the last one that was handed over. */
  transfer: Transfer | null;
  /** Whether the driver is still busy with the frame in the send mailbox. */
  sending: boolean;
  /** Whether the CPU still waits for the outcome, which it does until it gives another job. */
  outcomeAwaited: boolean;
  received: ReceiveMailboxState;
}

export function mailboxesState(): MailboxesState {
  return { transfer: null, sending: false, outcomeAwaited: false, received: emptyReceiveMailbox() };
}

/** The send and receive mailboxes, and the jobs A0H, B0H and C0H (CP 521 SI manual, 6.4, 6.5, 8.4, 9.3 and 9.4). */
export class Mailboxes {
  readonly received: ReceiveMailbox;

  constructor(
    private readonly state: MailboxesState,
    private readonly replies: Replies,
    private readonly rules: MailboxRules,
  ) {
    this.received = new ReceiveMailbox(state.received);
  }

  /** Sees every job but the blank one. True if it has answered. */
  job(job: Block, context: Context): boolean {
    const { state } = this;
    const { transfer } = state;
    const [code, operand] = job;
    state.outcomeAwaited = false;
    if (transfer?.direction === 'send') {
      if (code === JOB.sendBlock && operand === transfer.block + 1) this.takeBlock(transfer, job, context);
      else this.terminate(COORDINATION.error);
    } else if (transfer) {
      if (code === JOB.acknowledgeBlock && operand === transfer.block) this.offerBlock(operand + 1);
      else this.terminate(this.rules.receiveAborted ?? COORDINATION.error);
    } else if (code === JOB.coordinate && operand === COORDINATION_BIT.receive) {
      this.beginReceive();
    } else if (code === JOB.coordinate && operand === COORDINATION_BIT.send && this.rules.sending) {
      this.beginSend(job, this.rules.sending.request(job), context);
    } else if (code === JOB.sendBlock || code === JOB.acknowledgeBlock) {
      this.replies.reject(job, 'no transfer has been coordinated by job A0H', context);
    } else {
      return false;
    }
    return true;
  }

  /** Frees the send mailbox, and gives the terminating acknowledgement if the CPU still waits for it. */
  sendEnded(cbs: number, { fault, peripheralNotReady }: Partial<DriverCondition> = {}): void {
    if (this.state.outcomeAwaited) {
      const status = REPLY.acknowledgement | (fault ?? FAULT.none);
      this.replies.reply(
        blockOf(status, peripheralNotReady ? PERIPHERAL_NOT_READY : 0, cbs, 0, this.received.frames),
      );
    }
    this.state.sending = this.state.outcomeAwaited = false;
  }

  /** The CPU went to STOP and must start its job again (table 4-8). A half-fetched frame stays in the mailbox. */
  interrupt(): void {
    this.state.transfer = null;
    this.state.outcomeAwaited = false;
  }

  tables(): ViewTable[] {
    const { transfer, sending } = this.state;
    const rows = this.received.entries.map((entry) =>
      'cbr' in entry
        ? [0, `rejected: ${FAULT_MEANINGS[entry.fault ?? FAULT.none] ?? `CBR ${hexNumber(entry.cbr)}`}`]
        : [entry.bytes.length, describeCharacters(toHex(entry.bytes))],
    );
    return [
      {
        title: 'Mailboxes',
        columns: ['what', 'value'],
        rows: [
          ['transfer with the CPU', transfer ? `${transfer.direction}, at block ${transfer.block}` : 'none'],
          ['send mailbox', sending ? 'being sent' : transfer?.direction === 'send' ? 'filling' : 'empty'],
          ['receive mailbox', `${this.received.frames} frames, ${this.received.freeBytes} bytes free`],
        ],
      },
      { title: 'Receive mailbox', columns: ['bytes', 'frame'], rows },
    ];
  }

  private beginSend(job: Block, request: SendRequest, context: Context): void {
    if (this.state.sending) return this.terminate(COORDINATION.sendPending);
    if ('cbs' in request) return this.terminate(request.cbs);
    this.state.transfer = { direction: 'send', request: [...job], bytes: [], block: 0 };
    this.acknowledgeBlock(0);
    if ('length' in request && request.length === 0) this.handOver([], job, context);
  }

  private takeBlock(transfer: Transfer & { direction: 'send' }, job: Block, context: Context): void {
    const { bytes } = transfer;
    const request = this.rules.sending?.request(transfer.request) as SendRequest;
    this.acknowledgeBlock(++transfer.block);
    for (const byte of job.slice(2)) {
      bytes.push(byte);
      if (isComplete(bytes, request)) return this.handOver(bytes, transfer.request, context);
      if (bytes.length === MAX_FRAME_BYTES) return this.terminate(COORDINATION.error);
    }
  }

  private handOver(frame: readonly number[], request: Block, context: Context): void {
    this.state.transfer = null;
    this.state.sending = this.state.outcomeAwaited = true;
    this.rules.sending?.begin(frame, request, context);
  }

  private acknowledgeBlock(block: number): void {
    this.replies.reply(
      blockOf(REPLY.acknowledgement, COORDINATION_BIT.send, COORDINATION.ok, block, this.received.frames),
    );
  }

  private beginReceive(): void {
    const oldest = this.received.entries.at(0);
    if (!oldest) return this.terminate(COORDINATION.noFrame);
    if (!('cbr' in oldest)) return this.offerBlock(1);
    this.received.removeOldest();
    this.terminate(oldest.cbr, oldest.fault);
  }

  private offerBlock(block: number): void {
    const { header = [], bytes, fault } = this.received.entries[0] as ReceivedFrame;
    const end = block * DATA_BYTES_PER_BLOCK - header.length;
    const start = end - DATA_BYTES_PER_BLOCK;
    if (start < bytes.length) {
      this.state.transfer = { direction: 'receive', block };
      const part = block === 1 ? header.concat(bytes.slice(0, end)) : bytes.slice(start, end);
      return this.replies.reply(blockOf(REPLY.dataBlock, block, ...part));
    }
    this.received.removeOldest();
    const cbr = this.rules.receiveEnded?.(this.received.frames) ?? COORDINATION.ok;
    this.terminate(cbr, fault, bytes.length - start + DATA_BYTES_PER_BLOCK);
  }

  private terminate(code: number, fault: number = FAULT.none, bytesInLastBlock = 0): void {
    this.state.transfer = null;
    this.replies.reply(
      blockOf(REPLY.acknowledgement | fault, 0, code, 0, this.received.frames, bytesInLastBlock),
    );
  }
}

export function endsWith(bytes: readonly number[], end: readonly number[]): boolean {
  const start = bytes.length - end.length;
  return end.length > 0 && start >= 0 && end.every((byte, i) => bytes[start + i] === byte);
}

function isComplete(bytes: readonly number[], request: SendRequest): boolean {
  if ('endCharacters' in request) return endsWith(bytes, request.endCharacters);
  return 'length' in request && bytes.length === request.length;
}
