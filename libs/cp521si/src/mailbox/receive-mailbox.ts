/** Section 4.1.3. */
export const MAILBOX_BYTES = 1024;
export const MAILBOX_FRAMES = 99;
export const MAX_FRAME_BYTES = 256;
/** Reports of rejected frames that the CPU has not yet fetched. Later ones are lost. */
const MAX_FAILURES = 99;

export interface ReceivedFrame {
  readonly bytes: readonly number[];
  /** What the driver puts before the data in the first block, such as the length. It takes no room. */
  readonly header?: readonly number[];
  /** One of FAULT, for the low nibble of the terminating acknowledgement. */
  readonly fault?: number;
}

/** A frame that was rejected. Its place in the order is kept, and the receive job that comes to it fails. */
export interface ReceiveFailure {
  /** Byte 2 of the reply. */
  readonly cbr: number;
  readonly fault?: number;
}

export interface ReceiveMailboxState {
  entries: (ReceivedFrame | ReceiveFailure)[];
  frames: number;
  usedBytes: number;
}

export function emptyReceiveMailbox(): ReceiveMailboxState {
  return { entries: [], frames: 0, usedBytes: 0 };
}

/** The frames that wait for the CPU, oldest first. */
export class ReceiveMailbox {
  constructor(private readonly state: ReceiveMailboxState) {}

  get entries(): readonly (ReceivedFrame | ReceiveFailure)[] {
    return this.state.entries;
  }

  get frames(): number {
    return this.state.frames;
  }

  get freeBytes(): number {
    return MAILBOX_BYTES - this.state.usedBytes;
  }

  hasRoomFor(bytes: number): boolean {
    return this.frames < MAILBOX_FRAMES && bytes <= this.freeBytes;
  }

  /** False, and nothing is stored, if there is no room. */
  store(frame: ReceivedFrame): boolean {
    if (!this.hasRoomFor(frame.bytes.length)) return false;
    this.state.entries.push(frame);
    this.state.frames++;
    this.state.usedBytes += frame.bytes.length;
    return true;
  }

  storeFailure(failure: ReceiveFailure): void {
    if (this.state.entries.length - this.frames < MAX_FAILURES) this.state.entries.push(failure);
  }

  removeOldest(): void {
    const entry = this.state.entries.shift();
    if (!entry || 'cbr' in entry) return;
    this.state.frames--;
    this.state.usedBytes -= entry.bytes.length;
  }

  clear(): void {
    Object.assign(this.state, emptyReceiveMailbox());
  }
}
