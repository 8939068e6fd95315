import { type CodePage, decodeText, type Problem, type SourceFile, suggestion } from '@plctwin/device-kit';
import { isBlockType } from '../mc5/block';
import { operandInEnglish } from '../mc5/languages';
import { isKindName, rangeFault } from '../mc5/operands';
import { type Actual, actualName } from '../mc5/substitution';

export const MAX_SYMBOLS = 20_000;
/** Past this many unknown names the table stops looking for near ones, which takes time. */
const MAX_SUGGESTIONS = 20;

/** One line of a symbol file. It may have a comment and no symbol. */
export interface Assignment extends Actual {
  readonly symbol: string;
  readonly comment: string;
}

/** Text that has been through a word processor has no-break spaces. */
function withPlainSpaces(text: string): string {
  return text.replace(/\p{Zs}/gu, ' ');
}

export class SymbolTable {
  private readonly exact = new Map<string, Assignment>();
  private readonly inAnyCase = new Map<string, Assignment | undefined>();
  private readonly byOperand = new Map<string, string>();
  private suggestions = 0;

  constructor(readonly assignments: readonly Assignment[] = []) {
    for (const assignment of assignments) {
      if (assignment.symbol === '') continue;
      const folded = assignment.symbol.toUpperCase();
      this.exact.set(assignment.symbol, assignment);
      this.byOperand.set(actualName(assignment), assignment.symbol);
      this.inAnyCase.set(folded, this.inAnyCase.has(folded) ? undefined : assignment);
    }
  }

  /** Letter case counts only between symbols that differ in nothing else. */
  find(written: string): Actual | undefined {
    const symbol = withPlainSpaces(written);
    const found = this.exact.get(symbol) ?? this.inAnyCase.get(symbol.toUpperCase());
    return found && { kind: found.kind, value: found.value, bit: found.bit };
  }

  /** The symbol of an operand or block as a listing prints it: `I 32.0`, `PB 7`. */
  symbolOf(operand: string): string | undefined {
    return this.byOperand.get(operand);
  }

  unknown(symbol: string): string {
    if (this.exact.size === 0) return `"${symbol}" is a symbol, and no symbol file is named under symbols:`;
    return `unknown symbol "${symbol}"${this.near(symbol)}`;
  }

  near(symbol: string): string {
    return this.suggestions++ < MAX_SUGGESTIONS ? suggestion(symbol, this.exact.keys()) : '';
  }
}

const LINE = /^([A-Z]{1,3}) *(\d{1,9})(?: *\. *(\d{1,9}))? *(?:\t(.*)|\s(.*))?$/i;

/** Reads a Z0.SEQ file: on each line an operand, its symbol and a comment, with tabs between them. */
export function readSymbols(
  file: SourceFile,
  codePage?: CodePage,
): { assignments: Assignment[]; problems: Problem[] } {
  const assignments: Assignment[] = [];
  const problems: Problem[] = [];
  const lineOf = new Map<string, number>();
  const refuse = (cause: string): ReturnType<typeof readSymbols> => ({
    assignments: [],
    problems: [{ file: file.name, cause }],
  });
  const lines = decodeText(file.bytes, codePage).split('\n');
  if (lines.length > 4 * MAX_SYMBOLS) return refuse(`it has more lines than the limit of ${4 * MAX_SYMBOLS}`);

  lines.forEach((raw, index) => {
    const text = withPlainSpaces(raw).trim();
    // A programmer accepts a file with faulty lines, and so does the twin.
    const skip = (cause: string): void =>
      void problems.push({
        file: file.name,
        line: index + 1,
        cause: `${cause}; the line is left out`,
        severity: 'warning',
      });
    if (text === '' || /^(;|\.PA\b)/i.test(text)) return;
    const assignment = readAssignment(text.slice(0, 500));
    const isTitle = assignment === undefined && assignments.length === 0 && !raw.startsWith('\t');
    if (isTitle) return;
    if (typeof assignment !== 'object')
      return skip(assignment ?? 'this is not an operand followed by its symbol');
    const earlier = lineOf.get(assignment.symbol);
    if (earlier !== undefined)
      return skip(`the symbol "${assignment.symbol}" is already used in line ${earlier}`);
    if (assignment.symbol !== '') lineOf.set(assignment.symbol, index + 1);
    assignments.push(assignment);
  });
  if (assignments.length > MAX_SYMBOLS) return refuse(`it has more symbols than the limit of ${MAX_SYMBOLS}`);
  if (assignments.length === 0 && lines.some((line) => /^\s*[^\s;]/.test(line))) {
    return refuse('it is not a symbol file (...Z0.SEQ): no line holds an operand and its symbol');
  }
  return { assignments, problems };
}

function readAssignment(text: string): Assignment | string | undefined {
  const [, name, index, bit, tabbed, spaced] = LINE.exec(text) ?? [];
  if (name === undefined) return undefined;
  const kind = operandInEnglish(name.toUpperCase());
  const actual = { kind, value: Number(index), ...(bit !== undefined && { bit: Number(bit) }) };
  if (!isKindName(kind) && !isBlockType(kind)) return undefined;
  const fault = isKindName(kind)
    ? rangeFault({ kind, index: actual.value, bit: actual.bit })
    : actual.value > 255 && `a ${kind} has a number from 0 to 255`;
  const [symbol = '', ...comment] = tabbed?.split('\t') ?? spaced?.trim().split(/\s{2,}/) ?? [];
  return fault || { ...actual, symbol: symbol.trim(), comment: comment.join(' ').trim() };
}
