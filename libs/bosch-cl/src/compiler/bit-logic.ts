import { type Code, js } from '@plctwin/plc';
import { COUNTER_INPUTS } from '../cpu/counters';
import { TIMER_KINDS } from '../cpu/timers';
import type { Operand, Statement } from '../listing/program';
import type { Emitter } from './emitter';
import { LOCAL } from './machine';

/** How far a string of contacts has come. AND binds before OR, so after an OR the earlier groups are kept apart. */
type Progress = 'new' | 'and' | 'or';

/** Compiles the operations that make or use RLO. Where a string starts is known from the listing alone. */
export class BitLogic {
  private progress: Progress = 'new';
  private readonly brackets: { progress: Progress; isOr: boolean }[] = [];

  constructor(private readonly emitter: Emitter) {}

  /** RLO keeps its value, but the next contact starts a new string. */
  endString(): void {
    this.progress = 'new';
  }

  /** False if the statement is of another family. */
  compile({ operation, operands }: Statement): boolean {
    const { emitter } = this;
    switch (operation) {
      case 'and':
      case 'or':
        this.combine(emitter.read(operands[0], 1), operation === 'or');
        return true;
      case 'andNot':
      case 'orNot':
        this.combine(js`(${emitter.read(operands[0], 1)}^1)`, operation === 'orNot');
        return true;
      case 'openAnd':
      case 'openOr':
        this.open(operation === 'openOr');
        return true;
      case 'close':
      case 'closeNot':
        this.close(operation === 'closeNot');
        return true;
      default:
        if (!this.act(operation, operands)) return false;
        this.endString();
        return true;
    }
  }

  private act(operation: Statement['operation'], operands: readonly Operand[]): boolean {
    const { emitter } = this;
    const rlo = emitter.get(LOCAL.rlo);
    const last = operands.at(-1);
    const number = last && 'number' in last ? last.number : 0;
    const preset = (): Code => (operands.length > 1 ? emitter.read(operands[0], 16) : js`0`);
    const timerKind = TIMER_KINDS.findIndex((kind) => kind === operation);
    const counterInput = COUNTER_INPUTS.findIndex((input) => input === operation);

    if (operation === 'assign') emitter.write(operands[0], 1, rlo);
    else if (operation === 'set') emitter.write(operands[0], 1, js`1`, rlo);
    else if (operation === 'reset') emitter.write(operands[0], 1, js`0`, rlo);
    else if (operation === 'resetTimer') emitter.add(js`if(${rlo})timers.stop(${number},0);`);
    else if (operation === 'resetCounter') emitter.add(js`if(${rlo})counters.put(${number},0);`);
    else if (timerKind >= 0) emitter.add(js`timers.drive(${number},${timerKind},${rlo},${preset()});`);
    else if (counterInput >= 0)
      emitter.add(js`counters.drive(${number},${counterInput},${rlo},${preset()});`);
    else return false;
    return true;
  }

  /** `from` says which locals hold the string so far. */
  private combine(contact: Code, isOr: boolean, from: { rlo: number; or: number } = LOCAL): void {
    const { emitter, progress } = this;
    const [rlo, or] = [emitter.get(from.rlo), emitter.get(from.or)];
    if (progress === 'new') {
      emitter.set(LOCAL.rlo, contact);
      this.progress = 'and';
    } else if (isOr) {
      emitter.set(LOCAL.or, rlo);
      emitter.set(LOCAL.rlo, js`or|${contact}`);
      this.progress = 'or';
    } else if (progress === 'or') {
      if (from !== LOCAL) emitter.set(LOCAL.or, or);
      emitter.set(LOCAL.rlo, js`${or}|${rlo}&${contact}`);
    } else {
      emitter.set(LOCAL.rlo, js`${rlo}&${contact}`);
    }
  }

  private open(isOr: boolean): void {
    const { emitter, progress } = this;
    const outer = this.outerLocals();
    if (progress !== 'new') emitter.set(outer.rlo, emitter.get(LOCAL.rlo));
    if (progress === 'or') emitter.set(outer.or, emitter.get(LOCAL.or));
    this.brackets.push({ progress, isOr });
    this.endString();
  }

  private close(negated: boolean): void {
    const [{ progress, isOr }] = this.brackets.splice(-1);
    const inner = this.emitter.get(LOCAL.rlo);
    this.progress = progress;
    this.combine(negated ? js`(${inner}^1)` : inner, isOr, this.outerLocals());
  }

  private outerLocals(): { rlo: number; or: number } {
    const rlo = LOCAL.outer + 2 * this.brackets.length;
    return { rlo, or: rlo + 1 };
  }
}
