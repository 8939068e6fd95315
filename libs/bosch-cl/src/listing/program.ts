import type { Field } from '../memory/field';

/** A program that has been read and checked. It is JSON, and all that the compiler gets. */

export type Width = 1 | 8 | 16;

export const REGISTERS = ['A', 'B', 'C', 'D'] as const;

export type Operand =
  | { readonly kind: 'constant'; readonly value: number }
  /** `indirect` is the memory whose address the register holds. */
  | { readonly kind: 'register' | 'indirect' | 'timer' | 'counter' | 'parameter'; readonly number: number }
  | ({ readonly kind: 'field'; readonly bit?: number } & Field)
  /** In the active data module. */
  | { readonly kind: 'data'; readonly offset: number; readonly bit?: number };

export type LogicOperation = 'and' | 'andNot' | 'or' | 'orNot';
export type TimerKind = 'pulse' | 'extendedPulse' | 'onDelay' | 'latchedOnDelay' | 'offDelay';

export type BitOperation =
  | LogicOperation
  | ('openAnd' | 'openOr' | 'close' | 'closeNot')
  | ('assign' | 'set' | 'reset')
  | (TimerKind | 'resetTimer')
  | ('setCounter' | 'countUp' | 'countDown' | 'resetCounter');

export type WordOperation =
  | ('load' | 'transfer' | 'compare' | 'swap' | 'nothing')
  | ('wordAnd' | 'wordAndNot' | 'wordOr' | 'wordOrNot' | 'xor' | 'xorNot' | 'invert')
  | ('add' | 'addCarry' | 'subtract' | 'subtractBorrow' | 'multiply' | 'divide')
  | ('increment' | 'decrement' | 'negate')
  | ('shiftLeft' | 'shiftRight' | 'shiftSigned' | 'rotateLeft' | 'rotateRight');

export type FlowOperation =
  'jump' | 'call' | 'callBuiltIn' | 'activate' | 'endModule' | 'endProgram' | 'halt';

export type Operation = BitOperation | WordOperation | FlowOperation;

export type Condition =
  | ('rlo' | 'notRlo' | 'zero' | 'notZero' | 'minus' | 'plus' | 'greater' | 'minusOrZero')
  | ('carry' | 'noCarry' | 'above' | 'carryOrZero' | 'overflow' | 'noOverflow');

export interface Statement {
  readonly operation: Operation;
  readonly width: Width;
  /** As written. For a call they are the actual parameters. */
  readonly operands: readonly Operand[];
  readonly condition?: Condition;
  /** The place of a jump's statement, or of a called module in the program or in BUILT_INS. */
  readonly target?: number;
  readonly line: number;
  readonly text: string;
  readonly label?: string;
  readonly comment?: string;
}

export interface Parameter {
  readonly name: string;
  readonly width: Width;
  /** Only an input may be given a constant, and it cannot be written. */
  readonly input: boolean;
}

export interface ProgramModule {
  readonly name: string;
  readonly file: string;
  readonly parameters: readonly Parameter[];
  readonly statements: readonly Statement[];
  /** Its symbols for operands that are the same everywhere, by name as written. */
  readonly symbols: Readonly<Record<string, Operand>>;
}

const words = (inputs: number, count: number): Parameter[] =>
  Array.from({ length: count }, (_, at) => ({ name: `P${at}`, width: 16, input: at < inputs }));

/** The standard function modules (R500 manual, 4 to 6; R500MAP manual, 11). */
export const BUILT_INS = [
  { name: 'R5INIT', parameters: words(5, 6) },
  { name: 'R5REQ', parameters: words(4, 6) },
  { name: 'R5CON', parameters: words(2, 5) },
  { name: 'R5IND', parameters: words(4, 6) },
] as const;

/** The cycle, the start-up after power-on, and the start-up after STOP. */
export const ORGANISATION_MODULES = ['OM1', 'OM5', 'OM7'] as const;
export type OrganisationModule = (typeof ORGANISATION_MODULES)[number];

/** Names are compared in capitals, with OB read as OM and PB as PM. */
export function moduleKey(name: string): string {
  return name.toUpperCase().replace(/^([OP])B(?=\d+$)/, '$1M');
}
