import type { ClockChange, ClockState } from '@plctwin/bus';
import { MS, SECOND } from '@plctwin/kernel';

/** Virtual time may run this far ahead of the commit at speed 1; then it waits. */
const RUN_AHEAD_US = 2 * SECOND;
const MAX_RUN_AHEAD_US = 60 * SECOND;

/** Ties virtual time to the wall clock. Nothing else in a run depends on wall time. */
export class Pacer {
  private originUs = 0;
  private originMs = 0;
  private started = false;
  private readonly sleepers = new Set<() => void>();

  constructor(
    private speed: number | 'max',
    private paused: boolean,
  ) {}

  /** How far the cells may run now. A cell that has fallen behind runs flat out until it is here. */
  get limitUs(): number {
    if (this.paused || !this.started) return this.originUs;
    if (this.speed === 'max') return Infinity;
    return this.originUs + Math.floor((performance.now() - this.originMs) * MS * this.speed);
  }

  get runAheadUs(): number {
    return this.speed === 'max'
      ? MAX_RUN_AHEAD_US
      : Math.min(Math.ceil(RUN_AHEAD_US * Math.max(1, this.speed)), MAX_RUN_AHEAD_US);
  }

  /** Time without events is committed in steps of this length. Somebody who steps a paused clock waits for each. */
  get progressUs(): number {
    return this.paused ? 1 : this.runAheadUs / 4;
  }

  start(fromUs: number, tickMs: number): void {
    this.started = true;
    this.rebase(fromUs);
    setInterval(() => this.tick(), tickMs).unref();
  }

  /** `nowUs` is how far the foremost cell has come. */
  change({ speed, paused, stepToUs }: ClockChange, nowUs: number): ClockState {
    if (speed !== undefined || paused !== undefined || stepToUs !== undefined) {
      this.speed = speed ?? this.speed;
      this.paused = stepToUs !== undefined || (paused ?? this.paused);
      this.rebase(Math.max(nowUs, stepToUs ?? 0));
    }
    return {
      speed: this.speed,
      paused: this.paused,
      nowUs: this.paused ? Math.max(nowUs, this.originUs) : nowUs,
    };
  }

  /** Calls back at the next tick. */
  onTick(wake: () => void): void {
    this.sleepers.add(wake);
  }

  private rebase(fromUs: number): void {
    this.originUs = fromUs;
    this.originMs = performance.now();
  }

  private tick(): void {
    const sleepers = [...this.sleepers];
    this.sleepers.clear();
    for (const wake of sleepers) wake();
  }
}
