import type { Fault } from '../cpu/faults';
import type { BlockType } from '../mc5/block';
import type { CompiledProgram, Entry, Routine } from './routine';

export interface Call {
  readonly type: BlockType;
  /** Undefined after a DO, which leaves the number in the processor. */
  readonly number: number | undefined;
  readonly actuals: readonly number[];
}

/** One way out of a compiled function. It remembers where it led, so that it is looked up only once. */
export class Exit {
  private callee: Routine | null | undefined = undefined;
  private entry: Entry | undefined = undefined;

  constructor(
    /** `computed` is a jump whose target the processor holds, and `stop` is STP. */
    readonly kind: 'goto' | 'computed' | 'call' | 'end' | 'stop' | Fault,
    /** The statement that leaves. */
    readonly address: number,
    /** Those run but not yet taken off the budget. */
    readonly statements: number,
    /** Where the block goes on. */
    private readonly next: number,
    private readonly call: Call | undefined,
  ) {}

  entryIn(routine: Routine): Entry {
    return (this.entry ??= routine.entry(this.next));
  }

  /** Null for a block that is not loaded. */
  calleeIn(program: CompiledProgram, computedNumber: number): Routine | null {
    if (this.callee !== undefined) return this.callee;
    const { type, number, actuals } = this.call as Call;
    const callee = program.routine(type, number ?? computedNumber, actuals) ?? null;
    if (number !== undefined) this.callee = callee;
    return callee;
  }

  calls(type: BlockType, number: number, computedNumber: number): boolean {
    return this.call?.type === type && (this.call.number ?? computedNumber) === number;
  }
}
