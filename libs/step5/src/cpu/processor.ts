import { hexNumber } from '@plctwin/device-kit';
import { MS, SECOND } from '@plctwin/kernel';
import type { ModeChange } from '@plctwin/plc';
import type { Exit } from '../compiler/exit';
import type { CompiledProgram, Entry, Routine } from '../compiler/routine';
import { AddressSpace, type SecondBank } from './address-space';
import { COUNTERS } from './counters';
import { type Fault, FAULTS, MAX_BLOCK_NESTING } from './faults';
import { INTEGRATED_BLOCKS, WATCHDOG_OB } from './integrated-blocks';
import {
  AT,
  createDataBlock,
  dataBlockNumber,
  dataBlockStart,
  dataBlockWords,
  putWord,
  wordAt,
} from './memory';
import type { Timers } from './timers';
import { conditionCodes, type Tracer } from './tracer';

/** System data words, both in units of 10 ms (S5-115U manual, table 7-5 and 8.3.2). */
export const RS_WATCHDOG = 96;
export const RS_OB13_INTERVAL = 97;
export const SYSTEM_TICK_US = 10 * MS;
/** The current, the longest and the shortest scan time, in milliseconds (2.6.1). */
export const RS_SCAN_TIMES = [121, 122, 123];

/** The scan monitor counts statements, and takes each to last a microsecond. */
const MAX_WATCHDOG_US = 2550 * MS;
const DEFAULT_WATCHDOG_US = 500 * MS;
/** However often OB 31 restarts the monitor, a scan ends here. */
export const MAX_SCAN_US = 30 * SECOND;

interface Frame {
  readonly routine: Routine;
  readonly exit: Exit;
  readonly brackets: number;
  readonly db: number;
  readonly dbWords: number;
}

/**
 * Runs one OB to its end. Compiled code works on local copies of the registers below, and comes back here for each
 * call, block end and fault. Nothing in them outlives the OB.
 */
export class Processor {
  rlo = 0;
  /** 1 where the next scan of a bit starts a new logic string. */
  first = 1;
  /** 2 or 3 while the result of the terms before an `O` is waiting, in the low bit. */
  or = 0;
  /** Four bits for each open bracket, above them a 1. */
  brackets = 1;
  accu1 = 0;
  accu2 = 0;
  /** CC 1 and CC 0 are the sign of this. */
  cc = 0;
  overflow = 0;
  db = 0;
  dbWords = 0;
  /** Statements until the scan monitor trips. */
  budget = 0;
  /** The number that a DO gave to a call or a jump, or the one that a fault is about. */
  operand = 0;

  /** All statements run so far. */
  statements = 0;
  tracer: Tracer | undefined = undefined;
  readonly counters = COUNTERS;
  readonly addresses: AddressSpace;
  /** Set by STP: the scan is finished, and then the CPU stops. */
  stopRequest: ModeChange | undefined = undefined;

  private granted = 0;
  private usedUs = 0;
  private startUs = 0;
  private isMonitored = true;
  private readonly frames: Frame[] = [];

  constructor(
    private readonly memory: Uint8Array,
    readonly timers: Timers,
    secondBank: SecondBank,
    private readonly scanUs: number,
  ) {
    this.addresses = new AddressSpace(memory, timers, secondBank);
  }

  /** Returns the fault that ended the OB, if one did. A restart OB is not monitored (S5-115U manual, 2.5.2). */
  run(program: CompiledProgram, organisationBlock: Routine, isMonitored: boolean): ModeChange | undefined {
    this.isMonitored = isMonitored;
    this.rlo = this.or = this.accu1 = this.accu2 = this.cc = this.overflow = this.db = this.dbWords = 0;
    this.first = this.brackets = 1;
    this.usedUs = this.granted = this.budget = 0;
    this.startUs = this.timers.state.clockUs;
    this.restartWatchdog();
    const fault = this.execute(program, organisationBlock);
    this.statements += this.usedUs + this.granted - this.budget;
    if (fault) this.frames.length = 0;
    return fault;
  }

  openDataBlock(number: number): number {
    const start = dataBlockStart(this.memory, number);
    this.dbWords = dataBlockWords(this.memory, start);
    return start;
  }

  /** `G DB`. A deleted block keeps its room, as it does until the real memory is compressed. */
  generateDataBlock(number: number, lastWord: number): boolean {
    if (lastWord === 0) putWord(this.memory, AT.addressList + 2 * number, 0);
    if (lastWord === 0 || dataBlockStart(this.memory, number) !== 0) return true;
    return createDataBlock(this.memory, number, lastWord + 1) !== 0;
  }

  integrated(number: number, inputs: number[]): number[] {
    return INTEGRATED_BLOCKS.get(number)?.compute(inputs) ?? [];
  }

  private execute(program: CompiledProgram, organisationBlock: Routine): ModeChange | undefined {
    const { memory, frames, tracer } = this;
    let routine = organisationBlock;
    let entry: Entry = routine.entry();
    for (;;) {
      if (tracer) {
        tracer.routine = routine;
        tracer.depth = frames.length;
      }
      const exit = entry.exits[entry.run(this, memory, entry.label, tracer)];
      this.budget -= exit.statements;
      switch (exit.kind) {
        case 'call': {
          if (this.budget < 0 && this.isOverdue()) return this.interruptStack('scanTime', routine, exit);
          const callee = exit.calleeIn(program, this.operand);
          if (callee) {
            if (frames.length + 1 === MAX_BLOCK_NESTING)
              return this.interruptStack('blockNesting', routine, exit);
            frames.push({ routine, exit, brackets: this.brackets, db: this.db, dbWords: this.dbWords });
            this.brackets = 1;
            routine = callee;
            entry = callee.entry();
            continue;
          }
          if (exit.calls('OB', WATCHDOG_OB, this.operand)) this.restartWatchdog();
          break;
        }
        case 'end': {
          const frame = frames.pop();
          if (!frame) return undefined;
          ({ routine, brackets: this.brackets, db: this.db, dbWords: this.dbWords } = frame);
          entry = frame.exit.entryIn(routine);
          continue;
        }
        case 'computed':
          if (this.budget < 0 && this.isOverdue()) return this.interruptStack('scanTime', routine, exit);
          entry = routine.entry(this.operand);
          continue;
        case 'stop':
          this.stopRequest ??= this.interruptStack('stopStatement', routine, exit);
          break;
        case 'goto':
          break;
        case 'scanTime':
          if (this.isOverdue()) return this.interruptStack('scanTime', routine, exit);
          break;
        default:
          tracer?.step(exit.address, 0, this.rlo, this.accu1, this.accu2);
          return this.interruptStack(exit.kind, routine, exit);
      }
      entry = exit.entryIn(routine);
    }
  }

  /** Asked when the budget is used up. Without the monitor it is renewed, one scan time after another. */
  private isOverdue(): boolean {
    if (this.isMonitored || this.usedUs + this.granted >= MAX_SCAN_US) return true;
    this.restartWatchdog();
    return false;
  }

  /** A program that calls OB 31 may be waiting for a timer, so once it has used up a scan time, time moves on. */
  private restartWatchdog(): void {
    this.usedUs += this.granted - this.budget;
    if (this.usedUs >= this.scanUs)
      this.timers.advanceTo(this.startUs + this.usedUs - (this.usedUs % this.scanUs));
    const watchdogUs =
      wordAt(this.memory, AT.systemData + 2 * RS_WATCHDOG) * SYSTEM_TICK_US || DEFAULT_WATCHDOG_US;
    const allowedUs = this.isMonitored ? Math.min(watchdogUs, MAX_WATCHDOG_US) : this.scanUs;
    this.granted = this.budget = Math.min(allowedUs, MAX_SCAN_US - this.usedUs);
  }

  private interruptStack(fault: Fault, routine: Routine, { address }: Exit): ModeChange {
    const cc = conditionCodes(this.cc);
    const dataBlock = this.db === 0 ? undefined : `DB ${dataBlockNumber(this.memory, this.db)}`;
    const detail = this.detailOf(fault, dataBlock, routine.textAt(address));
    return {
      address,
      block: routine.name,
      callers: this.frames.map((frame) => frame.routine.name),
      ...(dataBlock && { dataBlock }),
      ...(detail && { detail }),
      fault: FAULTS[fault].code,
      mode: 'STOP',
      reason: FAULTS[fault].reason,
      registers: {
        'ACCU 1': this.accu1,
        'ACCU 2': this.accu2,
        'CC 0': cc & 1,
        'CC 1': cc >> 1,
        OV: this.overflow,
        RLO: this.rlo,
      },
      statement: routine.textAt(address),
    };
  }

  private detailOf(fault: Fault, dataBlock: string | undefined, statement: string): string | undefined {
    if (fault === 'scanTime') return `more than ${this.usedUs + this.granted} statements in one scan`;
    if (fault === 'timeout') return `ACCU 1 holds ${hexNumber(this.accu1, 4)}`;
    if (fault === 'operandRange') return `its number is ${this.operand}`;
    if (fault !== 'transfer') return undefined;
    if (statement.startsWith('G DB')) return `no room for ${this.accu1 + 1} words`;
    return dataBlock
      ? `${dataBlock} has ${this.dbWords} words, and so no DW ${this.operand}`
      : 'no DB is open';
  }
}
