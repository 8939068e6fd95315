import { type Code, js } from '@plctwin/plc';
import { NO_ANSWER } from '../cpu/address-space';
import { AT } from '../cpu/memory';
import { isKindName, type KindName, TIMER_STATUS_BIT } from '../mc5/operands';
import type { Operation } from '../mc5/operations';
import type { Emitter, Target, Value } from './emitter';
import { and, andBeforeOr, closeBracket, endString, openBracket, or, startString } from './logic';

/** The code of each operation that goes on with the next statement (S5-115U manual, chapter 8 and appendix A). */

export interface Operands {
  readonly operation: Operation;
  readonly value: Value;
  readonly bit?: Value;
}

type Translate = (e: Emitter, operands: Operands) => void;

const signed = (word: Value): Code => js`(${word}<<16>>16)`;

/** The operand of a statement, after the check that it exists. */
function target(e: Emitter, { operation, value, bit }: Operands): Target {
  const found = { kind: operation.kind as KindName, index: value, bit };
  e.check(found);
  return found;
}

function scanned(e: Emitter, operands: Operands): Code {
  const found = target(e, operands);
  if (found.kind === 'T') return e.load({ ...found, bit: TIMER_STATUS_BIT });
  return found.kind === 'C' ? js`(${e.load(found)}!==0?1:0)` : e.load(found);
}

function load(e: Emitter, value: Value): void {
  e.set('accu2', e.get('accu1'));
  // The tracer sees each read, and ACCU 1 does not depend on what it held before.
  e.set('accu1', value);
}

function timer(method: Code, takesTime = true): Translate {
  return (e, operands) => {
    const { index } = target(e, operands);
    e.emit(js`cpu.timers.${method}(${index},${e.get('rlo')},${takesTime ? e.get('accu1') : 0});`);
    endString(e);
  };
}

function counter(method: Code, from?: 'count' | 'accu1'): Translate {
  return (e, operands) => {
    const found = target(e, operands);
    if (from === 'count') e.note(js`${e.load(found)};`);
    e.store(
      found,
      js`cpu.counters.${method}(${e.whole(found)},${e.get('rlo')},${from === 'accu1' ? e.get('accu1') : 0})`,
    );
    endString(e);
  };
}

function latch(value: number): Translate {
  return (e, operands) => {
    const found = target(e, operands);
    e.emit(js`if(${e.get('rlo')})`);
    e.store(found, value);
    endString(e);
  };
}

function force(value: number): Translate {
  return (e, operands) => {
    e.store(target(e, operands), value);
    endString(e);
  };
}

/** The condition codes follow the 16-bit result, also where it has overflowed (table 8-33). */
function arithmetic(e: Emitter, result: Code): void {
  e.emit(js`y=${result};`);
  e.set('cc', signed(js`y`));
  e.set('overflow', js`(c!==y?1:0)`);
  e.set('accu1', js`y&65535`);
}

function compare(relation: Code): Translate {
  return (e) => {
    e.set('cc', js`${signed(e.get('accu2'))}-${signed(e.get('accu1'))}`);
    startString(e, js`(c${relation}0?1:0)`);
  };
}

function wordLogic(operator: Code): Translate {
  return (e) => {
    e.set('accu1', js`${e.get('accu2')}${operator}${e.get('accu1')}`);
    e.set('cc', js`a`);
  };
}

/** CC 1 takes the last bit that was shifted out. A shift by 0 does nothing at all. */
function shift(isLeft: boolean): Translate {
  return (e, { value }) => {
    e.emit(js`if(${value}!==0){`);
    e.set('cc', isLeft ? js`${e.get('accu1')}>>16-${value}&1` : js`${e.get('accu1')}>>${value}-1&1`);
    e.set('accu1', isLeft ? js`a<<${value}&65535` : js`a>>${value}`);
    e.emit(js`}`);
  };
}

function registerOf(e: Emitter, { value, operation }: Operands): 'accu1' | 'accu2' {
  if (operation.kind !== '#') return operation.kind === 'A1' ? 'accu1' : 'accu2';
  if (value !== 0 && value !== 2) e.emit(e.leave('illegalOperation'));
  return value === 0 ? 'accu1' : 'accu2';
}

const nothing: Translate = () => undefined;

/** By mnemonic, or by mnemonic and kind where the operand makes it another operation. */
const TRANSLATIONS: Readonly<Record<string, Translate>> = {
  A: (e, operands) => and(e, scanned(e, operands)),
  AN: (e, operands) => and(e, js`(${scanned(e, operands)}^1)`),
  O: (e, operands) => or(e, scanned(e, operands)),
  ON: (e, operands) => or(e, js`(${scanned(e, operands)}^1)`),
  'O ': andBeforeOr,
  'A(': (e) => openBracket(e, false),
  'O(': (e) => openBracket(e, true),
  ')': closeBracket,
  S: latch(1),
  R: latch(0),
  '='(e, operands) {
    e.store(target(e, operands), e.get('rlo'));
    endString(e);
  },
  TB: (e, operands) => startString(e, e.load(target(e, operands))),
  TBN: (e, operands) => startString(e, js`${e.load(target(e, operands))}^1`),
  SU: force(1),
  RU: force(0),

  L: (e, operands) =>
    load(e, isKindName(operands.operation.kind) ? e.load(target(e, operands)) : operands.value),
  'LD T'(e, operands) {
    const found = target(e, operands);
    e.note(js`${e.load(found)};`);
    load(e, js`cpu.timers.bcd(${found.index})`);
  },
  'LD C': (e, operands) => load(e, js`cpu.counters.bcd(${e.load(target(e, operands))})`),
  T: (e, operands) => e.store(outputSide(target(e, operands)), e.get('accu1')),

  SP: timer(js`pulse`),
  SE: timer(js`extendedPulse`),
  SD: timer(js`onDelay`),
  SS: timer(js`storedOnDelay`),
  SF: timer(js`offDelay`),
  'R T': timer(js`reset`, false),
  'FR T': timer(js`enable`, false),
  CU: counter(js`up`, 'count'),
  CD: counter(js`down`, 'count'),
  'S C': counter(js`set`, 'accu1'),
  'R C': counter(js`reset`),
  'FR C': counter(js`enable`),

  '+F': (e) => arithmetic(e, js`${signed(e.get('accu2'))}+${signed(e.get('accu1'))}`),
  '-F': (e) => arithmetic(e, js`${signed(e.get('accu2'))}-${signed(e.get('accu1'))}`),
  CSW: (e) => arithmetic(e, js`0-${signed(e.get('accu1'))}`),
  CFW: (e) => e.set('accu1', js`${e.get('accu1')}^65535`),
  '!=F': compare(js`===`),
  '><F': compare(js`!==`),
  '>F': compare(js`>`),
  '>=F': compare(js`>=`),
  '<F': compare(js`<`),
  '<=F': compare(js`<=`),
  AW: wordLogic(js`&`),
  OW: wordLogic(js`|`),
  XOW: wordLogic(js`^`),
  SLW: shift(true),
  SRW: shift(false),
  I: (e, { value }) => e.set('accu1', js`${e.get('accu1')}&65280|a+${value}&255`),
  D: (e, { value }) => e.set('accu1', js`${e.get('accu1')}&65280|a-${value}&255`),
  'ADD KF': (e, { value }) => e.set('accu1', js`${e.get('accu1')}+${value}&65535`),
  'ADD BN': (e, { value }) => e.set('accu1', js`${e.get('accu1')}+(${value}<<24>>24)&65535`),
  TAK(e) {
    e.emit(js`y=${e.get('accu2')};`);
    load(e, js`y`);
  },

  C: (e, { value }) => e.emit(js`d=cpu.openDataBlock(${value});l=cpu.dbWords;`),
  G: (e, { value }) => e.faultIf(js`!cpu.generateDataBlock(${value},${e.get('accu1')})`, 'transfer'),
  LIR(e, operands) {
    const register = registerOf(e, operands);
    e.faultIf(js`(y=cpu.addresses.readWord(${e.get('accu1')}))===${NO_ANSWER}`, 'timeout');
    e.set(register, js`y`);
  },
  TIR: (e, operands) =>
    e.faultIf(js`!cpu.addresses.writeWord(${e.get('accu1')},${e.get(registerOf(e, operands))})`, 'timeout'),
  TNB: (e, { value }) =>
    e.faultIf(js`!cpu.addresses.copy(${e.get('accu2')},${e.get('accu1')},${value})`, 'timeout'),
  LDI: (e, operands) => e.set(registerOf(e, operands), js`cpu.addresses.readSecondBank(${e.get('accu1')})`),
  TDI: (e, operands) =>
    e.emit(js`cpu.addresses.writeSecondBank(${e.get('accu1')},${e.get(registerOf(e, operands))});`),
  IA: (e) => e.emit(js`m[${AT.interruptsDisabled}]=1;`),
  RA: (e) => e.emit(js`m[${AT.interruptsDisabled}]=0;`),
  NOP: nothing,
  BLD: nothing,
};

/** Peripheral inputs and outputs share their addresses. */
export function outputSide(found: Target): Target {
  return { ...found, kind: found.kind === 'PY' ? 'PQY' : found.kind === 'PW' ? 'PQW' : found.kind };
}

/** Undefined for an operation that changes the order of the statements. */
export function translationOf({ mnemonic, kind }: Operation): Translate | undefined {
  return TRANSLATIONS[`${mnemonic} ${kind}`] ?? TRANSLATIONS[mnemonic];
}
