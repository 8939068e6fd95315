import { NEVER, SECOND } from '@plctwin/kernel';
import { TFTP_BLOCK_BYTES, TFTP_ERRORS, type TftpMode, type TftpPacket, toNetascii } from './packets';

export const MAX_TFTP_TRANSFERS = 64;
const REPEAT_US = 2 * SECOND;
const REPEATS = 4;

interface Transfer {
  readonly id: number;
  readonly peer: string;
  readonly file: string;
  readonly mode: TftpMode;
  /** As it goes out; null until the owner has supplied it. */
  hex: string | null;
  /** The block that waits for its acknowledgement. */
  block: number;
  repeatsLeft: number;
  dueUs: number;
}

export interface TftpServerState {
  transfers: Transfer[];
  lastId: number;
}

export function newTftpServerState(): TftpServerState {
  return { transfers: [], lastId: 0 };
}

/** A `peer` is whatever text tells the owner where a client is. */
export interface TftpOwner {
  send(peer: string, packet: TftpPacket): void;
  /** To be answered with `supply`, at once or later. */
  open(id: number, file: string): void;
  /** A client has been told that what it sent is not allowed. */
  refused(): void;
}

/** A read-only TFTP server. It answers from its own port, which also works through address translation. */
export class TftpServer {
  constructor(readonly state: TftpServerState) {}

  dueUs(): number {
    return this.state.transfers.reduce((dueUs, transfer) => Math.min(dueUs, transfer.dueUs), NEVER);
  }

  wake(nowUs: number, owner: TftpOwner): void {
    for (const transfer of this.state.transfers.filter(({ dueUs }) => dueUs <= nowUs)) {
      if (transfer.repeatsLeft-- > 0) this.sendBlock(transfer, nowUs, owner);
      else this.end(transfer);
    }
  }

  receive(peer: string, packet: TftpPacket | undefined, nowUs: number, owner: TftpOwner): void {
    const transfer = this.state.transfers.find((transfer) => transfer.peer === peer);
    if (packet?.kind === 'ack') {
      // Answering a repeated acknowledgement would double every later block (RFC 1123, 4.2.3.1).
      if (packet.block === transfer?.block) this.advance(transfer, nowUs, owner);
      return;
    }
    if (packet?.kind === 'read' && transfer?.hex === null && transfer.file === packet.file) return;
    if (transfer) this.end(transfer);
    if (packet?.kind === 'error') return;
    if (packet?.kind === 'read') return this.begin(peer, packet, nowUs, owner);
    owner.send(peer, TFTP_ERRORS.illegal);
    owner.refused();
  }

  /** The file's content, or undefined if there is no such file. */
  supply(id: number, content: Buffer | undefined, nowUs: number, owner: TftpOwner): void {
    const transfer = this.state.transfers.find((transfer) => transfer.id === id);
    if (!transfer) return;
    if (!content) {
      this.end(transfer);
      return owner.send(transfer.peer, TFTP_ERRORS.notFound);
    }
    transfer.hex = (transfer.mode === 'netascii' ? toNetascii(content) : content).toString('hex');
    this.advance(transfer, nowUs, owner);
  }

  private begin(
    peer: string,
    request: { file: string; mode: TftpMode },
    nowUs: number,
    owner: TftpOwner,
  ): void {
    if (this.state.transfers.length === MAX_TFTP_TRANSFERS) return owner.send(peer, TFTP_ERRORS.busy);
    const { file, mode } = request;
    const id = ++this.state.lastId;
    this.state.transfers.push({
      id,
      peer,
      file,
      mode,
      hex: null,
      block: 0,
      repeatsLeft: 0,
      dueUs: nowUs + REPEAT_US,
    });
    owner.open(id, file);
  }

  private advance(transfer: Transfer, nowUs: number, owner: TftpOwner): void {
    if (transfer.hex === null) return;
    if (transfer.block * TFTP_BLOCK_BYTES > transfer.hex.length / 2) return this.end(transfer);
    transfer.block++;
    transfer.repeatsLeft = REPEATS;
    this.sendBlock(transfer, nowUs, owner);
  }

  private sendBlock(transfer: Transfer, nowUs: number, owner: TftpOwner): void {
    const { peer, block, hex } = transfer;
    const data = Buffer.from(hex ?? '', 'hex').subarray(
      (block - 1) * TFTP_BLOCK_BYTES,
      block * TFTP_BLOCK_BYTES,
    );
    transfer.dueUs = nowUs + REPEAT_US;
    owner.send(peer, { kind: 'data', block, data });
  }

  private end(transfer: Transfer): void {
    this.state.transfers = this.state.transfers.filter((other) => other !== transfer);
  }
}
