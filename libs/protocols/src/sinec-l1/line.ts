import { type Context, MS, NEVER } from '@plctwin/kernel';
import { serialFormat, type Uart } from '../serial';
import { decodeL1, encodeL1, type L1Telegram, MAX_TELEGRAM_BYTES } from './telegram';

export const L1_FORMAT = serialFormat('9600-8E1');
/** Three and a half characters of silence end a telegram. */
const GAP_US = 4 * MS;

export interface L1LineState {
  bytes: number[];
  garbled: boolean;
  /** When the telegram that is coming in ends, unless another character arrives. */
  endsAtUs: number;
}

export function l1LineState(): L1LineState {
  return { bytes: [], garbled: false, endsAtUs: NEVER };
}

export type Heard = Required<L1Telegram> | 'garbled';

/** Whole telegrams over a serial port, at one wake-up for each. */
export class L1Line {
  constructor(
    private readonly state: L1LineState,
    readonly uart: Uart,
  ) {}

  get isQuiet(): boolean {
    return this.state.endsAtUs === NEVER;
  }

  /** `silentUntilUs` counts only if no telegram has begun by then. */
  dueUs(silentUntilUs = NEVER): number {
    return this.uart.watchUs({
      gapUs: GAP_US,
      timeoutAtUs: this.isQuiet ? silentUntilUs : this.state.endsAtUs,
    });
  }

  /** Returns the time of its last stop bit. */
  say(telegram: L1Telegram, context: Context): number {
    return this.uart.send(encodeL1(telegram), context);
  }

  /** The next telegram that has ended by now. */
  hear(nowUs: number): Heard | undefined {
    const { state, uart } = this;
    for (let character; (character = uart.read(Math.min(nowUs, state.endsAtUs)));) {
      if (character.errors !== 0 || state.bytes.length === MAX_TELEGRAM_BYTES) state.garbled = true;
      else state.bytes.push(character.byte);
      state.endsAtUs = character.atUs + GAP_US;
    }
    if (state.endsAtUs > nowUs) return undefined;
    const telegram = state.garbled ? undefined : decodeL1(state.bytes);
    Object.assign(state, l1LineState());
    return telegram ?? 'garbled';
  }
}
