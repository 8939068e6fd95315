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
  /** A busy device asks for the same thing at every step, and need not go through a long burst again each time. */
  private search: { watch: UartWatch; stoppedAt: number } | undefined;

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

  watchUs(watch: UartWatch): number {
    const { bytes, count = Infinity, gapUs, pauseUs, timeoutAtUs = NEVER } = watch;
    const { characters, next } = this.state;
    if (next === characters.length || characters[next].atUs > timeoutAtUs) return timeoutAtUs;
    const counted = next + count - 1;
    for (let i = Math.max(next, Math.min(this.searchedFor(watch), counted)); ; i++) {
      const { atUs, byte, errors } = characters[i];
      const followingUs = i + 1 < characters.length ? characters[i + 1].atUs : NEVER;
      const endsRun = pauseUs !== undefined && followingUs > atUs + pauseUs;
      const matters = errors !== 0 || i >= counted || endsRun || bytes?.includes(byte);
      const deadlineUs = gapUs === undefined ? NEVER : atUs + gapUs;
      if (matters || followingUs === NEVER || followingUs > deadlineUs) {
        this.search = { watch, stoppedAt: i };
        return matters ? atUs : deadlineUs;
      }
    }
  }

  take(message: SerialBurst | SerialAmendment, nowUs: number): void {
    const { state } = this;
    this.search = undefined;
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

  /** No character before this index is one that the watch looks for. */
  private searchedFor({ bytes, gapUs, pauseUs }: UartWatch): number {
    if (!this.search) return 0;
    const { watch, stoppedAt } = this.search;
    return watch.bytes === bytes && watch.gapUs === gapUs && watch.pauseUs === pauseUs ? stoppedAt : 0;
  }

  private compact(): void {
    this.search = undefined;
    this.state.characters = this.state.characters.slice(this.state.next);
    this.state.next = 0;
  }
}
