import type { KindName, Operand } from '../mc5/operands';
import { AT, dataBlockStart, dataBlockWords, wordAt } from './memory';
import type { Timers } from './timers';
import type { Tracer } from './tracer';

/** The addresses that LIR, TIR and TNB see. From E400H on they are those of the S5-115U. */
const DATA_BLOCKS = 0x1000;
const ADDRESS_LIST = 0xe400;
const SYSTEM_DATA = 0xea00;
const PERIPHERALS = 0xf000;

export const NO_ANSWER = -1;

/** The second bank, which only LDI and TDI reach: the bytes that have been written, by address. */
export type SecondBank = Record<number, number>;

const BYTE_AREAS: readonly (readonly [number, KindName])[] = [
  [AT.terminals, 'PY'],
  [AT.piq, 'PQY'],
  [AT.pii, 'IB'],
  [AT.flags, 'FY'],
  [AT.counters, 'C'],
  [AT.timers, 'T'],
  [AT.systemData, 'RS'],
];

export class AddressSpace {
  /** Set when the second bank changes, which the memory does not show. */
  bankChanged = false;
  tracer: Tracer | undefined = undefined;

  constructor(
    private readonly memory: Uint8Array,
    private readonly timers: Timers,
    private readonly secondBank: SecondBank,
  ) {}

  readWord(address: number): number {
    const [high, low] = [this.readByte(address), this.readByte(address + 1)];
    return high === NO_ANSWER || low === NO_ANSWER ? NO_ANSWER : (high << 8) | low;
  }

  writeWord(address: number, word: number): boolean {
    return this.writeByte(address, word >> 8) && this.writeByte(address + 1, word & 0xff);
  }

  /** Both addresses are those of the last byte, and the copy runs downwards. */
  copy(source: number, destination: number, bytes: number): boolean {
    for (let back = 0; back < bytes; back++) {
      const byte = this.readByte(source - back);
      if (byte === NO_ANSWER || !this.writeByte(destination - back, byte)) return false;
    }
    return true;
  }

  readSecondBank(address: number): number {
    const word = ((this.secondBank[address] ?? 0) << 8) | (this.secondBank[(address + 1) & 0xffff] ?? 0);
    this.tracer?.secondBank(address, word);
    return word;
  }

  writeSecondBank(address: number, word: number): void {
    const before = ((this.secondBank[address] ?? 0) << 8) | (this.secondBank[(address + 1) & 0xffff] ?? 0);
    this.tracer?.secondBank(address, word, before);
    this.bankChanged ||= word !== before;
    this.secondBank[address] = word >> 8;
    this.secondBank[(address + 1) & 0xffff] = word & 0xff;
  }

  private readByte(address: number): number {
    if (address >= ADDRESS_LIST && address < ADDRESS_LIST + 512) {
      const start = dataBlockStart(this.memory, (address - ADDRESS_LIST) >> 1);
      const entry = start === 0 ? 0 : start - AT.dataBlocks + DATA_BLOCKS;
      return address % 2 === 0 ? entry >> 8 : entry & 0xff;
    }
    const at = this.placeOf(address, AT.terminals);
    if (at === undefined) return NO_ANSWER;
    if (at >= AT.timers && at < AT.counters) this.timers.watch((at - AT.timers) >> 1);
    this.tracer?.readOperand(this.operandAt(at));
    return this.memory[at];
  }

  private writeByte(address: number, byte: number): boolean {
    const at = this.placeOf(address, AT.piq);
    if (at === undefined) return false;
    const write = (): void => {
      if (at < AT.timers || at >= AT.counters) return void (this.memory[at] = byte);
      const timer = (at - AT.timers) >> 1;
      const word = this.timers.watch(timer);
      this.timers.overwrite(timer, at % 2 === 0 ? (byte << 8) | (word & 0xff) : (word & 0xff00) | byte);
    };
    if (this.tracer) this.tracer.writeOperand(this.operandAt(at), write);
    else write();
    return true;
  }

  /** `peripheralsAt` tells the inputs from the outputs, which share their addresses. */
  private placeOf(address: number, peripheralsAt: number): number | undefined {
    if (address >= PERIPHERALS)
      return address < PERIPHERALS + 256 ? peripheralsAt + address - PERIPHERALS : undefined;
    if (address >= SYSTEM_DATA) return AT.systemData + address - SYSTEM_DATA;
    const at = AT.dataBlocks + address - DATA_BLOCKS;
    return address >= DATA_BLOCKS && at < wordAt(this.memory, AT.dataEnd) ? at : undefined;
  }

  /** The operand that holds a byte; undefined in the header of a DB and in a deleted one. */
  private operandAt(at: number): Operand | undefined {
    if (at < AT.dataBlocks) {
      const [start, kind] = BYTE_AREAS.find(([first]) => at >= first) as (typeof BYTE_AREAS)[0];
      return { kind, index: start < AT.flags ? (at - start) >> 1 : at - start };
    }
    for (let db = 0; db < 256; db++) {
      const start = dataBlockStart(this.memory, db);
      const index = (at - start) >> 1;
      if (index >= 0 && index < dataBlockWords(this.memory, start))
        return { kind: at % 2 === 0 ? 'DL' : 'DR', index, db };
    }
    return undefined;
  }
}
