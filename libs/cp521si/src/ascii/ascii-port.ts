import { FrameEvent, toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { COORDINATION, FAULT, FAULT_MEANINGS } from '../codes';
import type { DriverCondition, DriverHost, StopCause } from '../driver';
import { MAILBOX_FRAMES, MAX_FRAME_BYTES, type ReceiveMailbox } from '../mailbox/receive-mailbox';
import { lineInterface, type Parameters, usesHandshake } from '../parameters';
import { notWaiting, watch, type WatchState } from '../peripheral-watch';
import { betweenFrames, FrameReceiver, type FrameReceiverState, type Framing } from './frame-receiver';

/** The partner is stopped below the first, and released above the second (CP 521 SI manual, 6.5). */
const STOP_BELOW_FREE_BYTES = 20;
const RELEASE_ABOVE_FREE_BYTES = 256;

export interface AsciiPortState {
  frame: FrameReceiverState;
  /** Whether the module has sent XOFF or dropped DTR, and whether it has received XOFF. */
  partnerStopped: boolean;
  stoppedByPartner: boolean;
  dsr: WatchState;
  cts: WatchState;
  /** For current in the TTY loop. */
  loop: WatchState;
}

export function asciiPortState(): AsciiPortState {
  return {
    frame: betweenFrames(),
    partnerStopped: false,
    stoppedByPartner: false,
    dsr: notWaiting(),
    cts: notWaiting(),
    loop: notWaiting(),
  };
}

export interface AsciiPortRules extends Framing {
  /** For frame events. */
  readonly protocol: string;
  /** Whether XON and XOFF are control characters, if block 2 names them. */
  readonly interprets: boolean;
}

/** The serial side that the ASCII and terminal drivers share: frames into the mailbox, and flow control both ways. */
export class AsciiPort {
  private readonly receiver: FrameReceiver;
  private readonly handshake: boolean;
  private readonly flow: Parameters['flow'];
  private readonly ended: { bytes: number[]; fault: number }[] = [];

  constructor(
    private readonly state: AsciiPortState,
    private readonly host: DriverHost,
    private readonly mailbox: ReceiveMailbox,
    private readonly rules: AsciiPortRules,
  ) {
    this.receiver = new FrameReceiver(state.frame, rules, (bytes, fault) =>
      this.ended.push({ bytes, fault }),
    );
    this.handshake = usesHandshake(host.parameters.line);
    this.flow = rules.interprets && !this.handshake ? host.parameters.flow : null;
  }

  get condition(): DriverCondition {
    const { dsr, cts, loop } = this.state;
    return {
      fault: this.isLoopOpen || cts.overdue ? FAULT.wireBreak : FAULT.none,
      peripheralNotReady: loop.overdue || dsr.overdue,
    };
  }

  dueUs(): number {
    const { state, flow } = this;
    const { bytes = [], count = Infinity, gapUs, timeoutAtUs } = this.receiver.watch;
    const untilStop =
      this.canStopPartner && !state.partnerStopped ? this.freeBytes - STOP_BELOW_FREE_BYTES + 1 : Infinity;
    const characterUs = this.host.uart.watchUs({
      gapUs,
      timeoutAtUs,
      bytes: flow ? [...bytes, flow.xon, flow.xoff] : bytes,
      count: Math.min(count, untilStop),
    });
    return Math.min(characterUs, state.dsr.dueUs, state.cts.dueUs, state.loop.dueUs);
  }

  /** Reads what has arrived, and stops or releases the partner as the mailbox fills and empties. */
  receive(context: Context): void {
    const { uart, errorMask } = this.host;
    const { flow, receiver } = this;
    const { nowUs } = context;
    for (let character = uart.read(nowUs); character; character = uart.read(nowUs)) {
      const { atUs, byte } = character;
      const errors = character.errors & errorMask;
      if (flow && errors === 0 && (byte === flow.xon || byte === flow.xoff)) {
        this.state.stoppedByPartner = byte === flow.xoff;
        receiver.keepAlive(atUs);
      } else {
        receiver.take({ atUs, byte, errors });
      }
    }
    receiver.passTime(nowUs);
    watch(this.state.loop, this.isLoopOpen, nowUs);
    for (const { bytes, fault } of this.ended.splice(0)) this.store(bytes, fault, context);
    if (this.canStopPartner) this.throttlePartner(context);
  }

  /** Lets the port's characters go, or holds them: DSR, then RTS and CTS (figure 6-1), or else XON and XOFF. */
  gate(hasOutput: boolean, context: Context): void {
    const { state } = this;
    const { uart, ctsFollowsRts } = this.host;
    let isClear = !state.stoppedByPartner;
    if (this.handshake) {
      const { dtr: dsr, rts: cts } = uart.partner;
      const rts = hasOutput && (dsr || uart.state.lines.rts);
      uart.setLines({ rts }, context);
      isClear = rts && dsr && (cts || ctsFollowsRts);
      watch(state.dsr, hasOutput && !dsr, context.nowUs);
      watch(state.cts, hasOutput && dsr && !isClear, context.nowUs);
    }
    if (isClear) uart.resume(context);
    else uart.hold(context);
  }

  forgetFrame(): void {
    this.receiver.forget();
  }

  /** A new driver starts with an empty mailbox, and would never send the XON that the partner waits for. */
  stop(context: Context, cause: StopCause): void {
    if (cause === 'new parameters' && this.flow && this.state.partnerStopped)
      this.host.uart.sendAhead(this.flow.xon, context);
  }

  private get isLoopOpen(): boolean {
    const { uart, parameters } = this.host;
    return uart.partner.break && lineInterface(parameters.line) === 'tty';
  }

  private get canStopPartner(): boolean {
    return this.handshake || this.flow !== null;
  }

  private get freeBytes(): number {
    return this.mailbox.freeBytes - this.receiver.length;
  }

  private store(bytes: number[], ending: number, context: Context): void {
    const isGood = ending === FAULT.none || ending === FAULT.characterDelay;
    const isStored = isGood && this.mailbox.store({ bytes, fault: ending });
    const noRoom = this.state.partnerStopped ? FAULT.receivedWhileStopped : FAULT.mailboxOverflow;
    const fault = isGood && !isStored ? noRoom : ending;
    if (!isStored) this.mailbox.storeFailure({ cbr: COORDINATION.error, fault });
    context.emit(FrameEvent, {
      ...(fault !== FAULT.none && { code: fault, detail: FAULT_MEANINGS[fault] }),
      direction: 'received',
      hex: toHex(bytes.slice(0, MAX_FRAME_BYTES)),
      outcome: isStored ? 'ok' : 'failed',
      port: this.host.uart.port,
      protocol: this.rules.protocol,
    });
  }

  private throttlePartner(context: Context): void {
    const { state, flow, freeBytes } = this;
    const isFull = state.partnerStopped
      ? freeBytes <= RELEASE_ABOVE_FREE_BYTES
      : freeBytes < STOP_BELOW_FREE_BYTES;
    const mustStop = isFull || this.mailbox.frames === MAILBOX_FRAMES;
    if (mustStop === state.partnerStopped) return;
    state.partnerStopped = mustStop;
    if (flow) this.host.uart.sendAhead(mustStop ? flow.xoff : flow.xon, context);
    else this.host.uart.setLines({ dtr: !mustStop }, context);
  }
}
