/** What a CPU of any family offers to analysis: its listing, and its execution statement by statement. */
export interface Program {
  readonly scanUs: number;
  /** Which byte of a word lies first in its area. */
  readonly wordOrder: 'high byte first' | 'low byte first';
  readonly changes: ChangeHistory;
  /** What each tag last reported. */
  tags(): ReadonlyMap<string, number | null>;
  listing(): readonly ListedBlock[];
  /** The place of an operand, symbol or tag; undefined if there is no such thing. */
  locate(operand: string): Place | undefined;
  /** The symbol or tag of a place, if it has one. */
  symbol(place: Place): string | undefined;
  /**
   * Reports every step from now on, until it is called with undefined. Tracing changes no event and no state, and
   * a traced CPU does not sleep.
   */
  trace(observer: ((step: TracedStep) => void) | undefined): void;
}

/** When places changed, as seen between two scans. */
export interface ChangeHistory {
  /** False for registers, job tables and whatever else does not lie in the CPU's memory. */
  covers(place: Place): boolean;
  /** A few seconds within which the place last changed; undefined if it has not since the program was loaded. */
  last(place: Place): { fromUs: number; horizonUs: number } | undefined;
  /** Reports the time of each change from now on. One place is watched at a time. */
  watch(place: Place, listener: (t: number) => void): void;
}

export interface ListedBlock {
  readonly block: string;
  readonly statements: readonly { address: number; label?: string; text: string; comment?: string }[];
}

/**
 * A run of bits in one area of a CPU. Two places are the same memory where their areas are equal and their runs
 * overlap. Registers are areas too (RLO, ACCU 1, A), and so is each timer and each counter.
 */
export interface Place {
  readonly area: string;
  readonly firstBit: number;
  readonly bits: number;
  /** As a listing would print it: `F 10.3`, `DB10.DW3`, `RLO`. */
  readonly name: string;
  readonly register?: boolean;
}

export interface Access {
  readonly place: Place;
  readonly value: number;
}

/** One statement that ran, or one thing that the CPU's system did to its memory. */
export interface TracedStep {
  readonly t: number;
  readonly origin:
    | { kind: 'statement'; block: string; address: number; text: string; depth: number; branch?: boolean }
    /** A `set` from outside. */
    | { kind: 'input' }
    /** Words taken from a module or given to it. */
    | { kind: 'module'; module: string }
    /** A scan begins, a timer runs out, a restart clears memory. */
    | { kind: 'scan' | 'system'; text: string };
  /** For a timer that counts down or runs out: when it was started. */
  readonly startedUs?: number;
  /** What decided the step's effect. For a conditional jump, call or block end (`branch`), what decided the path. */
  readonly reads: readonly Access[];
  readonly writes: readonly (Access & { readonly before: number })[];
  /** After a statement: RLO and the accumulators or registers. */
  readonly registers?: Readonly<Record<string, number>>;
}
