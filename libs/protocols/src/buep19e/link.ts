import { type Context, MS, NEVER, SECOND } from '@plctwin/kernel';
import type { SerialCharacter, Uart } from '../serial';
import { BUEP19E_MAX_BYTES } from './command';
import { BUEP19E_REQUEST_HEADER_BYTES } from './message';

/**
 * The line procedure of BUEP19E. Whoever has a message sends ENQ, the block and EOT, and the partner answers the
 * first two with ACK. That handshake and the CRC-16 are Bosch's. The block, the times and the number of attempts
 * are the twin's own:
 *
 *   STX length:2 message... crc:2      low bytes first; the CRC covers the length and the message
 *
 * A block is handed on only when its sender has let go of the line, so one that is repeated for a lost ACK is
 * carried out once.
 */

const STX = 0x02;
const EOT = 0x04;
const ENQ = 0x05;
const ACK = 0x06;
const NAK = 0x15;

const ATTEMPTS = 3;
const ACKNOWLEDGEMENT_US = 1 * SECOND;
/** Longer than the sender's patience, so that its repeat finds the receiver still waiting. */
const BLOCK_WAIT_US = 1_500 * MS;
const CHARACTER_DELAY_US = 220 * MS;
const HEAD_BYTES = 3;
const CRC_BYTES = 2;
const MAX_MESSAGE_BYTES = BUEP19E_REQUEST_HEADER_BYTES + BUEP19E_MAX_BYTES;

export interface Buep19eLinkState {
  /** `skipping` waits for the end of a bad block, which only silence can tell. */
  phase: 'idle' | 'enquiring' | 'sending' | 'receiving' | 'skipping';
  deadlineUs: number;
  outgoing: { message: readonly number[]; failures: number } | null;
  incoming: number[];
  accepted: number[] | null;
  refusals: number;
}

export interface Buep19eLinkListener {
  received(message: readonly number[]): void;
  sent(message: readonly number[], ok: boolean): void;
}

/** CRC-16/ARC: the polynomial 8005H, reflected, from zero. */
export function buep19eCrc(bytes: readonly number[]): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

export function buep19eBlock(message: readonly number[]): number[] {
  const covered = [message.length & 0xff, message.length >> 8, ...message];
  const crc = buep19eCrc(covered);
  return [STX, ...covered, crc & 0xff, crc >> 8];
}

export class Buep19eLink {
  static initial(): Buep19eLinkState {
    return { phase: 'idle', deadlineUs: NEVER, outgoing: null, incoming: [], accepted: null, refusals: 0 };
  }

  constructor(
    private readonly state: Buep19eLinkState,
    private readonly uart: Uart,
    /** Whether this station gives way when both want the line. */
    private readonly yields: boolean,
  ) {}

  get isIdle(): boolean {
    return this.state.phase === 'idle';
  }

  get canSend(): boolean {
    return this.state.outgoing === null;
  }

  dueUs(): number {
    const { phase, incoming, deadlineUs } = this.state;
    const count = phase === 'skipping' ? Infinity : this.blockBytes() - incoming.length;
    return this.uart.watchUs({ count, gapUs: CHARACTER_DELAY_US, timeoutAtUs: deadlineUs });
  }

  send(message: readonly number[], context: Context): void {
    this.state.outgoing = { message, failures: 0 };
    if (this.isIdle) this.release(context);
  }

  advance(context: Context, listener: Buep19eLinkListener): void {
    for (let character; (character = this.uart.read(context.nowUs));) this.take(character, context, listener);
    if (context.nowUs < this.state.deadlineUs) return;
    const { phase, incoming } = this.state;
    if (phase === 'enquiring' || phase === 'sending') this.repeat(context, listener);
    else if (phase === 'skipping' || incoming.length > 0) this.refuse(context, listener);
    else this.finishReceiving(context, listener);
  }

  private take(character: SerialCharacter, context: Context, listener: Buep19eLinkListener): void {
    const { state } = this;
    const control = character.errors === 0 ? character.byte : undefined;
    if (state.phase === 'idle') {
      if (control === ENQ) this.grantLine(context);
    } else if (state.phase === 'enquiring' || state.phase === 'sending') {
      if (control === ENQ && state.phase === 'enquiring' && this.yields) this.grantLine(context);
      // What arrives before our own last character is out cannot be the answer to it.
      else if (character.atUs <= this.uart.sentAtUs) return;
      else if (control === NAK) this.repeat(context, listener);
      else if (control === ACK && state.phase === 'enquiring') this.transmit('sending', context);
      else if (control === ACK) this.finishSending(true, context, listener);
    } else if (state.phase === 'skipping' || state.incoming.length > 0) {
      this.collect(character, context);
    } else if (control === EOT) {
      this.finishReceiving(context, listener);
    } else if (control === ENQ) {
      const { accepted } = state;
      this.grantLine(context);
      if (accepted) listener.received(accepted);
    } else if (control !== ACK && control !== NAK) {
      this.collect(character, context);
    }
  }

  private collect({ byte, errors, atUs }: SerialCharacter, context: Context): void {
    const { state } = this;
    state.deadlineUs = atUs + CHARACTER_DELAY_US;
    if (state.phase === 'skipping') return;
    const { incoming } = state;
    incoming.push(byte);
    const tooLong = this.blockBytes() > HEAD_BYTES + MAX_MESSAGE_BYTES + CRC_BYTES;
    const isWhole = incoming.length === this.blockBytes() && incoming.length > HEAD_BYTES;
    // The CRC of anything followed by its own CRC is zero.
    if (errors !== 0 || incoming[0] !== STX || tooLong || (isWhole && buep19eCrc(incoming.slice(1)) !== 0)) {
      state.phase = 'skipping';
      state.incoming = [];
    } else if (isWhole) {
      state.accepted = incoming.slice(HEAD_BYTES, -CRC_BYTES);
      this.answer(ACK, context);
    }
  }

  /** The length of the incoming block, as far as its first characters tell. */
  private blockBytes(): number {
    const { incoming } = this.state;
    if (incoming.length < HEAD_BYTES) return incoming.length === 0 ? 1 : HEAD_BYTES;
    return HEAD_BYTES + (incoming[1] | (incoming[2] << 8)) + CRC_BYTES;
  }

  private grantLine(context: Context): void {
    this.state.accepted = null;
    this.state.refusals = 0;
    this.answer(ACK, context);
  }

  private answer(control: number, context: Context): void {
    this.state.phase = 'receiving';
    this.state.incoming = [];
    this.state.deadlineUs = this.uart.send([control], context) + BLOCK_WAIT_US;
  }

  private refuse(context: Context, listener: Buep19eLinkListener): void {
    this.answer(NAK, context);
    if (++this.state.refusals === ATTEMPTS) this.finishReceiving(context, listener);
  }

  private finishReceiving(context: Context, listener: Buep19eLinkListener): void {
    const { accepted, outgoing } = this.state;
    this.state.accepted = null;
    // Giving way for nothing counts, or two stations that both yield would do so for ever.
    if (outgoing && !accepted && ++outgoing.failures >= ATTEMPTS)
      this.finishSending(false, context, listener);
    else this.release(context);
    if (accepted) listener.received(accepted);
  }

  private transmit(phase: 'enquiring' | 'sending', context: Context): void {
    const bytes = phase === 'enquiring' ? [ENQ] : buep19eBlock(this.state.outgoing?.message ?? []);
    this.state.phase = phase;
    this.state.deadlineUs = this.uart.send(bytes, context) + ACKNOWLEDGEMENT_US;
  }

  private repeat(context: Context, listener: Buep19eLinkListener): void {
    const { outgoing, phase } = this.state;
    if (!outgoing || ++outgoing.failures >= ATTEMPTS) this.finishSending(false, context, listener);
    else this.transmit(phase === 'sending' ? phase : 'enquiring', context);
  }

  private finishSending(ok: boolean, context: Context, listener: Buep19eLinkListener): void {
    const { outgoing } = this.state;
    this.state.outgoing = null;
    this.uart.send([EOT], context);
    this.release(context);
    if (outgoing) listener.sent(outgoing.message, ok);
  }

  private release(context: Context): void {
    this.state.phase = 'idle';
    this.state.deadlineUs = NEVER;
    if (this.state.outgoing) this.transmit('enquiring', context);
  }
}
