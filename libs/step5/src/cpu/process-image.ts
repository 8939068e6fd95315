import type { S5BusMessage, TransferWords } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { type KindName, type Operand, OPERAND_KINDS, TIMER_STATUS_BIT } from '../mc5/operands';
import type { S5Config } from './config';
import { TransferOutEvent } from './events';
import {
  AT,
  dataBlockStart,
  dataBlockWords,
  IMAGE_BYTES,
  placeInMemory,
  putWord,
  readAt,
  wordAt,
  writeAt,
} from './memory';
import type { S5State } from './state';
import type { Timers } from './timers';
import { placeOf, type Tracer } from './tracer';

const MODULE_BYTES = 8;
/** A timer's word, while it is worked on apart from the memory. */
const timerWord = new Uint8Array(2);

/** A module's eight bytes in both images (CP 521 SI manual, 4.1.1). */
export function moduleAddress(slot: number): number {
  return 64 + MODULE_BYTES * slot;
}

/** All that reaches a CPU's memory from outside its program: terminals, modules, a programmer, the firmware. */
export class ProcessImage {
  tracer: Tracer | undefined;
  private readonly memory: Uint8Array;

  constructor(
    private readonly config: S5Config,
    private readonly state: S5State,
    private readonly timers: Timers,
  ) {
    this.memory = state.memory;
  }

  /** Null for a data word that does not exist just now. */
  read(operand: Operand, nowUs: number): number | null {
    if (operand.kind !== 'T') return this.readIn(this.memory, operand);
    putWord(timerWord, 0, this.timers.wordAtTime(operand.index, nowUs));
    return readAt(timerWord, 0, operand);
  }

  /** Reads for a tag, which has to follow a timer's count. */
  watch(operand: Operand): number | null {
    if (operand.kind === 'T' && operand.bit !== TIMER_STATUS_BIT) this.timers.watch(operand.index);
    return this.readIn(this.memory, operand);
  }

  /** An input is set at its terminal, where it stays, and in the PII, so that it can be read at once. */
  write(operand: Operand, value: number): void {
    const at = placeInMemory(this.memory, operand);
    if (at === undefined) return;
    const write = (): void => {
      const { area, bits } = OPERAND_KINDS[operand.kind];
      if (area === 'T') {
        putWord(timerWord, 0, wordAt(this.memory, at));
        writeAt(timerWord, 0, operand, value);
        return this.timers.overwrite(operand.index, wordAt(timerWord, 0));
      }
      writeAt(this.memory, at, operand, value);
      if (area === 'I') writeAt(this.memory, AT.terminals + operand.index, operand, value);
      if (area === 'P')
        this.memory.copyWithin(
          AT.pii + operand.index,
          at,
          Math.min(at + bits / 8, AT.terminals + IMAGE_BYTES),
        );
    };
    if (this.tracer) this.tracer.writeOperand(operand, write);
    else write();
  }

  receive(module: string, words: TransferWords): void {
    const slot = this.config.modules.find(({ name }) => name === module)?.slot;
    if (slot === undefined) return;
    words.forEach((word, index) =>
      putWord(this.memory, AT.terminals + moduleAddress(slot) + 2 * index, word),
    );
  }

  /** Modules lose their words with their power. */
  forgetModules(): void {
    for (const { name } of this.config.modules) this.receive(name, [0, 0, 0, 0]);
  }

  readInputs(): void {
    if (this.tracer) this.traceInputs(this.tracer);
    this.memory.copyWithin(AT.pii, AT.terminals, AT.terminals + IMAGE_BYTES);
  }

  writeOutputs(context: Context): void {
    const { memory, tracer } = this;
    const { modules } = this.config;
    for (let index = 0; index < modules.length; index++) {
      const { name, slot } = modules[index];
      const at = AT.piq + moduleAddress(slot);
      if (standsAt(memory, at, this.state.sent[index])) continue;
      const words = [
        wordAt(memory, at),
        wordAt(memory, at + 2),
        wordAt(memory, at + 4),
        wordAt(memory, at + 6),
      ] as const;
      this.state.sent[index] = words;
      context.emit(TransferOutEvent, { module: name, words: [...words] });
      context.send(name, { kind: 'words', words: [...words] } satisfies S5BusMessage);
      if (!tracer) continue;
      words.forEach((_, place) => tracer.readOperand({ kind: 'QW', index: moduleAddress(slot) + 2 * place }));
      tracer.recorder.step({ kind: 'module', module: name });
    }
  }

  tellModules(context: Context): void {
    const message: S5BusMessage = {
      kind: 'rack',
      power: this.state.power,
      run: this.state.mode?.mode === 'RUN',
    };
    for (const { name } of this.config.modules) context.send(name, message);
  }

  /** Something that the firmware does to the memory. A trace shows each operand that it changed. */
  change(text: string, work: () => void): void {
    const { memory, tracer } = this;
    const before = tracer && memory.slice();
    work();
    if (!tracer || !before) return;
    for (const operand of this.operands()) {
      const [old, value] = [this.readIn(before, operand) ?? 0, this.readIn(memory, operand) ?? 0];
      if (value !== old) tracer.recorder.write(placeOf(operand), value, old);
    }
    tracer.recorder.step({ kind: 'system', text });
  }

  private readIn(memory: Uint8Array, operand: Operand): number | null {
    const at = placeInMemory(memory, operand);
    return at === undefined ? null : readAt(memory, at, operand);
  }

  private *operands(): Generator<Operand> {
    for (const kind of ['IB', 'QB', 'FY', 'T', 'C', 'RS'] satisfies KindName[]) {
      for (let index = 0; index <= OPERAND_KINDS[kind].last; index++) {
        yield { kind, index };
        if (kind === 'T') yield { kind, index, bit: TIMER_STATUS_BIT };
      }
    }
    for (let db = 0; db < 256; db++) {
      const words = dataBlockWords(this.memory, dataBlockStart(this.memory, db));
      for (let index = 0; index < words; index++) yield { kind: 'DW', index, db };
    }
  }

  private traceInputs({ recorder }: Tracer): void {
    // A module's words come as one block, so those that are the same as in the last count as written too.
    const differences = (kind: 'IB' | 'IW', indices: readonly number[]): boolean => {
      const all = indices.map((index) => {
        const [before, value] = [AT.pii, AT.terminals].map((at) =>
          readAt(this.memory, at + index, { kind, index }),
        );
        return { index, before, value };
      });
      const changed = all.filter(({ before, value }) => before !== value);
      if (changed.length === 0) return false;
      for (const { index, before, value } of kind === 'IW' ? all : changed)
        recorder.write(placeOf({ kind, index }), value, before);
      return true;
    };
    const rest = new Set(Array(IMAGE_BYTES).keys());
    for (const { name, slot } of this.config.modules) {
      const address = moduleAddress(slot);
      for (let byte = 0; byte < MODULE_BYTES; byte++) rest.delete(address + byte);
      if (
        differences(
          'IW',
          [0, 2, 4, 6].map((offset) => address + offset),
        )
      )
        recorder.step({ kind: 'module', module: name });
    }
    if (differences('IB', [...rest]))
      recorder.step({ kind: 'system', text: 'the PII is read from the terminals' });
  }
}

function standsAt(memory: Uint8Array, at: number, words: readonly number[]): boolean {
  for (let place = 0; place < words.length; place++)
    if (words[place] !== wordAt(memory, at + 2 * place)) return false;
  return true;
}
