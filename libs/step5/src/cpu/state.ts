import type { TransferWords } from '@plctwin/device-kit';
import { MS, NEVER } from '@plctwin/kernel';
import {
  type ChangeLogState,
  emptyChangeLog,
  type ModeChange,
  type TagValues,
  unreportedTags,
} from '@plctwin/plc';
import type { SecondBank } from './address-space';
import type { S5Config } from './config';
import { AT, loadedMemory, putWord } from './memory';
import { RS_OB13_INTERVAL, RS_SCAN_TIMES, RS_WATCHDOG } from './processor';
import { idleTimers, type TimersState } from './timers';

export const OB = { cycle: 1, timed: 13, manualRestart: 21, powerRestart: 22 } as const;

/** What a restart leaves as it is: F 0.0 to 63.7, C 0 to 7, the DBs and the system data. */
const RETENTIVE_FLAG_BYTES = 64;
const RETENTIVE_COUNTERS = 8;

export interface S5State {
  readonly memory: Uint8Array;
  readonly changes: ChangeLogState;
  readonly timers: TimersState;
  readonly secondBank: SecondBank;
  /** As last reported; null until the plant has been switched on. */
  mode: ModeChange | null;
  power: boolean;
  selector: 'run' | 'stop';
  /** Whether the CPU was in RUN when its power failed. */
  wasRunning: boolean;
  /** The OB that the next scan starts with, after a restart. */
  restartOb: number | null;
  /** The first instant of the scan grid that has not been used. */
  gridUs: number;
  /** Later than `gridUs` while the CPU sleeps. */
  nextScanUs: number;
  readonly ob13: { dueUs: number; intervalUs: number; pending: boolean };
  readonly tags: TagValues;
  /** For each module, the words that it was last given. */
  readonly sent: TransferWords[];
}

export function initialState(config: S5Config): S5State {
  // A program without OB 22 was started with the mode selector when it was commissioned.
  const hasPowerRestart = config.blocks.some(
    ({ type, number }) => type === 'OB' && number === OB.powerRestart,
  );
  const memory = loadedMemory(config.blocks);
  applySettings(memory, config);
  return {
    memory,
    changes: emptyChangeLog(),
    timers: idleTimers(),
    secondBank: {},
    mode: null,
    power: true,
    selector: 'run',
    wasRunning: false,
    restartOb: hasPowerRestart ? OB.powerRestart : OB.manualRestart,
    gridUs: 0,
    nextScanUs: 0,
    ob13: { dueUs: NEVER, intervalUs: 0, pending: false },
    tags: unreportedTags(config.tags),
    sent: config.modules.map(() => [0, 0, 0, 0]),
  };
}

function applySettings(memory: Uint8Array, { settings, scanUs }: S5Config): void {
  for (const word of RS_SCAN_TIMES) putWord(memory, AT.systemData + 2 * word, Math.round(scanUs / MS));
  putWord(memory, AT.systemData + 2 * RS_WATCHDOG, settings.watchdogMs / 10);
  putWord(memory, AT.systemData + 2 * RS_OB13_INTERVAL, settings.ob13Ms / 10);
}

/** What every restart does. */
export function clearNonRetentive({ memory }: S5State, config: S5Config): void {
  memory.fill(0, AT.timers, AT.counters);
  memory.fill(0, AT.counters + 2 * RETENTIVE_COUNTERS, AT.flags);
  memory.fill(0, AT.flags + RETENTIVE_FLAG_BYTES, AT.pii);
  memory.fill(0, AT.piq, AT.terminals);
  memory[AT.interruptsDisabled] = 0;
  applySettings(memory, config);
}

/** An overall reset, or power lost with no battery: the program comes from its submodule again. */
export function clearAll({ memory, secondBank }: S5State, config: S5Config): void {
  const loaded = loadedMemory(config.blocks);
  loaded.set(memory.subarray(AT.terminals, AT.interruptsDisabled), AT.terminals);
  memory.set(loaded);
  for (const address of Object.keys(secondBank)) secondBank[Number(address)] = 0;
}
