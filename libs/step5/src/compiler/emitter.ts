import { type Code, js, lines } from '@plctwin/plc';
import type { Fault } from '../cpu/faults';
import { AREA_AT, COUNT_MASK } from '../cpu/memory';
import { type Register, REGISTER_NAMES } from '../cpu/tracer';
import { KIND_NAMES, type KindName, OPERAND_KINDS, TIMER_STATUS_BIT } from '../mc5/operands';
import { type Call, Exit } from './exit';

/** A number that is known now, or one that the code works out after a DO. */
export type Value = number | Code;

export interface Target {
  readonly kind: KindName;
  readonly index: Value;
  readonly bit?: Value;
}

const VARIABLES: Readonly<Record<Register, Code>> = {
  rlo: js`r`,
  or: js`(o&1)`,
  accu1: js`a`,
  accu2: js`b`,
  cc: js`c`,
  overflow: js`v`,
  pointer: js`p`,
};

/**
 * Writes the body of one function. All access to registers and memory goes through here, so the traced variant of
 * a program is the same code with a call to the tracer at each access.
 *
 * In the code, `cpu` is the processor, `m` the memory and `t` the tracer. r, f, o, s, a, b, c, v, d, l and n are
 * the processor's registers from `rlo` to `budget`; x and y are scratch, and e is the number of the exit.
 */
export class Emitter {
  readonly exits: Exit[] = [];
  /** The statement being written, and the one after it. */
  address = 0;
  next = 0;
  /** What is known here of the first-scan flag, and of whether an `O` is waiting. Knowing it shortens the code. */
  first: boolean | undefined;
  orWaits: boolean | undefined;
  /** Statements since the budget was last charged. */
  uncounted = 0;
  private readonly body: Code[] = [];

  constructor(
    readonly traced: boolean,
    /** The case that each address has in the function's switch. */
    private readonly labels: ReadonlyMap<number, number>,
  ) {}

  emit(code: Code): void {
    this.body.push(code);
  }

  /** Only for the traced variant. */
  note(code: Code): void {
    if (this.traced) this.emit(code);
  }

  /** Where paths join. */
  join(): void {
    if (this.uncounted > 0) this.emit(js`n-=${this.uncounted};`);
    this.uncounted = 0;
    this.first = this.orWaits = undefined;
  }

  finish(): Code {
    return js`return function(cpu,m,pc,t){
      let r=cpu.rlo,f=cpu.first,o=cpu.or,s=cpu.brackets,a=cpu.accu1,b=cpu.accu2,c=cpu.cc,v=cpu.overflow,
        d=cpu.db,l=cpu.dbWords,n=cpu.budget,p=0,x=0,y=0,e=0;
      run:for(;;)switch(pc){${lines(this.body)}}
      cpu.rlo=r;cpu.first=f;cpu.or=o;cpu.brackets=s;cpu.accu1=a;cpu.accu2=b;cpu.cc=c;cpu.overflow=v;
      cpu.db=d;cpu.dbWords=l;cpu.budget=n;
      return e;}`;
  }

  get(register: Register): Code {
    return this.traced
      ? js`t.get(${REGISTER_NAMES.indexOf(register)},${VARIABLES[register]})`
      : VARIABLES[register];
  }

  set(register: Exclude<Register, 'or'>, value: Value): void {
    const variable = VARIABLES[register];
    const stored = this.traced ? js`t.set(${REGISTER_NAMES.indexOf(register)},${value},${variable})` : value;
    this.emit(js`${variable}=${stored};`);
  }

  /** Ends a statement for the tracer. */
  step(isBranch = false): void {
    this.note(js`t.step(${this.address},${Number(isBranch)},r,a,b);`);
  }

  /** Stops the CPU if the operand does not exist. */
  check({ kind, index }: Target): void {
    const { area, last } = OPERAND_KINDS[kind];
    // After a DO, an input above 127 is an output (S5-115U manual, 8.2.9).
    const highest = area === 'I' && typeof index !== 'number' ? last + 128 : last;
    if (area === 'D') this.faultIf(js`${index}>=l`, 'transfer', index);
    else if (typeof index !== 'number' || index > highest)
      this.faultIf(js`${index}>${highest}`, 'operandRange', index);
  }

  /** A timer or counter reads as its count. */
  load(target: Target): Code {
    const { kind, bit } = target;
    const whole = this.whole(target);
    const value =
      bit === undefined
        ? kind === 'T' || kind === 'C'
          ? js`(${whole}&${COUNT_MASK})`
          : whole
        : js`(${whole}>>${bit}&1)`;
    return this.traced ? js`(t.read(${this.description(target)}),${value})` : value;
  }

  /** The byte or word that holds an operand, unseen by the tracer. */
  whole(target: Target): Code {
    const { kind, index, bit } = target;
    if (kind === 'T' && bit !== TIMER_STATUS_BIT) return js`cpu.timers.watch(${index})`;
    return OPERAND_KINDS[kind].bits === 16
      ? js`(${this.byte(target, 0)}<<8|${this.byte(target, 1)})`
      : this.byte(target, 0);
  }

  /** A counter takes its whole word. */
  store(target: Target, plain: Value): void {
    const { kind, index, bit } = target;
    const value = this.traced ? js`t.write(${this.description(target)},${plain})` : plain;
    const whole = bit === undefined ? value : js`${this.whole(target)}&~(1<<${bit})|${value}<<${bit}`;
    if (kind === 'T') this.emit(js`cpu.timers.overwrite(${index},${whole});`);
    else if (OPERAND_KINDS[kind].bits !== 16) this.emit(js`${this.byte(target, 0)}=${whole};`);
    else this.emit(js`{const w=${whole};${this.byte(target, 0)}=w>>8;${this.byte(target, 1)}=w;}`);
  }

  /** Code that leaves the function. */
  leave(kind: Exit['kind'], next = this.next, call?: Call): Code {
    return js`{e=${this.exits.push(new Exit(kind, this.address, this.uncounted, next, call)) - 1};break run;}`;
  }

  faultIf(condition: Code, fault: Fault, operand?: Value): void {
    const about = operand === undefined ? js`` : js`cpu.operand=${operand};`;
    this.emit(js`if(${condition}){${about}${this.leave(fault)}}`);
  }

  /** Only a jump backwards can make a loop, so only there is the budget looked at. */
  goto(address: number, isJump: boolean): Code {
    const label = this.labels.get(address);
    const watchdog =
      isJump && address <= this.address
        ? js`if(n<${this.uncounted})${this.leave('scanTime', address)}`
        : js``;
    if (label === undefined) return js`{${watchdog}${this.leave('goto', address)}}`;
    return js`{${watchdog}n-=${this.uncounted};pc=${label};continue run;}`;
  }

  /** The parser folds the arithmetic on numbers that are known. */
  private byte({ kind, index }: Target, further: number): Code {
    const { area, stride, offset } = OPERAND_KINDS[kind];
    const within = js`${offset + further}+${stride}*${index}`;
    return area === 'D' ? js`m[d+(${within})]` : js`m[${AREA_AT[area]}+${within}]`;
  }

  private description({ kind, index, bit }: Target): Code {
    return js`${KIND_NAMES.indexOf(kind)},${index},${bit ?? -1},d`;
  }
}
