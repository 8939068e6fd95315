import { textWords, type WordFormat } from './constants';
import { BLOCK_END, JUMP } from './operations';

export const BLOCK_TYPES = ['OB', 'PB', 'SB', 'FB', 'DB'] as const;
export type BlockType = (typeof BLOCK_TYPES)[number];

export const HEADER_WORDS = 5;
export const MAX_PARAMETERS = 40;
/** Twice the 8 KB of the S5-115U. */
export const MAX_BLOCK_WORDS = 8192;

/** A formal parameter of an FB (S5-115U manual, table 7-4). */
export interface Parameter {
  readonly name: string;
  readonly kind: 'I' | 'Q' | 'D' | 'B' | 'T' | 'C';
  /** BI, BY, W or D for I and Q; a constant's format for D. */
  readonly format?: string;
}

/** A block as JSON. Only `words`, `start` and `parameters` affect how it runs. */
export interface Block {
  readonly type: BlockType;
  readonly number: number;
  /** All that follows the header. */
  readonly words: readonly number[];
  /** The address of the first statement, past an FB's declarations. */
  readonly start: number;
  readonly name?: string;
  readonly parameters: readonly Parameter[];
  /** By address. */
  readonly labels: Readonly<Record<number, string>>;
  readonly comments: Readonly<Record<number, string>>;
  /** By segment, from 1. */
  readonly titles: Readonly<Record<number, string>>;
  /** How a DB's words are shown, by the first word of each run. */
  readonly formats: Readonly<Record<number, WordFormat>>;
}

export function isBlockType(name: string): name is BlockType {
  return (BLOCK_TYPES as readonly string[]).includes(name);
}

export function blockName({ type, number }: Pick<Block, 'type' | 'number'>): string {
  return `${type} ${number}`;
}

export function plainBlock(type: BlockType, number: number, words: readonly number[]): Block {
  return { type, number, words, start: 0, parameters: [], labels: {}, comments: {}, titles: {}, formats: {} };
}

/** The two bytes that declare a parameter in an FB. */
export const PARAMETER_KIND_CODES = { I: 0x02, Q: 0x08, D: 0x04, T: 0x05, C: 0x06, B: 0x07 } as const;
const WIDTH_CODES = { BI: 0x80, BY: 0x40, W: 0x20, D: 0x10 };
const CONSTANT_CODES = { KC: 0x01, KT: 0x02, KF: 0x04, KG: 0x08, KS: 0x10, KY: 0x20, KH: 0x40, KM: 0x80 };

export function formatCodes(kind: Parameter['kind']): Readonly<Record<string, number>> {
  return kind === 'D' ? CONSTANT_CODES : kind === 'I' || kind === 'Q' ? WIDTH_CODES : {};
}

/** What an FB holds before its first statement: a jump over it all, the name, and the parameters. */
export function declarationWords(name: string, parameters: readonly Parameter[]): number[] {
  const field = (text: string, length: number): number[] =>
    textWords(text.padEnd(length).slice(0, length)) ?? Array<number>(length / 2).fill(0x2020);
  return [
    JUMP | (5 + 3 * parameters.length),
    ...field(name, 8),
    ...parameters.flatMap(({ name, kind, format = '' }) => [
      (PARAMETER_KIND_CODES[kind] << 8) | (formatCodes(kind)[format] ?? 0),
      ...field(name, 4),
    ]),
  ];
}

/** Stands for a body in the processor's own machine language: no CPU here knows this operation. */
export const FOREIGN_BODY: readonly number[] = [0x7808, 0x0000, BLOCK_END];
