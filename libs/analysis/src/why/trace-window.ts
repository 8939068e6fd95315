import type { Access, Place, Program, TracedStep } from '@plctwin/device-kit';
import { changes, overlaps, seenIn, type Write } from './places';

/** An S5's load pushes ACCU 1 into ACCU 2. That is all that it takes from ACCU 1, and all that ACCU 2 gets. */
const PUSH = { from: 'ACCU 1', to: 'ACCU 2' } as const;

/** An operand that a step of the window read. */
export interface Reading extends Access {
  readonly index: number;
}

/** A write by a step of the window. */
export interface Writing extends Write {
  readonly index: number;
}

/** The steps of one CPU in its last two scans up to an instant. What is new in a scan shows against the one before. */
export class TraceWindow {
  /** By step: the same statement, reached by the same calls, in the scan before; -1 if it did not run there. */
  private readonly priors: Int32Array;
  /** By step: where its scan begins, and whether the window also holds the scan before. */
  private readonly scans: { start: number; hasPrior: boolean }[] = [];

  constructor(
    readonly device: string,
    readonly program: Program,
    readonly fromUs: number,
    readonly steps: readonly TracedStep[],
  ) {
    this.priors = new Int32Array(steps.length).fill(-1);
    // A timed interrupt is compared with the last timed interrupt, so scans are told apart by their first block.
    const lastByBlock = new Map<string, Map<string, number>>();
    let scan = { start: 0, hasPrior: false };
    let seen: Map<string, number> | undefined;
    let earlier: Map<string, number> | undefined;
    const passes = new Map<string, number>();
    const calls: string[] = [];
    steps.forEach(({ origin }, index) => {
      if (origin.kind === 'scan') [scan, seen] = [{ start: index, hasPrior: false }, undefined];
      this.scans.push(scan);
      if (origin.kind !== 'statement') return;
      if (!seen) {
        earlier = lastByBlock.get(origin.block);
        lastByBlock.set(origin.block, (seen = new Map<string, number>()));
        scan.hasPrior = earlier !== undefined;
        passes.clear();
      }
      const path = (calls[origin.depth] =
        `${calls[origin.depth - 1] ?? ''}/${origin.block} ${origin.address} ${origin.text}`);
      const pass = (passes.get(path) ?? 0) + 1;
      passes.set(path, pass);
      seen.set(`${path} ${pass}`, index);
      this.priors[index] = earlier?.get(`${path} ${pass}`) ?? -1;
    });
  }

  ranBefore(index: number): boolean {
    return this.priors[index] >= 0;
  }

  /** Whether the same statement read something else in the scan before. */
  isNew({ index, place, value }: Reading): boolean {
    const same = (read: Access): boolean => read.place.name === place.name && read.value === value;
    return this.ranBefore(index) && !this.steps[this.priors[index]].reads.some(same);
  }

  /** The operands that went into a step, by way of whatever registers; the last one read comes first. */
  operandsOf(index: number): Reading[] {
    return this.slice(index).operands;
  }

  /** The branch at which this scan took another way than the one before, to a step or to what went into it. */
  turningOf(index: number): number | undefined {
    const { start, hasPrior } = this.scans[index];
    if (!hasPrior) return undefined;
    const { sources } = this.slice(index);
    const unusual = sources.find((at) => !this.ranBefore(at));
    for (
      let at = (unusual ?? index) - 1;
      at > (unusual === undefined ? sources[sources.length - 1] : start);
      at--
    ) {
      if (!this.ranBefore(at)) continue;
      if (unusual !== undefined) return this.isBranch(at) ? at : undefined;
      if (this.isBranch(at) && this.steps[at].reads.some((read) => this.isNew({ ...read, index: at })))
        return at;
    }
    return undefined;
  }

  /** The last branch before a statement in its own block, or else in those that called it. */
  branchBefore(index: number): number | undefined {
    let depth = this.depthOf(index);
    for (let at = index - 1; at > this.scans[index].start; at--) {
      if (this.depthOf(at) > depth) continue;
      depth = this.depthOf(at);
      if (this.isBranch(at)) return at;
    }
    return undefined;
  }

  /** The last write before step `beforeIndex` that changed a place. */
  lastChange(place: Place, beforeIndex = this.steps.length): Writing | undefined {
    return this.lastWrite(place, beforeIndex, (write) => changes(place, write, this.program));
  }

  /**
   * The write that an operand had its value from. That is its last change, unless the same value was just written
   * for a new reason, as happens with a scratch word, a buffer or a module's next block.
   */
  sourceOf({ place, index }: Reading): Writing | undefined {
    return this.lastWrite(place, index, (write, at) => {
      if (changes(place, write, this.program)) return true;
      if (this.steps[at].origin.kind === 'module') return place.bits > 1 && !this.ranBefore(index);
      if (
        this.steps[at].origin.kind !== 'statement' ||
        at < this.scans[index].start ||
        !this.scans[at].hasPrior
      )
        return false;
      if (!this.ranBefore(at)) return write.place.bits > 1;
      return this.steps[this.priors[at]].writes.some(
        (old) => old.place.name === write.place.name && old.value !== write.value,
      );
    });
  }

  lastWrite(
    place: Place,
    beforeIndex = this.steps.length,
    counts: (write: Write, index: number) => boolean = (): boolean => true,
  ): Writing | undefined {
    for (let index = beforeIndex - 1; index >= 0; index--) {
      const write = this.steps[index].writes.find((one) => overlaps(one.place, place) && counts(one, index));
      if (write) return { ...seenIn(place, write, this.program), index };
    }
    return undefined;
  }

  /** `sources` are the step itself and those that filled the registers for it, last first. */
  private slice(index: number): { operands: Reading[]; sources: number[] } {
    const operands = new Map<string, Reading>();
    const needed = new Set<string>();
    const sources = [index];
    const take = (at: number, reads: readonly Access[]): void => {
      for (const read of reads) {
        if (read.place.register) needed.add(read.place.name);
        else if (!operands.has(read.place.name)) operands.set(read.place.name, { ...read, index: at });
      }
    };
    take(index, this.steps[index].reads);
    for (let at = index - 1; at > this.scans[index].start && needed.size > 0; at--) {
      const { reads, writes } = this.steps[at];
      const met = writes.filter(({ place }) => needed.delete(place.name)).map(({ place }) => place.name);
      const isPush =
        writes.some(({ place }) => place.name === PUSH.to) &&
        !reads.some(({ place }) => place.name === PUSH.to);
      const decides = ({ place }: Access): boolean =>
        met.some((name) => !isPush || (name === PUSH.to) === (place.name === PUSH.from));
      take(at, reads.filter(decides));
      if (met.length > 0) sources.push(at);
    }
    return { operands: [...operands.values()], sources };
  }

  private isBranch(index: number): boolean {
    const { origin } = this.steps[index];
    return origin.kind === 'statement' && origin.branch === true;
  }

  private depthOf(index: number): number {
    const { origin } = this.steps[index];
    return origin.kind === 'statement' ? origin.depth : Infinity;
  }
}
