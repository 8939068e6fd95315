import { NEVER } from '@plctwin/kernel';
import type { UartWatch } from '../serial';
import type { ReceiveCommand, ReceiveMode } from './commands';

/** The receive side of BUEP03E: the UART's buffer, the protocol's ring buffer and RX between them (8.5.1, 8.6). */

const UART_BUFFER_BYTES = 384;
const USER_POINTER_BYTES = 2;
const LONGEST_PATTERN = 4;

export type ReceiveEnd = 'complete' | 'abort-character' | 'uart';

interface Reception {
  readonly command: ReceiveCommand;
  started: boolean;
  /** The last few characters, in which the start, end and abort sequences are looked for. */
  recent: number[];
  count: number;
  /** Set once the end characters have come. */
  checksDue: number | null;
  deadlineUs: number;
}

export interface Buep03eReceiverState {
  mode: ReceiveMode;
  uart: number[];
  /** A character was garbled or did not fit. It is reported once the characters before it have been read. */
  uartFault: boolean;
  ring: number[];
  /** Characters written and read since the pointers were reset. The pointers are these modulo the ring's size. */
  written: number;
  read: number;
  reception: Reception | null;
}

export class Buep03eReceiver {
  static initial(): Buep03eReceiverState {
    const mode = { start: [], end: [], checks: 0, abort: [], abortInSequence: false, depthMarker: null };
    return { mode, uart: [], uartFault: false, ring: [], written: 0, read: 0, reception: null };
  }

  constructor(private readonly state: Buep03eReceiverState) {}

  /** What could end the reception, or begin its count. Until then the characters can wait in the UART. */
  watch(): UartWatch | undefined {
    const { reception, mode } = this.state;
    if (!reception) return undefined;
    if (!reception.started) return { bytes: mode.start.slice(-1) };
    const { length, monitoringUs } = reception.command;
    return {
      bytes: [...mode.end.slice(-1), ...mode.abort],
      count: reception.checksDue ?? (length > 0 ? length - reception.count : undefined),
      gapUs: monitoringUs > 0 ? monitoringUs : undefined,
      timeoutAtUs: reception.deadlineUs,
    };
  }

  /** What the ring holds, oldest first. */
  contents(): number[] {
    const { ring, written } = this.state;
    const count = Math.min(written, ring.length);
    return Array.from({ length: count }, (_, i) => ring[(written - count + i) % ring.length]);
  }

  arrive(byte: number, garbled: boolean): void {
    const { state } = this;
    if (garbled || state.uart.length === UART_BUFFER_BYTES) state.uartFault = true;
    if (!state.uartFault) state.uart.push(byte);
  }

  begin(command: ReceiveCommand): void {
    const { state } = this;
    state.ring = new Array<number>(command.bufferBytes - USER_POINTER_BYTES).fill(0);
    state.written = state.read = 0;
    const started = state.mode.start.length === 0;
    state.reception = {
      command: { ...command },
      started,
      recent: [],
      count: 0,
      checksDue: null,
      deadlineUs: NEVER,
    };
  }

  stop(): void {
    this.state.reception = null;
  }

  /** Moves what the UART holds into the ring, and says so if that ends the reception. */
  drain(nowUs: number): ReceiveEnd | undefined {
    const { state } = this;
    const { reception } = state;
    if (!reception) return undefined;
    let end: ReceiveEnd | undefined;
    let taken = 0;
    while (!end && taken < state.uart.length) end = this.take(reception, state.uart[taken++], nowUs);
    state.uart.splice(0, taken);
    if (!end && state.uartFault) {
      this.reset(false);
      end = 'uart';
    }
    if (!end && nowUs >= reception.deadlineUs) end = 'complete';
    if (end) this.stop();
    return end;
  }

  reset(bothBuffers: boolean): void {
    this.state.uart = [];
    this.state.uartFault = false;
    if (bothBuffers) this.state.written = this.state.read = 0;
  }

  /** For DC: the user pointer, which is the place from 0 of the last character, and then the whole ring. */
  copy(): number[] | 'buffer-empty' | 'data-loss' {
    const { state } = this;
    if (state.written === state.read) return 'buffer-empty';
    if (state.written - state.read > state.ring.length) {
      state.written = state.read = 0;
      return 'data-loss';
    }
    state.read = state.written;
    return [(state.written - 1) % state.ring.length, 0, ...state.ring];
  }

  private take(reception: Reception, byte: number, nowUs: number): ReceiveEnd | undefined {
    const { mode } = this.state;
    const { monitoringUs, length } = reception.command;
    if (reception.recent.push(byte) > LONGEST_PATTERN) reception.recent.shift();
    const follows = (pattern: readonly number[]): boolean =>
      pattern.length > 0 && pattern.every((code, i) => reception.recent.at(i - pattern.length) === code);

    if (!reception.started && !follows(mode.start)) return undefined;
    if (monitoringUs > 0) reception.deadlineUs = nowUs + monitoringUs;
    for (const stored of reception.started ? [byte] : mode.start) {
      this.state.ring[this.state.written++ % this.state.ring.length] = stored;
      reception.count++;
    }
    if (!reception.started) {
      reception.started = true;
      reception.recent = [];
    } else if (reception.checksDue !== null) {
      reception.checksDue--;
    } else if (mode.abortInSequence ? follows(mode.abort) : mode.abort.includes(byte)) {
      return 'abort-character';
    } else if (follows(mode.end)) {
      reception.checksDue = mode.checks;
    }
    if (reception.checksDue !== null) return reception.checksDue === 0 ? 'complete' : undefined;
    return length > 0 && reception.count >= length ? 'complete' : undefined;
  }
}
