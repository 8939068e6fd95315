import type { Counters } from '../cpu/counters';
import type { Timers } from '../cpu/timers';
import type { Memory } from '../memory/memory';
import type { Tracer } from './tracer';

/** What generated code and the CPU around it agree on. */

export const MAX_CALL_DEPTH = 32;

/** The variables of generated code, after the registers 0 to 3. Each open bracket keeps two more from `outer` on. */
export const LOCAL = { rlo: 4, or: 5, dataModule: 6, outer: 7 } as const;

export const FAULTS = ['watchdog', 'nesting', 'no-data-module', 'data', 'pointer', 'halt'] as const;
export type FaultName = (typeof FAULTS)[number];

/** What a module's function returns. A part that hands over to another adds that part's number to `toPart`. */
export const EXIT = { module: 0, program: 1, fault: 2, toPart: 3 } as const;

/**
 * The places in `Machine.control`. `depth` to `or` are as the last function left them; after a fault, `label` is made
 * of its site and its place in FAULTS. From `callers` on lies the site of the call made at each depth.
 */
export const CONTROL = { statementsLeft: 0, depth: 1, dataModule: 2, label: 3, or: 4, callers: 5 } as const;

export interface Machine {
  readonly memory: Memory;
  readonly timers: Timers;
  readonly counters: Counters;
  readonly control: Int32Array;
  /** Runs one of BUILT_INS. Each parameter is an address, or the complement of a constant. */
  builtIn(target: number, parameters: readonly number[]): void;
  readonly tracer?: Tracer;
}

/** `dataModule` is the active one, or -1. */
export type ModuleFunction = (depth: number, dataModule: number) => number;
