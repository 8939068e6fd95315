import { type Code, js } from '@plctwin/plc';
import { MAX_BRACKET_NESTING } from '../cpu/faults';
import { REGISTER_NAMES } from '../cpu/tracer';
import type { Emitter } from './emitter';

/**
 * Logic strings (S5-115U manual, 8.1.1). The first scan of a string loads the RLO, and later ones combine with it.
 * A bare `O` puts the result so far aside; each AND term after it is ORed with that.
 */

/** The RLO that a scan combines with, or `fresh` in a first scan. */
function carried(e: Emitter, fresh: Code): Code {
  return e.first === undefined ? js`(f?${fresh}:${e.get('rlo')})` : e.first ? fresh : e.get('rlo');
}

function waiting(e: Emitter): Code {
  return e.orWaits === false ? js`0` : e.traced ? js`(o?${e.get('or')}:0)` : e.get('or');
}

function setFirst(e: Emitter, first: boolean): void {
  if (e.first !== first) e.emit(js`f=${Number(first)};`);
  e.first = first;
}

function dropWaiting(e: Emitter): void {
  if (e.orWaits !== false) e.emit(js`o=0;`);
  e.orWaits = false;
}

export function and(e: Emitter, scanned: Code): void {
  const term = e.first ? scanned : js`${carried(e, js`1`)}&${scanned}`;
  e.set('rlo', e.orWaits === false ? term : js`${term}|${waiting(e)}`);
  setFirst(e, false);
}

export function or(e: Emitter, scanned: Code): void {
  startString(e, js`${carried(e, waiting(e))}|${scanned}`);
}

/** For a comparison or a bit test, which takes no notice of the RLO before it. */
export function startString(e: Emitter, result: Code): void {
  e.set('rlo', result);
  setFirst(e, false);
  dropWaiting(e);
}

export function andBeforeOr(e: Emitter): void {
  const result = carried(e, waiting(e));
  e.emit(js`o=2|${e.traced ? js`t.set(${REGISTER_NAMES.indexOf('or')},${result},o&1)` : result};`);
  e.orWaits = true;
  setFirst(e, true);
}

/** After an operation that uses the RLO up: it keeps its value, but the next scan is a first one. */
export function endString(e: Emitter): void {
  setFirst(e, true);
  dropWaiting(e);
}

/** The stack keeps what `)` needs: a bit to AND the bracket's result with, one to OR it with, and the waiting `O`. */
export function openBracket(e: Emitter, isOr: boolean): void {
  e.faultIf(js`s>=${1 << (4 * MAX_BRACKET_NESTING)}`, 'bracketNesting');
  const kept = isOr ? js`1|${carried(e, waiting(e))}<<1` : js`${carried(e, js`1`)}|${waiting(e)}<<1|o<<2`;
  e.emit(js`s=s<<4|${kept};`);
  e.note(js`t.bracket(s,1);`);
  endString(e);
}

export function closeBracket(e: Emitter): void {
  e.faultIf(js`s===1`, 'unopenedBracket');
  e.note(js`t.bracket(s,0);`);
  e.set('rlo', js`${e.get('rlo')}&s|s>>1&1`);
  e.emit(js`o=s>>2&3;s>>=4;`);
  e.orWaits = undefined;
  setFirst(e, false);
}
