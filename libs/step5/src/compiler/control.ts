import { type Code, js } from '@plctwin/plc';
import { isBlockType } from '../mc5/block';
import { jumpTarget, type Statement } from '../mc5/operations';
import type { Emitter } from './emitter';
import { endString } from './logic';
import type { Operands } from './statements';

/** The code of jumps, calls, block ends and stops (S5-115U manual, 8.1.8, 8.1.9 and 8.2.10). */

const ON_CONDITION_CODES: Readonly<Record<string, (e: Emitter) => Code>> = {
  JZ: (e) => js`${e.get('cc')}===0`,
  JN: (e) => js`${e.get('cc')}!==0`,
  JP: (e) => js`${e.get('cc')}>0`,
  JM: (e) => js`${e.get('cc')}<0`,
  JO: (e) => js`${e.get('overflow')}!==0`,
};

/** Whether the code that follows in the same function is reached by going straight on. */
export function fallsThrough({ operation: { mnemonic } }: Statement): boolean {
  return !['JU', 'JUR', 'BE', 'BEU', 'STS', 'STP'].includes(mnemonic);
}

/** Whether the processor comes back to the next statement from outside the function. */
export function resumes({ operation: { mnemonic, kind } }: Statement): boolean {
  return mnemonic === 'STP' || mnemonic === 'DI' || (mnemonic.startsWith('J') && isBlockType(kind));
}

export function translateControl(e: Emitter, statement: Statement, { value }: Operands): void {
  const { mnemonic, kind } = statement.operation;
  if (mnemonic === 'STS') return e.emit(e.leave('stopStatement'));
  const isOnRlo = mnemonic === 'JC' || mnemonic === 'BEC';
  const condition = isOnRlo ? js`${e.get('rlo')}!==0` : ON_CONDITION_CODES[mnemonic]?.(e);
  if (condition) e.emit(js`y=${condition}?1:0;`);
  if (isOnRlo) e.set('rlo', 1);
  if (isOnRlo || isBlockType(kind) || mnemonic.startsWith('BE')) endString(e);
  e.step(condition !== undefined || typeof value !== 'number');
  const transfer = destination(e, statement, value);
  e.emit(condition ? js`if(y!==0)${transfer}` : transfer);
}

function destination(e: Emitter, statement: Statement, value: Operands['value']): Code {
  const { mnemonic, kind } = statement.operation;
  const isKnown = typeof value === 'number';
  if (mnemonic === 'STP') return e.leave('stop');
  if (mnemonic.startsWith('BE')) return e.leave('end');
  if (isBlockType(kind)) {
    const call = e.leave('call', e.next, {
      type: kind,
      number: isKnown ? value : undefined,
      actuals: statement.actuals ?? [],
    });
    return isKnown ? call : js`{cpu.operand=${value};${call}}`;
  }
  if (isKnown) return e.goto(jumpTarget(statement) as number, true);
  return js`{cpu.operand=${statement.address}+(${value}<<24>>24);${e.leave('computed')}}`;
}
