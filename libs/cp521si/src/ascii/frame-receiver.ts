import { NEVER } from '@plctwin/kernel';
import { type SerialCharacter, UART_ERROR, type UartWatch } from '@plctwin/protocols';
import { ASCII, FAULT } from '../codes';
import { endsWith } from '../mailbox/mailboxes';
import { MAX_FRAME_BYTES } from '../mailbox/receive-mailbox';

/** How a stream of characters is cut into frames. Silence for the character delay always ends one. */
export interface Framing {
  readonly characterDelayUs: number;
  /** 0 is no fixed length. */
  readonly length: number;
  readonly endCharacters: readonly number[];
  /** Whether RUB OUT and BACKSPACE take back a character. */
  readonly edits: boolean;
}

export interface FrameReceiverState {
  /** The frame so far. Of one that is too long, the start and the last character. */
  bytes: number[];
  /** The first of FAULT that has spoiled it. */
  fault: number;
  /** When the character delay runs out; NEVER between frames. */
  timeoutAtUs: number;
}

export function betweenFrames(): FrameReceiverState {
  return { bytes: [], fault: FAULT.none, timeoutAtUs: NEVER };
}

/** Gathers characters into frames (CP 521 SI manual, 6.4.2). A spoiled frame is still read to its end. */
export class FrameReceiver {
  constructor(
    private readonly state: FrameReceiverState,
    private readonly framing: Framing,
    private readonly onFrame: (bytes: number[], fault: number) => void,
  ) {}

  get length(): number {
    return this.state.bytes.length;
  }

  /** What could end the frame. */
  get watch(): UartWatch {
    const { characterDelayUs, length, endCharacters } = this.framing;
    const count = length > 0 ? length - this.length : Infinity;
    return { bytes: endCharacters, count, gapUs: characterDelayUs, timeoutAtUs: this.state.timeoutAtUs };
  }

  take({ atUs, byte, errors }: SerialCharacter): void {
    const { state, framing } = this;
    this.passTime(atUs - 1);
    // A break is a state of the line, and spoils only a frame that it interrupts.
    if (errors & UART_ERROR.break && state.timeoutAtUs === NEVER) return;
    state.timeoutAtUs = atUs + framing.characterDelayUs;
    if (errors !== 0) state.fault ||= FAULT.parity;
    if (framing.edits && errors === 0 && (byte === ASCII.rubOut || byte === ASCII.backspace)) {
      state.bytes.pop();
      return;
    }
    if (state.bytes.push(byte) > MAX_FRAME_BYTES) state.fault ||= FAULT.frameTooLong;
    if (this.length === framing.length || endsWith(state.bytes, framing.endCharacters)) this.end(FAULT.none);
    else if (this.length > MAX_FRAME_BYTES) state.bytes.splice(-2, 1);
  }

  /** A character that is no data, such as XON, still shows that the partner is there. */
  keepAlive(atUs: number): void {
    this.passTime(atUs - 1);
    if (this.state.timeoutAtUs !== NEVER) this.state.timeoutAtUs = atUs + this.framing.characterDelayUs;
  }

  passTime(nowUs: number): void {
    if (this.state.timeoutAtUs <= nowUs) this.end(FAULT.characterDelay);
  }

  forget(): void {
    Object.assign(this.state, betweenFrames());
  }

  private end(unlessSpoiled: number): void {
    const { bytes, fault } = this.state;
    this.forget();
    if (bytes.length > 0) this.onFrame(bytes, fault || unlessSpoiled);
  }
}
