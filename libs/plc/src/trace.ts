import type { Access, Place, TracedStep } from '@plctwin/device-kit';

export function registerPlace(name: string, bits: number): Place {
  return { area: name, firstBit: 0, bits, name, register: true };
}

/**
 * Gathers the reads and writes of one step after another. A family's code generator has one accessor for each
 * kind of operand; when it generates the traced variant, the accessors also call `read` and `write`.
 */
export class StepRecorder {
  nowUs = 0;
  private reads: Access[] = [];
  private writes: (Access & { before: number })[] = [];

  constructor(private readonly observer: (step: TracedStep) => void) {}

  /** Returns `value`, so that it can stand in an expression. What the step itself wrote is not a read. */
  read(place: Place, value: number): number {
    const isSame = (access: Access): boolean => access.place.name === place.name;
    if (!this.reads.some(isSame) && !this.writes.some(isSame)) this.reads.push({ place, value });
    return value;
  }

  /** Returns `value`. */
  write(place: Place, value: number, before: number): number {
    const earlier = this.writes.findIndex((access) => access.place.name === place.name);
    if (earlier < 0) this.writes.push({ place, value, before });
    else this.writes[earlier] = { place, value, before: this.writes[earlier].before };
    return value;
  }

  /** Reports all that was read and written since the last step. */
  step(origin: TracedStep['origin'], registers?: TracedStep['registers'], startedUs?: number): void {
    const { reads, writes } = this;
    this.reads = [];
    this.writes = [];
    this.observer({
      t: this.nowUs,
      origin,
      reads,
      writes,
      ...(registers && { registers }),
      ...(startedUs !== undefined && { startedUs }),
    });
  }
}
