import type { ChangeHistory, Place } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';

/** Changes are dated to a period of this length. Executing that period again gives the instant. */
const PERIOD_US = 5 * SECOND;
const PAGE_BYTES = 2048;

/** Memory counts in groups of four bytes here, and a mask has one bit for each of their 32. */
export interface ChangeLogState {
  period: number;
  /** The groups that changed in that period, and in which bits. */
  groups: number[];
  masks: number[];
  /** By group, pairs of a period and the bits that last changed in it, newest first. */
  readonly earlier: Record<number, number[]>;
}

export function emptyChangeLog(): ChangeLogState {
  return { period: 0, groups: [], masks: [], earlier: {} };
}

/** A CPU's memory is a whole number of groups. */
export function newMemory(bytes: number): Uint8Array {
  return new Uint8Array((bytes + 3) & ~3);
}

/**
 * Knows when each bit of a CPU's memory last changed. It is part of the state, so any snapshot can say so, however
 * long ago that was. A scan mostly changes what the scans before it changed: those groups are looked at one by one,
 * and one native comparison clears all the rest.
 */
export class ChangeLog implements ChangeHistory {
  private readonly shadow: Buffer;
  private readonly now: DataView;
  private readonly before: DataView;
  private watcher: { masks: ReadonlyMap<number, number>; listener: (t: number) => void } | undefined;

  /** `bitsOf` gives a place's bits, as 8 * byte + bit, or undefined if it does not lie in the memory. */
  constructor(
    private readonly memory: Uint8Array,
    private readonly state: ChangeLogState,
    private readonly bitsOf: (place: Place) => readonly number[] | undefined,
  ) {
    this.shadow = Buffer.from(memory);
    this.now = new DataView(memory.buffer, memory.byteOffset, memory.length);
    this.before = new DataView(this.shadow.buffer, this.shadow.byteOffset, memory.length);
  }

  /** Follows everything that the CPU does. */
  note(nowUs: number): void {
    const { state, shadow, memory } = this;
    const period = Math.floor(nowUs / PERIOD_US);
    if (period !== state.period) {
      if (shadow.equals(memory)) return;
      this.begin(period);
    }
    for (let at = 0; at < state.groups.length; at++) state.masks[at] |= this.take(state.groups[at], nowUs);
    if (!shadow.equals(memory)) this.findNewGroups(nowUs);
  }

  covers(place: Place): boolean {
    return this.bitsOf(place) !== undefined;
  }

  last(place: Place): { fromUs: number; horizonUs: number } | undefined {
    const { period, groups, masks, earlier } = this.state;
    let last = -1;
    for (const [group, mask] of this.masksOf(place)) {
      const pairs = [period, masks[groups.indexOf(group)] ?? 0, ...(earlier[group] ?? [])];
      for (let at = 0; at < pairs.length; at += 2) if (pairs[at + 1] & mask) last = Math.max(last, pairs[at]);
    }
    return last < 0 ? undefined : { fromUs: last * PERIOD_US, horizonUs: (last + 1) * PERIOD_US };
  }

  watch(place: Place, listener: (t: number) => void): void {
    this.watcher = { masks: this.masksOf(place), listener };
  }

  private take(group: number, nowUs: number): number {
    const value = this.now.getInt32(4 * group, true);
    const changed = value ^ this.before.getInt32(4 * group, true);
    if (changed === 0) return 0;
    this.before.setInt32(4 * group, value, true);
    if (this.watcher && changed & (this.watcher.masks.get(group) ?? 0)) this.watcher.listener(nowUs);
    return changed;
  }

  private findNewGroups(nowUs: number): void {
    const { state, shadow, memory } = this;
    for (let start = 0; start < memory.length; start += PAGE_BYTES) {
      const end = Math.min(start + PAGE_BYTES, memory.length);
      if (shadow.compare(memory, start, end, start, end) === 0) continue;
      for (let group = start / 4; group < end / 4; group++) {
        const changed = this.take(group, nowUs);
        if (changed === 0) continue;
        state.groups.push(group);
        state.masks.push(changed);
      }
    }
  }

  private begin(period: number): void {
    const { state } = this;
    state.groups.forEach((group, index) => {
      const mask = state.masks[index];
      const old = state.earlier[group] ?? [];
      const pairs = (state.earlier[group] = [state.period, mask]);
      for (let at = 0; at < old.length; at += 2)
        if (old[at + 1] & ~mask) pairs.push(old[at], old[at + 1] & ~mask);
    });
    Object.assign(state, { period, groups: [], masks: [] });
  }

  private masksOf(place: Place): Map<number, number> {
    const masks = new Map<number, number>();
    for (const bit of this.bitsOf(place) ?? [])
      masks.set(bit >> 5, (masks.get(bit >> 5) ?? 0) | (1 << (bit & 31)));
    return masks;
  }
}

/** The bits of a place whose area starts at that byte of the memory. */
export function bitsFrom(areaAt: number, { firstBit, bits }: Place): number[] {
  return Array.from({ length: bits }, (_, at) => 8 * areaAt + firstBit + at);
}
