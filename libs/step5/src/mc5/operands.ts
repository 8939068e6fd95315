/** The operands that lie in a CPU's memory, under their English names. */

export type Area = 'I' | 'Q' | 'F' | 'P' | 'PQ' | 'D' | 'T' | 'C' | 'RS';

export interface OperandKind {
  readonly area: Area;
  readonly bits: 1 | 8 | 16;
  /** The highest number that it takes. */
  readonly last: number;
  /** Bytes from one number to the next. */
  readonly stride: 1 | 2;
  /** Bytes from there to the operand. */
  readonly offset: 0 | 1;
}

const inBytes = (area: Area, bits: 1 | 8 | 16, bytes: number): OperandKind => ({
  area,
  bits,
  last: bytes - Math.ceil(bits / 8),
  stride: 1,
  offset: 0,
});
const inWords = (area: Area, bits: 8 | 16, words: number, offset: 0 | 1 = 0): OperandKind => ({
  area,
  bits,
  last: words - 1,
  stride: 2,
  offset,
});

/** S5-115U manual, tables 8-1, 8-3 and 8-12. PQY and PQW name what `T PY` and `T PW` write. */
export const OPERAND_KINDS = {
  I: inBytes('I', 1, 128),
  IB: inBytes('I', 8, 128),
  IW: inBytes('I', 16, 128),
  Q: inBytes('Q', 1, 128),
  QB: inBytes('Q', 8, 128),
  QW: inBytes('Q', 16, 128),
  F: inBytes('F', 1, 256),
  FY: inBytes('F', 8, 256),
  FW: inBytes('F', 16, 256),
  PY: inBytes('P', 8, 256),
  PW: inBytes('P', 16, 256),
  PQY: inBytes('PQ', 8, 256),
  PQW: inBytes('PQ', 16, 256),
  D: inWords('D', 16, 256),
  DL: inWords('D', 8, 256),
  DR: inWords('D', 8, 256, 1),
  DW: inWords('D', 16, 256),
  T: inWords('T', 16, 128),
  C: inWords('C', 16, 128),
  RS: inWords('RS', 16, 256),
} as const;
export type KindName = keyof typeof OPERAND_KINDS;
export const KIND_NAMES = Object.keys(OPERAND_KINDS) as KindName[];

export function isKindName(name: string): name is KindName {
  return Object.hasOwn(OPERAND_KINDS, name);
}

export interface Operand {
  readonly kind: KindName;
  readonly index: number;
  /** 0 to 7 in a byte; 0 to 15 in a data word, a timer, a counter or a system data word. */
  readonly bit?: number;
  /** Outside a program, data operands say which block they mean. */
  readonly db?: number;
}

/** The bit of a timer's word that `A T` scans. */
export const TIMER_STATUS_BIT = 15;

export function bitsOf({ kind, bit }: Operand): number {
  return bit === undefined ? OPERAND_KINDS[kind].bits : 1;
}

export function operandName({ kind, index, bit, db }: Operand): string {
  const suffix = bit === undefined ? '' : kind === 'T' && bit === TIMER_STATUS_BIT ? '.Q' : `.${bit}`;
  return db === undefined ? `${kind} ${index}${suffix}` : `DB${db}.${kind}${index}${suffix}`;
}

/** What is wrong with an operand's numbers, if anything. */
export function rangeFault(
  operand: Operand,
  last: number = OPERAND_KINDS[operand.kind].last,
): string | undefined {
  const { kind, index, bit } = operand;
  const { bits } = OPERAND_KINDS[kind];
  const name = operandName(operand);
  if (index > last) return `${name} is out of range: ${kind} goes from 0 to ${last}`;
  if (bit === undefined)
    return bits === 1 || kind === 'D' ? `${name} needs a bit, as in ${name}.0` : undefined;
  if (bits !== 1 && !['D', 'T', 'C', 'RS'].includes(kind)) return `${name} is wrong: ${kind} takes no bit`;
  const lastBit = bits === 1 ? 7 : 15;
  return bit > lastBit ? `${name} is out of range: its bits go from 0 to ${lastBit}` : undefined;
}
