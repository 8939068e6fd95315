import { hexNumber, type Place, type TracedStep } from '@plctwin/device-kit';
import { bitsFrom, registerPlace, StepRecorder } from '@plctwin/plc';
import type { Routine } from '../compiler/routine';
import { KIND_NAMES, type Operand, OPERAND_KINDS, operandName, TIMER_STATUS_BIT } from '../mc5/operands';
import {
  AREA_AT,
  AT,
  COUNT_MASK,
  dataBlockNumber,
  dataBlockStart,
  placeInMemory,
  readAt,
  wordAt,
} from './memory';

export const REGISTERS = {
  rlo: registerPlace('RLO', 1),
  /** The result of the AND terms before an `O`. */
  or: registerPlace('OR', 1),
  accu1: registerPlace('ACCU 1', 16),
  accu2: registerPlace('ACCU 2', 16),
  /** CC 1 and CC 0, as two bits. */
  cc: registerPlace('CC', 2),
  overflow: registerPlace('OV', 1),
  /** What a DO hands to the next statement. */
  pointer: registerPlace('DO', 16),
} as const;
export type Register = keyof typeof REGISTERS;
export const REGISTER_NAMES = Object.keys(REGISTERS) as Register[];

export function conditionCodes(result: number): number {
  return result > 0 ? 0b10 : result < 0 ? 0b01 : 0;
}

/** Peripheral bytes count as the image that mirrors them, and each DB, timer and counter is an area of its own. */
export function placeOf(operand: Operand): Place {
  const { kind, index, bit, db } = operand;
  const { area, bits, stride, offset } = OPERAND_KINDS[kind];
  const name = operandName(operand);
  if (area === 'T' || area === 'C')
    return { area: `${area} ${index}`, firstBit: bit ?? 0, bits: bit === undefined ? 10 : 1, name };
  const firstBit = 8 * (stride * index + offset) + (bit === undefined ? 0 : bits === 16 ? bit ^ 8 : bit);
  const shown = area === 'D' ? `DB${db}` : area === 'P' ? 'I' : area === 'PQ' ? 'Q' : area;
  return { area: shown, firstBit, bits: bit === undefined ? bits : 1, name };
}

/** Where a place lies in the memory, for the change log. */
export function memoryBitsOf(memory: Uint8Array, place: Place): number[] | undefined {
  const [, area, number] = /^(RS|[FIQTC]|DB) ?(\d*)$/.exec(place.area) ?? [];
  if (area === undefined) return undefined;
  if (area === 'DB') {
    const start = dataBlockStart(memory, Number(number));
    return start === 0 ? [] : bitsFrom(start, place);
  }
  const bits = bitsFrom(AREA_AT[area as keyof typeof AREA_AT] + 2 * Number(number), place);
  return area === 'T' || area === 'C' ? bits.map((bit) => bit ^ 8) : bits;
}

/** What traced code calls at each access and after each statement. It only looks. */
export class Tracer {
  readonly recorder: StepRecorder;
  /** The block that is running, and how many have led to it. */
  routine: Routine | undefined;
  depth = 0;

  constructor(
    private readonly memory: Uint8Array,
    observer: (step: TracedStep) => void,
  ) {
    this.recorder = new StepRecorder(observer);
  }

  get(register: number, value: number): number {
    const name = REGISTER_NAMES[register];
    this.recorder.read(REGISTERS[name], name === 'cc' ? conditionCodes(value) : value);
    return value;
  }

  set(register: number, value: number, before: number): number {
    const name = REGISTER_NAMES[register];
    if (name === 'cc') this.recorder.write(REGISTERS.cc, conditionCodes(value), conditionCodes(before));
    else this.recorder.write(REGISTERS[name], value, before);
    return value;
  }

  /** The top of the bracket stack, which has just been pushed or is about to be popped. */
  bracket(stack: number, isPush: number): void {
    const place = registerPlace(`bracket ${this.depth}.${(31 - Math.clz32(stack)) >> 2}`, 4);
    if (isPush) this.recorder.write(place, stack & 15, 0);
    else this.recorder.read(place, stack & 15);
  }

  /** `bit` is -1 for none, and `db` is where the open DB starts. */
  read(kind: number, index: number, bit: number, db: number): void {
    const operand = this.operandOf(kind, index, bit, db);
    this.recorder.read(placeOf(operand), readAt(this.memory, this.at(operand, db), operand));
  }

  /** Called before the value is stored. A counter's word counts as written only where its count changes. */
  write(kind: number, index: number, bit: number, db: number, value: number): number {
    const operand = this.operandOf(kind, index, bit, db);
    const place = placeOf(operand);
    const before = readAt(this.memory, this.at(operand, db), operand);
    const after = value & (2 ** place.bits - 1);
    if (place.bits !== 10 || after !== before) this.recorder.write(place, after, before);
    return value;
  }

  readOperand(operand: Operand | undefined): void {
    if (operand) this.recorder.read(placeOf(operand), this.valueOf(operand));
  }

  writeOperand(operand: Operand | undefined, write: () => void): void {
    const before = operand ? this.valueOf(operand) : 0;
    write();
    if (operand) this.recorder.write(placeOf(operand), this.valueOf(operand), before);
  }

  secondBank(address: number, word: number, before?: number): void {
    const place = {
      area: 'bank 2',
      firstBit: 8 * address,
      bits: 16,
      name: `bank 2 ${hexNumber(address, 4)}`,
    };
    if (before === undefined) this.recorder.read(place, word);
    else this.recorder.write(place, word, before);
  }

  /** What time does to a timer follows from its start, which is the last write of its status. */
  timer(index: number, before: number, startedUs?: number): void {
    const counted = startedUs !== undefined;
    const word = wordAt(this.memory, AT.timers + 2 * index);
    const status = placeOf({ kind: 'T', index, bit: TIMER_STATUS_BIT });
    const hasRunOut = (word & COUNT_MASK) === 0;
    if (counted) this.recorder.read(status, before >> TIMER_STATUS_BIT);
    this.recorder.write(placeOf({ kind: 'T', index }), word & COUNT_MASK, before & COUNT_MASK);
    if (!counted || hasRunOut)
      this.recorder.write(status, word >> TIMER_STATUS_BIT, before >> TIMER_STATUS_BIT);
    if (counted)
      this.recorder.step(
        { kind: 'system', text: `T ${index} ${hasRunOut ? 'runs out' : 'counts down'}` },
        undefined,
        startedUs,
      );
  }

  /** Ends the statement at that address. */
  step(address: number, isBranch: number, rlo: number, accu1: number, accu2: number): void {
    const routine = this.routine as Routine;
    const origin = {
      kind: 'statement',
      block: routine.name,
      address,
      text: routine.textAt(address),
      depth: this.depth,
    } as const;
    this.recorder.step(isBranch ? { ...origin, branch: true } : origin, {
      RLO: rlo,
      'ACCU 1': accu1,
      'ACCU 2': accu2,
    });
  }

  private valueOf(operand: Operand): number {
    const at = placeInMemory(this.memory, operand);
    return at === undefined ? 0 : readAt(this.memory, at, operand);
  }

  /** The open DB may have been deleted, so it is not looked up by its number. */
  private at(operand: Operand, db: number): number {
    const { area, stride, offset } = OPERAND_KINDS[operand.kind];
    return area === 'D'
      ? db + stride * operand.index + offset
      : (placeInMemory(this.memory, operand) as number);
  }

  private operandOf(kindNumber: number, index: number, bit: number, db: number): Operand {
    const kind = KIND_NAMES[kindNumber];
    const { area } = OPERAND_KINDS[kind];
    const operand = { kind, index, bit: bit < 0 ? undefined : bit };
    if (area === 'D') return { ...operand, db: dataBlockNumber(this.memory, db) };
    // After a DO, an input above 127 is an output.
    return area === 'I' && index > 127
      ? { ...operand, kind: KIND_NAMES[kindNumber + 3], index: index - 128 }
      : operand;
  }
}
