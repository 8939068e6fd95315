import { MS, NEVER, SECOND } from '@plctwin/kernel';
import { fromBcd, toBcd } from '../mc5/constants';
import { OPERAND_KINDS, TIMER_STATUS_BIT } from '../mc5/operands';
import { AT, COUNT_MASK, putWord, wordAt } from './memory';

/** The five timers of STEP 5 (S5-115U manual, 8.1.4). Each runs for exactly its time. */

export const TIMER_COUNT = OPERAND_KINDS.T.last + 1;
const BASES_US = [10 * MS, 100 * MS, SECOND, 10 * SECOND];

/** The manual gives the count and the time base in a timer's word. The other bits are the twin's own. */
const ENABLE_EDGE = 0x0400;
const START_EDGE = 0x0800;
const BASE_MASK = 0x3000;
const RUNNING = 0x4000;
const STATUS = 1 << TIMER_STATUS_BIT;
const EDGES = ENABLE_EDGE | START_EDGE;

export interface TimersState {
  /** The time that the words in memory show. */
  clockUs: number;
  /** No word changes by itself before this. */
  nextCountUs: number;
  /** No timer from this number on has ever run. */
  unusedFrom: number;
  readonly startedUs: Float64Array;
  readonly endUs: Float64Array;
  /** The status that each timer takes when it runs out. */
  readonly finalStatus: Uint8Array;
}

export function idleTimers(): TimersState {
  return {
    clockUs: 0,
    nextCountUs: NEVER,
    unusedFrom: 0,
    startedUs: new Float64Array(TIMER_COUNT),
    endUs: new Float64Array(TIMER_COUNT),
    finalStatus: new Uint8Array(TIMER_COUNT),
  };
}

export function timerBaseUs(word: number): number {
  return BASES_US[(word & BASE_MASK) >> 12];
}

export function isTimerRunning(word: number): boolean {
  return (word & RUNNING) !== 0;
}

export class Timers {
  /** Set when a deadline moves, which the memory need not show. */
  restarted = false;
  /** The first change of a count that has been looked at. */
  watchedUs = NEVER;
  /** Told of each change but those of the edge flags; with `startedUs` if time alone made it. */
  observer: ((timer: number, before: number, startedUs?: number) => void) | undefined = undefined;

  constructor(
    private readonly memory: Uint8Array,
    readonly state: TimersState,
  ) {}

  /** True if a timer has run out. */
  advanceTo(timeUs: number): boolean {
    const { state } = this;
    if (timeUs <= state.clockUs) return false;
    state.clockUs = timeUs;
    if (timeUs < state.nextCountUs) return false;
    state.nextCountUs = NEVER;
    let hasRunOut = false;
    for (let timer = 0; timer < state.unusedFrom; timer++) {
      if (!this.isRunning(timer)) continue;
      const before = this.word(timer);
      const word = this.wordAtTime(timer, timeUs);
      this.put(timer, word);
      state.nextCountUs = Math.min(state.nextCountUs, this.nextCountUs(timer));
      if (word !== before) this.observer?.(timer, before, state.startedUs[timer]);
      hasRunOut ||= !isTimerRunning(word);
    }
    return hasRunOut;
  }

  /** The word as it is at that time, whether or not the memory has been brought up to it. */
  wordAtTime(timer: number, timeUs: number): number {
    const word = this.word(timer);
    if (!isTimerRunning(word) || timeUs < this.state.clockUs) return word;
    const leftUs = this.state.endUs[timer] - timeUs;
    if (leftUs <= 0) return (word & (EDGES | BASE_MASK)) | (this.state.finalStatus[timer] ? STATUS : 0);
    return (word & ~COUNT_MASK) | Math.ceil(leftUs / timerBaseUs(word));
  }

  nextExpiryUs(): number {
    let earliestUs = NEVER;
    if (this.state.nextCountUs === NEVER) return earliestUs;
    for (let timer = 0; timer < this.state.unusedFrom; timer++) {
      if (this.isRunning(timer)) earliestUs = Math.min(earliestUs, this.state.endUs[timer]);
    }
    return earliestUs;
  }

  /** For whoever looks at the count, and must therefore be woken when it changes. */
  watch(timer: number): number {
    this.watchedUs = Math.min(this.watchedUs, this.nextCountUs(timer));
    return this.word(timer);
  }

  bcd(timer: number): number {
    const word = this.watch(timer);
    return (word & BASE_MASK) | (toBcd(word & COUNT_MASK) & 0xfff);
  }

  /** A word written from elsewhere. A timer that runs carries on from its new count. */
  overwrite(timer: number, word: number): void {
    const before = this.word(timer);
    if (word === before) return;
    this.put(timer, word);
    if (isTimerRunning(word) && (word ^ before) & (RUNNING | BASE_MASK | COUNT_MASK))
      this.runFromCount(timer);
  }

  /** In STOP the timers stand still. */
  freeze(): void {
    for (let timer = 0; timer < TIMER_COUNT; timer++) this.put(timer, this.word(timer) & ~RUNNING);
    this.state.nextCountUs = NEVER;
  }

  pulse(timer: number, rlo: number, time: number): void {
    if (this.edge(timer, rlo) > 0) this.start(timer, time, STATUS, 0);
    else if (!rlo) this.stop(timer, 0);
  }

  extendedPulse(timer: number, rlo: number, time: number): void {
    if (this.edge(timer, rlo) > 0) this.start(timer, time, STATUS, 0);
  }

  onDelay(timer: number, rlo: number, time: number): void {
    if (this.edge(timer, rlo) > 0) this.start(timer, time, 0, 1);
    else if (!rlo) this.stop(timer, 0);
  }

  storedOnDelay(timer: number, rlo: number, time: number): void {
    if (this.edge(timer, rlo) > 0) this.start(timer, time, this.word(timer) & STATUS, 1);
  }

  offDelay(timer: number, rlo: number, time: number): void {
    if (this.edge(timer, rlo) < 0) this.start(timer, time, STATUS, 0);
    else if (rlo) this.stop(timer, STATUS);
  }

  reset(timer: number, rlo: number): void {
    if (rlo) this.stop(timer, 0);
  }

  /** A leading edge makes the next start operation see an edge of its own. */
  enable(timer: number, rlo: number): void {
    const word = this.word(timer);
    if (!rlo) this.put(timer, word & ~ENABLE_EDGE);
    else if (!(word & ENABLE_EDGE)) this.put(timer, (word | ENABLE_EDGE) & ~START_EDGE);
  }

  /** 1 for a leading edge, -1 for a trailing one. */
  private edge(timer: number, rlo: number): number {
    const word = this.word(timer);
    const edge = rlo - (word & START_EDGE ? 1 : 0);
    if (edge !== 0) this.put(timer, word ^ START_EDGE);
    return edge;
  }

  private start(timer: number, time: number, status: number, finalStatus: number): void {
    const before = this.word(timer);
    this.put(
      timer,
      (before & EDGES) | status | RUNNING | (time & BASE_MASK) | Math.min(999, fromBcd(time & 0xfff)),
    );
    this.state.finalStatus[timer] = finalStatus;
    this.runFromCount(timer);
    this.observer?.(timer, before);
  }

  private runFromCount(timer: number): void {
    const { state } = this;
    const word = this.word(timer);
    state.unusedFrom = Math.max(state.unusedFrom, timer + 1);
    state.startedUs[timer] = state.clockUs;
    state.endUs[timer] = state.clockUs + (word & COUNT_MASK) * timerBaseUs(word);
    this.put(timer, this.wordAtTime(timer, state.clockUs));
    state.nextCountUs = Math.min(state.nextCountUs, this.nextCountUs(timer));
    this.restarted = true;
  }

  private stop(timer: number, status: number): void {
    const before = this.word(timer);
    if ((before & ~EDGES) === status) return;
    this.put(timer, (before & EDGES) | status);
    this.observer?.(timer, before);
  }

  private nextCountUs(timer: number): number {
    const word = this.word(timer);
    return isTimerRunning(word)
      ? this.state.endUs[timer] - ((word & COUNT_MASK) - 1) * timerBaseUs(word)
      : NEVER;
  }

  private isRunning(timer: number): boolean {
    return isTimerRunning(this.memory[AT.timers + 2 * timer] << 8);
  }

  private word(timer: number): number {
    return wordAt(this.memory, AT.timers + 2 * timer);
  }

  private put(timer: number, word: number): void {
    putWord(this.memory, AT.timers + 2 * timer, word);
  }
}
