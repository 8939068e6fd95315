import { fromHex } from '@plctwin/device-kit';
import { MS } from '@plctwin/kernel';
import { newMemory } from '@plctwin/plc';
import { AREA_BYTES } from '../memory/field';
import { ADDRESS, COUNTERS, Layout } from '../memory/layout';
import { Memory } from '../memory/memory';
import { SCAN_TIME_MARKERS, SPECIAL_MARKER } from '../memory/special-markers';
import type { ClConfig } from './config';
import { Counters } from './counters';
import type { PlantOperand } from './plant-operands';
import { Timers } from './timers';

export interface OperandState {
  readonly memory: Uint8Array;
  /** The signals at the input modules, of which each scan takes a copy. */
  readonly terminals: Uint8Array;
}

/** The memory of a ZS into which its program has just been loaded. */
export function loadedMemory({ station, presets }: ClConfig): Uint8Array {
  const layout = new Layout(station.dataModules);
  const bytes = newMemory(layout.totalBytes);
  for (const [number, hex] of Object.entries(presets)) bytes.set(fromHex(hex), layout.bases[Number(number)]);
  const { offset, bit } = SPECIAL_MARKER.alwaysOne;
  bytes[ADDRESS.SM + offset] = 1 << bit;
  return bytes;
}

/** The operands of a ZS, and what its system does to them around the program. */
export class OperandStore {
  readonly memory: Memory;
  readonly timers: Timers;
  readonly counters: Counters;

  constructor(
    private readonly config: ClConfig,
    private readonly state: OperandState,
  ) {
    this.memory = new Memory(state.memory, new Layout(config.station.dataModules));
    this.timers = new Timers(this.memory);
    this.counters = new Counters(this.memory);
  }

  readonly peek = (operand: PlantOperand): number => {
    if (operand.kind !== 'field')
      return (operand.kind === 'timer' ? this.timers : this.counters).peek(operand.number);
    return this.memory.peek(this.memory.layout.addressOf(operand), operand.bits, operand.bit);
  };

  force(operand: PlantOperand, value: number): void {
    const { memory, state } = this;
    if (operand.kind !== 'field') return this.counters.put(operand.number, value);
    const { area, offset, bits, bit = 0 } = operand;
    memory.write(memory.layout.addressOf(operand), bits, bit, value);
    if (area === 'I') new Memory(state.terminals, memory.layout).write(offset, bits, bit, value);
  }

  /** The upper half of the markers and counters, and all data, are retentive. */
  restart(afterPowerOn: boolean): void {
    const { memory } = this;
    memory.overlay(ADDRESS.M, new Uint8Array(AREA_BYTES.M / 2));
    this.clearOutputs();
    this.timers.clear();
    this.counters.clearFirst(COUNTERS / 2);
    this.setStartPulses(1, Number(afterPowerOn));
    for (const offset of SCAN_TIME_MARKERS)
      memory.writeWord(ADDRESS.SM + offset, Math.ceil(this.config.scanUs / MS));
  }

  setStartPulses(restart: number, powerOn: number): void {
    const { restartPulse, powerOnPulse } = SPECIAL_MARKER;
    this.memory.write(ADDRESS.SM + restartPulse.offset, 1, restartPulse.bit, restart);
    this.memory.write(ADDRESS.SM + powerOnPulse.offset, 1, powerOnPulse.bit, powerOn);
  }

  readInputs(): void {
    this.memory.overlay(ADDRESS.I, this.state.terminals);
  }

  clearOutputs(): void {
    this.memory.overlay(ADDRESS.O, new Uint8Array(AREA_BYTES.O));
  }

  /** Everything as it was loaded. */
  reload(): void {
    const loaded = loadedMemory(this.config);
    this.timers.clear();
    this.counters.clearFirst(COUNTERS);
    this.memory.overlay(0, loaded.subarray(0, ADDRESS.registers));
    this.memory.overlay(ADDRESS.dataModules, loaded.subarray(ADDRESS.dataModules));
    this.memory.bytes.set(loaded);
    this.memory.bytes.set(this.state.terminals, ADDRESS.I);
  }
}
