import { NEVER } from '@plctwin/kernel';
import { carriedTags, emptyChangeLog, scanAtOrAfter } from '@plctwin/plc';
import { ADDRESS, Layout } from '../memory/layout';
import type { ClState } from './cl-device';
import type { ClConfig } from './config';
import { loadedMemory } from './operand-store';

/** Modules loaded between two scans. A data module keeps its values, unless its file has changed. */
export function withProgram(state: ClState, old: ClConfig, config: ClConfig, nowUs: number): ClState {
  const { station } = state;
  const memory = loadedMemory(config);
  memory.set(station.memory.subarray(0, ADDRESS.dataModules));
  const [from, to] = [old, config].map(({ station: { dataModules } }) => new Layout(dataModules));
  to.lengths.forEach((length, number) => {
    if (old.presets[number] !== config.presets[number]) return;
    const start = from.bases[number];
    memory.set(
      station.memory.subarray(start, start + Math.min(length, from.lengths[number])),
      to.bases[number],
    );
  });
  const isRunning = station.mode?.mode !== 'STOP';
  return {
    ...state,
    station: {
      ...station,
      memory,
      changes: emptyChangeLog(),
      tags: carriedTags(old.tags, station.tags, config.tags),
      scanDueUs: isRunning ? scanAtOrAfter(nowUs, station.gridUs, config.scanUs) : NEVER,
    },
  };
}
