import type { Problem } from '@plctwin/device-kit';
import type { Block } from '../mc5/block';
import type { Actual } from '../mc5/substitution';

/** A block with the places that it came from, for messages. */
export interface SourceBlock {
  readonly block: Block;
  readonly file: string;
  readonly line?: number;
  /** The line of each word. A project file has none. */
  readonly lines: readonly (number | undefined)[];
  /** Each call of an FB as a listing wrote it. */
  readonly calls: readonly WrittenCall[];
  /** Its body is in the processor's own machine language. */
  readonly foreign?: boolean;
}

export interface WrittenCall {
  readonly address: number;
  readonly actuals: (Actual & { readonly name: string })[];
}

export interface Reading {
  readonly blocks: readonly SourceBlock[];
  readonly problems: readonly Problem[];
}

export function errorCount(problems: readonly Problem[]): number {
  return problems.filter(({ severity }) => severity !== 'warning').length;
}
