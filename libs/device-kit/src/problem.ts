import { closest, distance } from 'fastest-levenshtein';

/** Something wrong with a user's file. A warning does not stop the plant from running. */
export interface Problem {
  readonly file: string;
  /** From 1; absent for a binary file or one that cannot be read. */
  readonly line?: number;
  readonly cause: string;
  readonly severity?: 'warning';
}

/** Input that the user can mend. The command line shows its problems without a stack trace and exits with 2. */
export class BadInput extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: string | readonly Problem[]) {
    super(typeof problems === 'string' ? problems : problems.map(formatProblem).join('\n'));
    this.problems = typeof problems === 'string' ? [] : problems;
  }
}

export function formatProblem({ file, line, cause, severity }: Problem): string {
  return `${file}${line === undefined ? '' : `:${line}`}: ${severity ?? 'error'}: ${cause}`;
}

/** `; did you mean "scan"?` when one of the known words is near, and nothing otherwise. */
export function suggestion(word: string, known: Iterable<string>): string {
  const byLowerCase = new Map([...known].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0 || word.length > 100) return '';
  const nearest = closest(word.toLowerCase(), [...byLowerCase.keys()]);
  const isNear = distance(word.toLowerCase(), nearest) <= Math.max(2, Math.floor(word.length / 3));
  return isNear ? `; did you mean "${byLowerCase.get(nearest)}"?` : '';
}
