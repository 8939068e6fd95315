import type { Place } from '@plctwin/device-kit';
import { MS, NEVER, SECOND } from '@plctwin/kernel';
import type { TimerKind } from '../listing/program';
import { ADDRESS, TIMER_BYTES, TIMERS } from '../memory/layout';
import type { Memory } from '../memory/memory';

/** A time is a value and, above it, a base. K60.2 is a minute (R500MAP manual, 14). */
export const TIME_VALUE_BITS = 10;
export const TIME_BASES_US = [10 * MS, 100 * MS, SECOND, 10 * SECOND] as const;

export const TIMER_KINDS: readonly TimerKind[] = [
  'pulse',
  'extendedPulse',
  'onDelay',
  'latchedOnDelay',
  'offDelay',
];

/** The bytes of one timer. It runs while `dueUs` is not 0. */
const [STATUS, LAST_INPUT, STATUS_WHEN_DUE, BASE, DUE_US, STARTED_US] = [0, 1, 2, 3, 4, 12];

export function timerPlace(number: number): Place {
  return { area: `T${number}`, firstBit: 0, bits: 1, name: `T${number}` };
}

/** A timer runs out between two scans, so a scan sees one status throughout unless it changes it itself. */
export class Timers {
  nowUs = 0;
  /** Set when a scan reads the value of a running timer: the next scan may see another. */
  watched = false;

  constructor(private readonly memory: Memory) {}

  /** No timer runs out before this. */
  get dueUs(): number {
    return this.memory.view.getFloat64(ADDRESS.firstTimerDue, true) || NEVER;
  }

  peek(number: number): number {
    return this.memory.bytes[addressOf(number) + STATUS];
  }

  status(number: number): number {
    const status = this.peek(number);
    this.memory.recorder?.read(timerPlace(number), status);
    return status;
  }

  /** What is left, in the units of its base. */
  value(number: number): number {
    const remainingUs = this.remainingUs(number, this.nowUs);
    this.status(number);
    if (remainingUs > 0) this.watched = true;
    return Math.ceil(remainingUs / TIME_BASES_US[this.memory.bytes[addressOf(number) + BASE]]);
  }

  remainingUs(number: number, nowUs: number): number {
    return Math.max(0, this.dueOf(number) - nowUs);
  }

  /** A start operation, which acts on the edges of RLO. */
  drive(number: number, kindIndex: number, rlo: number, time: number): void {
    const { bytes } = this.memory;
    if (bytes[addressOf(number) + LAST_INPUT] === rlo) return;
    bytes[addressOf(number) + LAST_INPUT] = rlo;
    const kind = TIMER_KINDS[kindIndex];
    if (kind === 'offDelay') {
      if (rlo) this.stop(number, 1);
      else if (this.peek(number)) this.start(number, time, 1, 0);
    } else if (!rlo) {
      if (kind === 'pulse' || kind === 'onDelay') this.stop(number, 0);
    } else if (kind === 'pulse' || kind === 'extendedPulse') {
      this.start(number, time, 1, 0);
    } else {
      this.start(number, time, kind === 'onDelay' ? 0 : this.peek(number), 1);
    }
  }

  stop(number: number, status: number): void {
    this.memory.view.setFloat64(addressOf(number) + DUE_US, 0, true);
    this.setStatus(number, status);
  }

  /** Moves the clock on, and lets the timers run out that are due. */
  advance(nowUs: number): void {
    this.nowUs = nowUs;
    if (nowUs < this.dueUs) return;
    const { bytes, view, recorder } = this.memory;
    view.setFloat64(ADDRESS.firstTimerDue, 0, true);
    for (let number = 0; number < TIMERS; number++) {
      const dueUs = this.dueOf(number);
      if (dueUs > nowUs) this.expect(dueUs);
      else if (dueUs > 0) {
        this.status(number);
        this.stop(number, bytes[addressOf(number) + STATUS_WHEN_DUE]);
        recorder?.step(
          { kind: 'system', text: `T${number} runs out` },
          undefined,
          view.getFloat64(addressOf(number) + STARTED_US, true),
        );
      }
    }
  }

  clear(): void {
    for (let number = 0; number < TIMERS; number++) if (this.peek(number)) this.setStatus(number, 0);
    this.memory.bytes.fill(0, ADDRESS.firstTimerDue, addressOf(TIMERS));
  }

  private start(number: number, time: number, status: number, statusWhenDue: number): void {
    const { bytes, view } = this.memory;
    const base = (time >> TIME_VALUE_BITS) & 3;
    const durationUs = (time & (2 ** TIME_VALUE_BITS - 1)) * TIME_BASES_US[base];
    if (durationUs === 0) return this.stop(number, statusWhenDue);
    bytes[addressOf(number) + BASE] = base;
    bytes[addressOf(number) + STATUS_WHEN_DUE] = statusWhenDue;
    view.setFloat64(addressOf(number) + DUE_US, this.nowUs + durationUs, true);
    view.setFloat64(addressOf(number) + STARTED_US, this.nowUs, true);
    this.setStatus(number, status);
    this.expect(this.nowUs + durationUs);
  }

  private expect(dueUs: number): void {
    if (dueUs < this.dueUs) this.memory.view.setFloat64(ADDRESS.firstTimerDue, dueUs, true);
  }

  private dueOf(number: number): number {
    return this.memory.view.getFloat64(addressOf(number) + DUE_US, true);
  }

  private setStatus(number: number, status: number): void {
    this.memory.recorder?.write(timerPlace(number), status, this.peek(number));
    this.memory.bytes[addressOf(number) + STATUS] = status;
  }
}

function addressOf(number: number): number {
  return ADDRESS.timers + number * TIMER_BYTES;
}
