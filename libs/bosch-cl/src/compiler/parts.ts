import type { Statement } from '../listing/program';

/** V8 does not optimise a function above a certain size, and then runs it thirty times slower. */
const PART_WEIGHT = 500;
/** A call saves and fetches every register. */
const CALL_WEIGHT = 6;

/** The statements from `start` up to, but without, `end`. */
export interface Part {
  readonly start: number;
  readonly end: number;
}

/** Cuts a module into parts that are each small enough for one function. No cut lies inside a bracket. */
export function partsOf(statements: readonly Statement[]): Part[] {
  const parts: Part[] = [];
  let [start, weight, openBrackets] = [0, 0, 0];
  statements.forEach(({ operation, operands }, at) => {
    if (weight >= PART_WEIGHT && openBrackets === 0) {
      parts.push({ start, end: at });
      [start, weight] = [at, 0];
    }
    weight += operation.startsWith('call') ? CALL_WEIGHT + operands.length : 1;
    openBrackets += Number(operation.startsWith('open')) - Number(operation.startsWith('close'));
  });
  return start < statements.length ? [...parts, { start, end: statements.length }] : parts;
}
