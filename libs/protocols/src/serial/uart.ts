import { MAX_SEND_BYTES, toHex, type ViewTable } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { SerialCutEvent, SerialLinesEvent, SerialTxEvent } from './events';
import {
  burstUs,
  charactersBegun,
  characterUs,
  DEFAULT_SERIAL_FORMAT,
  type SerialFormat,
  serialFormatText,
} from './format';
import type { SerialInterface } from './medium';
import {
  type ControlLines,
  LINES_OFF,
  type SerialCharacter,
  type SerialMessage,
  type SerialToLink,
} from './messages';
import { UartReceiver, type UartReceiverState, type UartWatch } from './receiver';

/** Characters past this many waiting ones are lost. */
export const MAX_UART_QUEUE = 65_536;

export interface UartOptions {
  /** Without one, the port follows its partner. */
  readonly format?: SerialFormat;
  /** What a following port takes until its partner says otherwise. */
  readonly partnerFormat?: SerialFormat;
  readonly interface?: SerialInterface;
  /** The lines that are on from the start. */
  readonly lines?: Partial<ControlLines>;
}

export interface UartState {
  format: SerialFormat | null;
  interface: SerialInterface | null;
  lines: ControlLines;
  partnerFormat: SerialFormat;
  partnerLines: ControlLines;
  /** Whether the link has been told the settings and lines of power-on. */
  announced: boolean;
  /** The last burst that was begun, and the end of its last stop bit. */
  burst: { startUs: number; format: SerialFormat; bytes: number[] } | null;
  freeAtUs: number;
  /** What waits for the line: `ahead` goes first, and also while the port is held. */
  ahead: number[];
  queue: number[];
  held: boolean;
  received: UartReceiverState;
}

export function uartState(options: UartOptions = {}): UartState {
  return {
    format: options.format ? { ...options.format } : null,
    interface: options.interface ?? null,
    lines: { ...LINES_OFF, ...options.lines },
    partnerFormat: { ...(options.partnerFormat ?? DEFAULT_SERIAL_FORMAT) },
    partnerLines: { ...LINES_OFF },
    announced: false,
    burst: null,
    freeAtUs: 0,
    ahead: [],
    queue: [],
    held: false,
    received: { characters: [], next: 0 },
  };
}

/**
 * One serial port of a device. The device keeps the state, hands the port's messages to `receive`, calls `wake`
 * whenever it wakes, and is due no later than `dueUs()`.
 *
 * Receiving is lazy. Characters are known before they arrive, so the device asks `watchUs` when the next one that
 * matters will be there and sleeps until then. Whatever rouses it, it first reads all that has arrived, each
 * character with its true time; otherwise `watchUs` may name a time in the past.
 */
export class Uart {
  private readonly receiver: UartReceiver;

  constructor(
    readonly port: string,
    readonly state: UartState,
  ) {
    this.receiver = new UartReceiver(state.received);
  }

  get format(): SerialFormat {
    return this.state.format ?? this.state.partnerFormat;
  }

  /** What the partner drives: its `rts` is this port's CTS, its `dtr` the DSR. All off without a cable. */
  get partner(): ControlLines {
    return this.state.partnerLines;
  }

  get held(): boolean {
    return this.state.held;
  }

  /** When the last stop bit of all that was sent is, or was, out; NEVER while some of it is held back. */
  get sentAtUs(): number {
    const { freeAtUs, ahead, queue, held } = this.state;
    if (queue.length + ahead.length === 0) return freeAtUs;
    return held && queue.length > 0
      ? NEVER
      : freeAtUs + burstUs(this.format, ahead.length) + burstUs(this.format, queue.length);
  }

  /** Only for the port's own business: a burst that waits for the line. */
  dueUs(): number {
    const { announced, ahead, queue, held, freeAtUs } = this.state;
    if (!announced) return 0;
    return ahead.length > 0 || (queue.length > 0 && !held) ? freeAtUs : NEVER;
  }

  /** Harmless when nothing is due. */
  wake(context: Context): void {
    const { state } = this;
    if (!state.announced) this.announce(context);
    if (state.freeAtUs > context.nowUs) return;
    if (state.ahead.length > 0) this.begin(state.ahead.splice(0), context, false);
    else if (state.queue.length > 0 && !state.held) {
      this.begin(state.queue.splice(0, MAX_SEND_BYTES), context, true);
    }
  }

  receive(message: SerialMessage, context: Context): void {
    const { state } = this;
    if (message.kind === 'lines') state.partnerLines = { ...message.lines };
    else if (message.kind === 'settings')
      state.partnerFormat = { ...(message.format ?? state.partnerFormat) };
    else if (message.kind !== 'cut') this.receiver.take(message, context.nowUs);
  }

  /** A burst on the line finishes in the format that it began with. */
  configure(settings: Pick<UartOptions, 'format' | 'interface'>, context: Context): void {
    const { state } = this;
    if (settings.format) state.format = { ...settings.format };
    if (settings.interface) state.interface = settings.interface;
    this.announce(context);
  }

  setLines(changes: Partial<ControlLines>, context: Context): void {
    const before = this.state.lines;
    const { break: isBreak, busy, dtr, rts } = { ...before, ...changes };
    if (isBreak === before.break && busy === before.busy && dtr === before.dtr && rts === before.rts) return;
    this.state.lines = { break: isBreak, busy, dtr, rts };
    context.emit(SerialLinesEvent, { break: isBreak, busy, dtr, port: this.port, rts });
    this.tell({ kind: 'lines', lines: this.state.lines }, context);
  }

  /** Sends at once, or right behind what is already going out. Returns `sentAtUs`. */
  send(bytes: ArrayLike<number>, context: Context): number {
    const { queue } = this.state;
    for (let i = 0; i < bytes.length && queue.length < MAX_UART_QUEUE; i++) queue.push(bytes[i]);
    this.wake(context);
    return this.sentAtUs;
  }

  /** For XON and XOFF: goes out after the character in progress, ahead of all else, even while the port is held. */
  sendAhead(byte: number, context: Context): void {
    this.takeBack(context);
    if (this.state.ahead.length < MAX_SEND_BYTES) this.state.ahead.push(byte);
    this.wake(context);
  }

  /** Stops after the character in progress, and keeps the rest for `resume`. */
  hold(context: Context): void {
    this.takeBack(context);
    this.state.held = true;
  }

  resume(context: Context): void {
    this.state.held = false;
    this.wake(context);
  }

  /** Stops after the character in progress, and returns the rest, which is not sent. A hold stays. */
  abort(context: Context): number[] {
    this.takeBack(context);
    return this.state.queue.splice(0);
  }

  /** How many characters have not yet begun. */
  unsent(nowUs: number): number {
    const { burst, queue } = this.state;
    const left = burst ? burst.bytes.length - charactersBegun(burst.format, nowUs - burst.startUs) : 0;
    return queue.length + Math.max(0, left);
  }

  /** The next character that has arrived by that time. */
  read(nowUs: number): SerialCharacter | undefined {
    return this.receiver.read(nowUs);
  }

  /** Throws away all that has arrived by that time. */
  discard(nowUs: number): void {
    while (this.receiver.read(nowUs));
  }

  /** When the next unread character arrives, or NEVER. */
  get nextArrivalUs(): number {
    return this.receiver.peek()?.atUs ?? NEVER;
  }

  /** The first time at which something in `watch` comes true, as far as is known, or NEVER. */
  watchUs(watch: UartWatch): number {
    return this.receiver.watchUs(watch);
  }

  viewTable(nowUs: number, title = 'Serial port'): ViewTable {
    const { lines, partnerLines, format, held } = this.state;
    const on = (levels: Record<string, boolean>): string =>
      Object.keys(levels)
        .filter((name) => levels[name])
        .join(' ') || 'none';
    const { rts: CTS, dtr: DSR, busy: BUSY, break: BREAK } = partnerLines;
    return {
      title,
      columns: ['what', 'value'],
      rows: [
        ['format', serialFormatText(this.format) + (format ? '' : ' (follows its partner)')],
        ['interface', this.state.interface ?? 'follows its partner'],
        ['outputs on', on({ RTS: lines.rts, DTR: lines.dtr, BUSY: lines.busy, BREAK: lines.break })],
        ['inputs on', on({ CTS, DSR, BUSY, BREAK })],
        ['characters to send', `${this.unsent(nowUs)}${held ? ' (held)' : ''}`],
      ],
    };
  }

  private announce(context: Context): void {
    const { state } = this;
    this.tell({ kind: 'settings', format: state.format, interface: state.interface }, context);
    if (!state.announced) this.tell({ kind: 'lines', lines: state.lines }, context);
    state.announced = true;
  }

  private begin(bytes: number[], context: Context, mayBeCut: boolean): void {
    const { state, format, port } = this;
    const startUs = context.nowUs;
    const mask = (1 << format.dataBits) - 1;
    for (let i = 0; i < bytes.length; i++) bytes[i] &= mask;
    state.burst = mayBeCut ? { startUs, format: { ...format }, bytes } : null;
    state.freeAtUs = startUs + burstUs(format, bytes.length);
    context.emit(SerialTxEvent, {
      characterUs: Math.round(characterUs(format) * 1000) / 1000,
      format: serialFormatText(format),
      hex: toHex(bytes),
      port,
    });
    this.tell({ kind: 'burst', startUs, format, bytes }, context);
  }

  /** Puts the characters of the burst that have not begun back at the head of the queue. */
  private takeBack(context: Context): void {
    const { state } = this;
    if (!state.burst || state.freeAtUs <= context.nowUs) return;
    const { startUs, format, bytes } = state.burst;
    const sent = charactersBegun(format, context.nowUs - startUs);
    if (sent >= bytes.length) return;
    state.queue = bytes.slice(sent).concat(state.queue);
    state.burst = null;
    state.freeAtUs = startUs + burstUs(format, sent);
    context.emit(SerialCutEvent, { port: this.port, sent });
    this.tell({ kind: 'cut', sent }, context);
  }

  private tell(message: SerialToLink, context: Context): void {
    context.send(this.port, message);
  }
}
