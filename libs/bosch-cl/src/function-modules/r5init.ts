import { JobInitEvent } from '../bus/events';
import type { FunctionModule } from './call';
import { INIT_RESULT, NO_MODULE } from './codes';

/** R500 manual, 4. The modules that are there are set up even if others are not. */
export const r5init: FunctionModule = (lines, { table, emit, hadEffect }) => {
  const named = lines.filter((line) => line !== NO_MODULE);
  table.clear();
  hadEffect();
  if (new Set(named).size < named.length) {
    emit(JobInitEvent, { modules: lines.map(() => null), result: INIT_RESULT.badParameter });
    return [INIT_RESULT.badParameter];
  }
  table.state.lines = [...lines];
  const found = lines.map((line) => table.onLine(line));
  for (const present of found) if (present) present.state.initialised = present.state.condition !== 'dead';
  const missing = lines.reduce(
    (bits, line, at) => (line === NO_MODULE || found[at] ? bits : bits | (1 << at)),
    0,
  );
  const isDead = found.some((present) => present?.state.condition === 'dead');
  const result = missing || (isDead ? INIT_RESULT.moduleFault : INIT_RESULT.ok);
  emit(JobInitEvent, { modules: found.map((present) => present?.card.name ?? null), result });
  return [result];
};
