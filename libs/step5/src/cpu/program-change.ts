import { NEVER } from '@plctwin/kernel';
import { carriedTags, emptyChangeLog, scanAtOrAfter } from '@plctwin/plc';
import type { S5Config } from './config';
import { AT, createDataBlock, dataBlockStart, dataBlockWords, loadedMemory } from './memory';
import type { S5State } from './state';

/** Blocks transferred between two scans. A DB keeps its values, unless the new program has another version of it. */
export function withProgram(state: S5State, old: S5Config, config: S5Config, nowUs: number): S5State {
  const memory = loadedMemory(config.blocks);
  memory.set(state.memory.subarray(0, AT.dataEnd));
  for (let db = 0; db < 256; db++) {
    const from = dataBlockStart(state.memory, db);
    if (from === 0 || asLoaded(old, db) !== asLoaded(config, db)) continue;
    const words = dataBlockWords(state.memory, from);
    const loadedAt = dataBlockStart(memory, db);
    const to = dataBlockWords(memory, loadedAt) === words ? loadedAt : createDataBlock(memory, db, words);
    if (to !== 0) memory.set(state.memory.subarray(from, from + 2 * words), to);
  }
  const isRunning = state.mode?.mode !== 'STOP';
  return {
    ...state,
    memory,
    changes: emptyChangeLog(),
    tags: carriedTags(old.tags, state.tags, config.tags),
    nextScanUs: isRunning ? scanAtOrAfter(nowUs, state.gridUs, config.scanUs) : NEVER,
  };
}

function asLoaded({ blocks }: S5Config, db: number): string | undefined {
  return blocks.find(({ type, number }) => type === 'DB' && number === db)?.words.join();
}
