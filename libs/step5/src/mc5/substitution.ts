import type { Parameter } from './block';
import { isKindName, OPERAND_KINDS } from './operands';
import { decode, encode, findOperation, type Instruction } from './operations';

/** How formal parameters become actual operands (S5-115U manual, 8.2.11). */

/** An operand in a call: `kind` is an operand's, a block's or a constant's. */
export interface Actual {
  readonly kind: string;
  readonly value: number;
  readonly bit?: number;
}

export function actualName({ kind, value, bit }: Actual): string {
  return `${kind} ${value}${bit === undefined ? '' : `.${bit}`}`;
}

const WIDTHS: Readonly<Record<string, number>> = { BI: 1, BY: 8, W: 16 };

/** The operations on a formal parameter that go by another name, for a timer and for a counter. */
const ON_TIMERS: Readonly<Record<string, string>> = { SEC: 'SE', SSU: 'SS', SFD: 'SF', RD: 'R' };
const ON_COUNTERS: Readonly<Record<string, string>> = { SEC: 'S', SSU: 'CU', SFD: 'CD', RD: 'R' };

/** A call holds each operand as the code that would scan, load or call it, and each constant as itself. */
export function actualWord({ kind, value, bit }: Actual): number | undefined {
  if (kind.startsWith('K')) return value;
  const mnemonic = bit === undefined ? (isKindName(kind) ? 'L' : kind === 'DB' ? 'C' : 'JU') : 'A';
  const operation = findOperation(mnemonic, kind);
  const hasBit = operation?.encoding.endsWith('Bit');
  return operation && hasBit === (bit !== undefined) ? encode({ operation, value, bit })[0] : undefined;
}

/** What a word of a call means for that parameter, or undefined if it does not fit. */
export function actualOf({ kind, format }: Parameter, word: number): Actual | undefined {
  if (kind === 'D') return { kind: format === undefined || format === 'KG' ? 'KH' : format, value: word };
  if (kind === 'T' || kind === 'C') return { kind, value: word & 0xff };
  const statement = decode([word], 0);
  if (!statement) return undefined;
  const actual = { kind: statement.operation.kind, value: statement.value, bit: statement.bit };
  if (actualWord(actual) !== word || actual.kind.startsWith('K')) return undefined;
  if (!isKindName(actual.kind)) return kind === 'B' && actual.kind.endsWith('B') ? actual : undefined;
  const { bits, area } = OPERAND_KINDS[actual.kind];
  return bits === WIDTHS[format ?? ''] && area !== 'T' && area !== 'C' ? actual : undefined;
}

/** The statement that an operation on a formal parameter stands for; undefined is a substitution error. */
export function substitute(mnemonic: string, actual: Actual | undefined): Instruction | undefined {
  if (!actual) return undefined;
  const { kind, value, bit } = actual;
  if (kind.startsWith('K') !== (mnemonic === 'LW')) return undefined;
  const renamed: Readonly<Record<string, string>> =
    kind === 'T'
      ? ON_TIMERS
      : kind === 'C'
        ? ON_COUNTERS
        : { RB: 'R', LW: 'L', DO: kind === 'DB' ? 'C' : 'JU' };
  const operation = findOperation(renamed[mnemonic] ?? mnemonic, kind);
  return operation && { operation, value, bit };
}
