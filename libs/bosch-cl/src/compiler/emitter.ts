import { type Code, js, lines } from '@plctwin/plc';
import type { Condition, Operand, Width } from '../listing/program';
import { ADDRESS, type Layout } from '../memory/layout';
import { SPECIAL_MARKER } from '../memory/special-markers';
import { FLAG_TESTS } from './flags';
import { EXIT, FAULTS, type FaultName, LOCAL } from './machine';

const NAMED_LOCALS = [js`a`, js`b`, js`c`, js`d`, js`rlo`, js`or`, js`dm`];
const { zeroFlag } = SPECIAL_MARKER;

/** Where a bit, byte or word lies. */
interface Location {
  readonly address: Code;
  readonly bit: Code;
}

/**
 * Collects the code of one module. Every operand and register goes through an accessor here, which in the traced
 * variant also tells the recorder. An accessor may first add a guard that stops the CPU.
 */
export class Emitter {
  /** The statement being compiled, counted through the whole program. */
  site = 0;
  /** How long earlier guards have shown the active data module to be. */
  provenBytes = 0;
  private readonly pieces: Code[] = [];

  constructor(
    private readonly layout: Layout,
    readonly traced: boolean,
  ) {}

  takeCode(): Code {
    return lines(this.pieces.splice(0));
  }

  add(code: Code): void {
    this.pieces.push(code);
  }

  fault(name: FaultName): Code {
    return js`{label=${this.site * FAULTS.length + FAULTS.indexOf(name)};exit=${EXIT.fault};break run;}`;
  }

  /** `local` is one of LOCAL, or a register's number. */
  get(local: number): Code {
    return this.traced ? js`tracer.get(${local},${localName(local)})` : localName(local);
  }

  set(local: number, value: Code): void {
    const name = localName(local);
    this.add(this.traced ? js`${name}=tracer.set(${local},${value},${name});` : js`${name}=${value};`);
  }

  test(condition: Condition): Code {
    if (condition === 'rlo') return js`${this.get(LOCAL.rlo)}!==0`;
    if (condition === 'notRlo') return js`${this.get(LOCAL.rlo)}===0`;
    return this.traced ? js`(tracer.getFlags(u,s),${FLAG_TESTS[condition]})` : FLAG_TESTS[condition];
  }

  /** `signed` may use `u`. */
  setFlags(unsigned: Code, signed: Code): void {
    if (this.traced) this.add(js`tracer.keepFlags(u,s);`);
    this.add(js`u=${unsigned};s=${signed};`);
    if (this.traced) this.add(js`tracer.setFlags(u,s);`);
  }

  read(operand: Operand, width: Width): Code {
    const mask = 2 ** width - 1;
    switch (operand.kind) {
      case 'constant':
        return js`${operand.value & mask}`;
      case 'register':
        return width === 16 ? this.get(operand.number) : js`(${this.get(operand.number)}&${mask})`;
      case 'timer':
        return width === 1
          ? js`timers.status(${operand.number})`
          : js`(timers.value(${operand.number})&${mask})`;
      case 'counter':
        return width === 1
          ? js`(counters.value(${operand.number})!==0?1:0)`
          : js`(counters.value(${operand.number})&${mask})`;
      case 'parameter':
        return js`(p${operand.number}<0?~p${operand.number}:${this.load(this.locate(operand, width), width)})`;
      default:
        if (width === 1 && holdsZeroFlag(operand, width)) return js`(${this.test('zero')}?1:0)`;
        return this.load(this.locate(operand, width), width);
    }
  }

  /** A byte goes into the low half of a register and leaves the other half alone. */
  write(operand: Operand, width: Width, value: Code, onlyIf?: Code): void {
    if (operand.kind === 'register') {
      const { number } = operand;
      return this.set(number, width === 16 ? value : js`${this.get(number)}&65280|${value}`);
    }
    const store = this.store(this.locate(operand, width), width, value);
    this.add(onlyIf ? js`if(${onlyIf})${store}` : store);
  }

  /** A parameter is passed as an address (of a bit: eight times that, plus the bit), or as the complement of a constant. */
  reference(operand: Operand, width: Width): Code {
    if (operand.kind === 'constant') return js`${~(operand.value & (2 ** width - 1))}`;
    if (operand.kind === 'parameter') return js`p${operand.number}`;
    const { address, bit } = this.locate(operand, width);
    return width === 1 ? js`(${address})*8+${bit}` : address;
  }

  private locate(operand: Operand, width: Width): Location {
    const bytes = Math.ceil(width / 8);
    switch (operand.kind) {
      case 'field':
        if (holdsZeroFlag(operand, width)) this.add(STORE_ZERO_FLAG);
        return { address: js`${this.layout.addressOf(operand)}`, bit: js`${operand.bit ?? 0}` };
      case 'data':
        if (operand.offset + bytes > this.provenBytes) {
          this.provenBytes = operand.offset + bytes;
          this.add(js`if(length<${this.provenBytes})${this.fault('data')}`);
        }
        if (this.traced) this.add(js`${this.get(LOCAL.dataModule)};`);
        return { address: js`base+${operand.offset}`, bit: js`${operand.bit ?? 0}` };
      case 'indirect':
        this.add(
          js`if((at=dereference(${this.get(operand.number)},${bytes},base,length))<0)${this.fault('pointer')}`,
        );
        return { address: js`at`, bit: js`0` };
      case 'parameter':
        return width === 1
          ? { address: js`p${operand.number}>>3`, bit: js`(p${operand.number}&7)` }
          : { address: js`p${operand.number}`, bit: js`0` };
      default:
        throw new RangeError(`A ${operand.kind} has no address`);
    }
  }

  private load({ address, bit }: Location, width: Width): Code {
    if (this.traced) return js`memory.read(${address},${width},${bit})`;
    if (width === 16) return js`view.getUint16(${address},true)`;
    return width === 8 ? js`bytes[${address}]` : js`(bytes[${address}]>>${bit}&1)`;
  }

  private store({ address, bit }: Location, width: Width, value: Code): Code {
    if (this.traced) return js`memory.write(${address},${width},${bit},${value});`;
    if (width === 16) return js`view.setUint16(${address},${value},true);`;
    if (width === 8) return js`bytes[${address}]=${value};`;
    return js`bytes[${address}]=bytes[${address}]&~(1<<${bit})|${value}<<${bit};`;
  }
}

export function localName(local: number): Code {
  return NAMED_LOCALS[local] ?? js`outer${local}`;
}

const FLAG_BYTE = ADDRESS.SM + zeroFlag.offset;
export const STORE_ZERO_FLAG = js`bytes[${FLAG_BYTE}]=bytes[${FLAG_BYTE}]&127|(${FLAG_TESTS.zero}?128:0);`;

function holdsZeroFlag(operand: Operand, width: Width): boolean {
  if (operand.kind !== 'field' || operand.area !== 'SM') return false;
  if (width === 1) return operand.offset === zeroFlag.offset && operand.bit === zeroFlag.bit;
  return operand.offset + width / 8 > zeroFlag.offset;
}
