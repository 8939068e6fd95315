import type { Place } from '@plctwin/device-kit';
import { ADDRESS, COUNTER_BYTES, COUNTERS } from '../memory/layout';
import type { Memory } from '../memory/memory';

export const MAX_COUNT = 8191;

/** The operations that act on a rising edge of RLO. Each has its own edge bit in the byte after the count. */
export const COUNTER_INPUTS = ['setCounter', 'countUp', 'countDown'] as const;
const EDGES = 2;

export function counterPlace(number: number): Place {
  return { area: `C${number}`, firstBit: 0, bits: 16, name: `C${number}` };
}

export class Counters {
  constructor(private readonly memory: Memory) {}

  peek(number: number): number {
    return this.memory.view.getUint16(addressOf(number), true);
  }

  value(number: number): number {
    const value = this.peek(number);
    this.memory.recorder?.read(counterPlace(number), value);
    return value;
  }

  /** A count stays between 0 and MAX_COUNT. */
  put(number: number, value: number): void {
    const count = Math.max(0, Math.min(value, MAX_COUNT));
    this.memory.recorder?.write(counterPlace(number), count, this.peek(number));
    this.memory.view.setUint16(addressOf(number), count, true);
  }

  drive(number: number, input: number, rlo: number, preset: number): void {
    const { bytes } = this.memory;
    const address = addressOf(number) + EDGES;
    if (((bytes[address] >> input) & 1) === rlo) return;
    bytes[address] ^= 1 << input;
    if (!rlo) return;
    const kind = COUNTER_INPUTS[input];
    this.put(number, kind === 'setCounter' ? preset : this.value(number) + (kind === 'countUp' ? 1 : -1));
  }

  clearFirst(count = COUNTERS): void {
    for (let number = 0; number < count; number++) if (this.peek(number)) this.put(number, 0);
    this.memory.bytes.fill(0, ADDRESS.counters, addressOf(count));
  }
}

function addressOf(number: number): number {
  return ADDRESS.counters + number * COUNTER_BYTES;
}
