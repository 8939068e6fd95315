import { NEVER } from '@plctwin/kernel';
import { burstUs } from './format';
import type { SerialAmendment, SerialBurst, SerialCharacter } from './messages';

/** A port that nobody reads forgets its oldest characters past this many. */
const MAX_UNREAD = 65_536;

/** The characters that are known to arrive, in order. Those before `next` have been read. */
export interface UartReceiverState {
  characters: SerialCharacter[];
  next: number;
}

/** What a lazy receiver must be woken for. A character with an error always counts. */
export interface UartWatch {
  /** Any of these characters. */
  readonly bytes?: readonly number[];
  /** That many unread characters. */
  readonly count?: number;
  /** Silence of this length after any unread character. */
  readonly gapUs?: number;
  /** The last character before a silence longer than this, as soon as it arrives. Only an observer knows that. */
  readonly pauseUs?: number;
  /** A deadline that is already running, and that the next character lifts if it arrives by then. */
  readonly timeoutAtUs?: number;
}

export class UartReceiver {
  constructor(private readonly state: UartReceiverState) {}

  peek(): SerialCharacter | undefined {
    return this.state.characters[this.state.next];
  }

  read(nowUs: number): SerialCharacter | undefined {
    const { state } = this;
    if (state.next === state.characters.length || state.characters[state.next].atUs > nowUs) return undefined;
    const character = state.characters[state.next++];
    if (state.next === state.characters.length) this.compact();
    return character;
  }

  watchUs({ bytes, count = Infinity, gapUs, pauseUs, timeoutAtUs = NEVER }: UartWatch): number {
    const { characters, next } = this.state;
    let deadlineUs = timeoutAtUs;
    for (let i = next; i < characters.length && characters[i].atUs <= deadlineUs; i++) {
      const { atUs, byte, errors } = characters[i];
      if (errors !== 0 || i - next + 1 >= count || bytes?.includes(byte)) return atUs;
      if (pauseUs !== undefined && (characters[i + 1]?.atUs ?? NEVER) > atUs + pauseUs) return atUs;
      deadlineUs = gapUs === undefined ? NEVER : atUs + gapUs;
    }
    return deadlineUs;
  }

  take(message: SerialBurst | SerialAmendment, nowUs: number): void {
    const { state } = this;
    state.next = Math.max(state.next, state.characters.length - MAX_UNREAD);
    if (state.next * 2 > state.characters.length) this.compact();
    const { characters } = state;
    if (message.kind === 'burst') {
      const { bytes, format, startUs } = message;
      for (let i = 0; i < bytes.length; i++) {
        characters.push({
          atUs: Math.max(nowUs, startUs + burstUs(format, i + 1)),
          byte: bytes[i],
          errors: 0,
        });
      }
      return;
    }
    const fromUs = Math.max(message.fromUs, nowUs + 1);
    characters.length = Math.max(state.next, characters.findLastIndex(({ atUs }) => atUs < fromUs) + 1);
    for (const { atUs, byte, errors } of message.characters) {
      characters.push({ atUs: Math.max(nowUs, atUs), byte, errors });
    }
  }

  private compact(): void {
    this.state.characters = this.state.characters.slice(this.state.next);
    this.state.next = 0;
  }
}
