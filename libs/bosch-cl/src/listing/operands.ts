import { AREA_BYTES, type DataModuleLengths, FIELD_FAULTS, fieldFault } from '../memory/field';
import { COUNTERS, pointerTo, TIMERS } from '../memory/layout';
import { AREA_OF_PREFIX } from '../memory/operand';
import { parseConstant } from './constants';
import type { Role } from './mnemonics';
import { type Operand, type Parameter, REGISTERS, type Width } from './program';
import { isWritableSpecialMarker } from '../memory/special-markers';

const NUMBERED: Readonly<Record<string, 'timer' | 'counter' | 'parameter' | undefined>> = {
  T: 'timer',
  C: 'counter',
  Z: 'counter',
  P: 'parameter',
};

const ROLE_KINDS: Readonly<Record<Role, { kinds: readonly Operand['kind'][]; expected: string }>> = {
  contact: {
    kinds: ['field', 'data', 'parameter', 'timer', 'counter'],
    expected: 'a bit, a timer or a counter',
  },
  coil: { kinds: ['field', 'data', 'parameter'], expected: 'a bit' },
  source: {
    kinds: ['constant', 'register', 'indirect', 'field', 'data', 'parameter', 'timer', 'counter'],
    expected: 'a value',
  },
  target: { kinds: ['register', 'indirect', 'field', 'data', 'parameter'], expected: 'a place to write to' },
  register: { kinds: ['register'], expected: 'one of the registers A to D' },
  count: { kinds: ['constant'], expected: 'a constant' },
  timer: { kinds: ['timer'], expected: 'a timer' },
  counter: { kinds: ['counter'], expected: 'a counter' },
};

/** An operand that is not a symbol, or what is wrong with it. */
export function parseOperand(written: string): Operand | string {
  const value = parseConstant(written);
  if (value !== undefined) return { kind: 'constant', value };
  const text = written.toUpperCase().replace(/\s/g, '');
  const register = REGISTERS.findIndex((name) => text === name || text === `[${name}]`);
  if (register >= 0) return { kind: text.length === 1 ? 'register' : 'indirect', number: register };

  const [, dataModule, prefix = '', digits, bitDigit] =
    /^(?:DM(\d{1,3})\.(?=D\d))?([A-Z]{1,2})(\d{1,6})(?:\.([0-7]))?$/.exec(text) ?? [];
  const [number, kind, area] = [Number(digits), NUMBERED[prefix], AREA_OF_PREFIX[prefix]];
  if (kind && bitDigit === undefined) {
    const count = { timer: TIMERS, counter: COUNTERS, parameter: Infinity }[kind];
    return number < count ? { kind, number } : `${written}: the last ${kind} is ${prefix}${count - 1}`;
  }
  if (!area) return `"${written}" is not an operand or a constant`;
  const bit = bitDigit === undefined ? {} : { bit: Number(bitDigit) };
  return area === 'DM' && dataModule === undefined
    ? { kind: 'data', offset: number, ...bit }
    : { kind: 'field', area, index: Number(dataModule ?? 0), offset: number, ...bit };
}

/** The constant that `&` makes of an operand, for indirect addressing. */
export function addressConstant(operand: Operand): Operand | string {
  if (operand.kind === 'data') return { kind: 'constant', value: pointerTo('DM', operand.offset) };
  if (operand.kind === 'field' && operand.area !== 'DM')
    return { kind: 'constant', value: pointerTo(operand.area, operand.offset) };
  return '& takes an operand of I, O, M, SM, DB, DF or the active data module';
}

export interface OperandUse {
  readonly role: Role;
  readonly width: Width;
  readonly parameters: readonly Parameter[];
  readonly dataModules: DataModuleLengths;
}

/** Why the operand cannot be used like that, as the rest of a sentence that starts with it. */
export function misuse(operand: Operand, use: OperandUse): string | undefined {
  const { role, width } = use;
  const { kinds, expected } = ROLE_KINDS[role];
  if (!kinds.includes(operand.kind)) return `is not ${expected}`;
  const isWritten = role === 'coil' || role === 'target';
  switch (operand.kind) {
    case 'constant': {
      const least = width === 1 || role === 'count' ? 0 : -(2 ** (width - 1));
      return operand.value >= least && operand.value < 2 ** width
        ? undefined
        : `does not fit a ${widthName(width)}`;
    }
    case 'parameter': {
      const parameter = use.parameters.at(operand.number);
      if (!parameter) return 'is not declared; add a PAR line';
      if (parameter.width !== width) return `is a ${widthName(parameter.width)}, not a ${widthName(width)}`;
      return isWritten && parameter.input ? 'is an input parameter and cannot be written' : undefined;
    }
    case 'field':
      if (isWritten && operand.area === 'SM' && !isWritableSpecialMarker(operand.offset))
        return 'belongs to the system and cannot be written';
      return misplaced(operand, use);
    case 'data':
      return misplaced(operand, use);
    default:
      return undefined;
  }
}

export function widthName(width: Width): string {
  return { 1: 'bit', 8: 'byte', 16: 'word' }[width];
}

/** A symbol for bit 0 also stands for the byte or word that starts there, as in the R500MAP manual's program. */
function misplaced(
  operand: Operand & { kind: 'field' | 'data' },
  { width, dataModules }: OperandUse,
): string | undefined {
  if (width === 1 ? operand.bit === undefined : operand.bit) return `is not a ${widthName(width)}`;
  if (width === 16 && operand.offset % 2 === 1) return 'is at an odd address, where no word starts';
  const bytes = Math.ceil(width / 8);
  if (operand.kind === 'data')
    return operand.offset + bytes > AREA_BYTES.DM ? 'is past the end of any data module' : undefined;
  const fault = fieldFault(dataModules, operand, bytes);
  return fault && `cannot be used: ${FIELD_FAULTS[fault]}`;
}
