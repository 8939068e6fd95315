import { type Code, js } from '@plctwin/plc';
import type { Fault } from '../cpu/faults';
import type { Block } from '../mc5/block';
import { isKindName, type KindName, OPERAND_KINDS } from '../mc5/operands';
import { decode, jumpTarget, type Statement } from '../mc5/operations';
import { actualOf, substitute } from '../mc5/substitution';
import { fallsThrough, resumes, translateControl } from './control';
import { Emitter } from './emitter';
import type { Exit } from './exit';
import { type Operands, translationOf } from './statements';

/**
 * Compiles the statements that can be reached from one address into one function. Only what is reached is decoded,
 * so junk in a block does no harm, and a jump may land inside another statement.
 */

/** V8 optimises small functions soon, and very large ones never. */
const MAX_STATEMENTS = 128;

export interface Fragment {
  readonly code: Code;
  readonly exits: readonly Exit[];
  /** The addresses at which the function can be entered, each with its case. */
  readonly labels: ReadonlyMap<number, number>;
}

/** One statement, with its formal parameter replaced and with the DO that comes before it. */
interface Unit {
  readonly pointer?: Statement;
  readonly statement: Statement | Fault;
  readonly next: number;
}

export function compileFragment(
  block: Block,
  actuals: readonly number[],
  start: number,
  traced: boolean,
  isCompiled: (address: number) => boolean,
): Fragment {
  const units = new Map<number, Unit>();
  const targets = new Set([start]);
  const pending = new Set([start]);
  while (pending.size > 0 && units.size < MAX_STATEMENTS) {
    const address = Math.min(...pending);
    pending.delete(address);
    if (units.has(address) || isCompiled(address)) continue;
    const unit = unitAt(block, actuals, address);
    units.set(address, unit);
    if (typeof unit.statement === 'string') continue;
    const target = resumes(unit.statement) ? unit.next : jumpTarget(unit.statement);
    if (target !== undefined) pending.add(target);
    if (target !== undefined) targets.add(target);
    if (fallsThrough(unit.statement)) pending.add(unit.next);
  }

  const sorted = [...units].sort(([a], [b]) => a - b);
  const strays = sorted.filter(([, unit], index) => goesOn(unit) && sorted[index + 1]?.[0] !== unit.next);
  for (const [, { next }] of strays) targets.add(next);
  const labels = new Map(
    [...targets].filter((address) => units.has(address)).map((address, label) => [address, label]),
  );
  const e = new Emitter(traced, labels);
  for (const entry of sorted) {
    const [address, unit] = entry;
    const label = labels.get(address);
    if (label !== undefined) {
      e.join();
      e.emit(js`case ${label}:`);
    }
    translateUnit(e, address, unit, actuals);
    if (strays.includes(entry)) e.emit(e.goto(unit.next, false));
  }
  return { code: e.finish(), exits: e.exits, labels };
}

function goesOn({ statement }: Unit): boolean {
  return typeof statement !== 'string' && fallsThrough(statement);
}

function isPointer({ operation }: Statement): boolean {
  return operation.mnemonic === 'DO' && operation.encoding !== 'formal';
}

function unitAt(block: Block, actuals: readonly number[], address: number): Unit {
  const statement = decode(block.words, address);
  if (!statement) return { statement: 'illegalOperation', next: address + 1 };
  const next = address + statement.size;
  if (isPointer(statement)) {
    const indexed = decode(block.words, next);
    const isLegal = indexed && !isPointer(indexed) && indexed.operation.encoding !== 'formal';
    return {
      pointer: statement,
      statement: isLegal ? indexed : 'illegalOperation',
      next: next + (indexed?.size ?? 1),
    };
  }
  if (statement.operation.encoding !== 'formal') return { statement, next };
  const [parameter, word] = [block.parameters[statement.value - 1], actuals[statement.value - 1]];
  const actual =
    parameter && word !== undefined
      ? substitute(statement.operation.mnemonic, actualOf(parameter, word))
      : undefined;
  return { statement: actual ? { ...statement, ...actual } : 'substitution', next };
}

function translateUnit(
  e: Emitter,
  address: number,
  { pointer, statement, next }: Unit,
  actuals: readonly number[],
): void {
  e.address = address;
  e.next = next;
  e.uncounted++;
  if (pointer) {
    const source = { kind: pointer.operation.kind as KindName, index: pointer.value };
    e.check(source);
    e.set('pointer', e.load(source));
    e.step();
    e.address++;
    e.uncounted++;
  }
  if (typeof statement === 'string') e.emit(e.leave(statement));
  else if (statement.operation.mnemonic === 'DI') translateIndirect(e, statement, actuals);
  else translate(e, statement, pointer ? indexed(e, statement) : statement);
}

function translate(e: Emitter, statement: Statement, operands: Operands): void {
  const translation = translationOf(statement.operation);
  if (!translation) return translateControl(e, statement, operands);
  translation(e, operands);
  e.step();
}

/** The pointer is ORed into the operand's own bits of the statement, and its other bits are ignored. */
function indexed(e: Emitter, statement: Statement): Operands {
  const { operation, value, bit } = statement;
  const { encoding, kind, mnemonic } = operation;
  if (encoding === 'none' || encoding === 'word' || mnemonic === 'LIR' || mnemonic === 'TIR')
    return statement;
  const isOutput = isKindName(kind) && OPERAND_KINDS[kind].area === 'Q';
  e.emit(js`x=${e.get('pointer')}&${encoding === 'nibble' ? 0xf : isOutput ? 0x7f : 0xff}|${value};`);
  return {
    operation,
    value: js`x`,
    bit: bit === undefined ? undefined : js`(p>>8&${encoding === 'wordBit' ? 15 : 7}|${bit})`,
  };
}

/** DI runs the word of the parameter whose number is in ACCU 1 as a statement. */
function translateIndirect(e: Emitter, { address }: Statement, actuals: readonly number[]): void {
  actuals.forEach((word, index) => {
    const statement = decode([word], 0);
    if (!statement || ['formal', 'jump'].includes(statement.operation.encoding)) return;
    if (isPointer(statement) || statement.operation.mnemonic === 'DI') return;
    e.first = e.orWaits = undefined;
    e.emit(js`if(${e.get('accu1')}===${index + 1}){`);
    translate(e, { ...statement, address }, statement);
    e.emit(js`${e.goto(e.next, false)}}`);
  });
  e.emit(e.leave('substitution'));
}
