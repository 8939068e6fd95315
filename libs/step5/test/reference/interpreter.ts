/**
 * A plain STEP 5 interpreter to hold the compiler against. It reads the text of each statement as it comes to it,
 * runs every scan, and shares no code with the twin. Times are in milliseconds.
 */

const AREAS = { RS: 0xea00, F: 0xee00, I: 0xef00, Q: 0xef80 };
const TICKS_MS = [10, 100, 1000, 10_000];
const RELATIONS = { '!=F': [0], '><F': [-1, 1], '>F': [1], '>=F': [0, 1], '<F': [-1], '<=F': [-1, 0] };
const ON_FORMALS = {
  T: { SEC: 'SE', SSU: 'SS', SFD: 'SF', RD: 'R' },
  C: { SEC: 'S', SSU: 'CU', SFD: 'CD', RD: 'R' },
  DB: { DO: 'C' },
  other: { RB: 'R', LW: 'L', DO: 'JU' },
};

const signed = (word) => (word < 0x8000 ? word : word - 0x10000);
const bcd = (number) => parseInt(String(number % 1000), 16);
const fromBcd = (word) => Math.min(999, (word & 15) + 10 * ((word >> 4) & 15) + 100 * ((word >> 8) & 15));

function constant(format, text) {
  if (format === 'KH') return parseInt(text, 16);
  if (format === 'KM') return parseInt(text, 2);
  if (format === 'KS') return 256 * text.charCodeAt(1) + text.charCodeAt(2);
  if (format === 'KY') return text.split(',').reduce((word, byte) => 256 * word + +byte, 0);
  if (format === 'KC') return bcd(+text);
  if (format === 'KT') return 0x1000 * +text.split('.')[1] + bcd(+text.split('.')[0]);
  return +text & 0xffff;
}

export class Stop {
  constructor(
    readonly fault: string,
    readonly block: string,
    readonly accumulators: number[],
  ) {}
}

class Timer {
  count = 0;
  base = 0;
  status = false;
  endMs: number | undefined;
  finalStatus = false;
  lastStart = false;
  lastEnable = false;

  tick(nowMs) {
    if (this.endMs === undefined) return;
    this.count = Math.max(0, Math.ceil((this.endMs - nowMs) / TICKS_MS[this.base]));
    if (this.count === 0) Object.assign(this, { endMs: undefined, status: this.finalStatus });
  }

  load(count, nowMs) {
    this.endMs = nowMs + count * TICKS_MS[this.base];
    this.tick(nowMs);
  }

  clear(status = false) {
    Object.assign(this, { count: 0, base: 0, endMs: undefined, status });
  }

  operate(operation, rlo, time, nowMs) {
    if (operation === 'R') return rlo && this.clear();
    if (operation === 'FR') {
      if (rlo && !this.lastEnable) this.lastStart = false;
      this.lastEnable = rlo;
      return;
    }
    const starts = operation === 'SF' ? !rlo && this.lastStart : rlo && !this.lastStart;
    this.lastStart = rlo;
    if (starts) {
      this.finalStatus = operation === 'SD' || operation === 'SS';
      if (operation !== 'SS') this.status = !this.finalStatus;
      this.base = (time >> 12) & 3;
      this.load(fromBcd(time), nowMs);
    }
    if (!rlo && (operation === 'SP' || operation === 'SD')) this.clear();
    if (rlo && operation === 'SF') this.clear(true);
  }
}

class Counter {
  count = 0;
  last: Record<string, boolean> = {};

  operate(operation, rlo, preset) {
    const isEdge = rlo && !this.last[operation];
    if (isEdge && operation === 'FR') this.last = {};
    this.last[operation] = rlo;
    if (rlo && operation === 'R') this.count = 0;
    const next = { CU: this.count + 1, CD: this.count - 1, S: fromBcd(preset) }[operation];
    if (isEdge && next !== undefined) this.count = Math.max(0, Math.min(999, next));
  }
}

export class Interpreter {
  readonly memory = new Uint8Array(0x10000);
  readonly terminals = new Uint8Array(256);
  timers = Array.from({ length: 4 }, () => new Timer());
  readonly counters = Array.from({ length: 4 }, () => new Counter());
  interruptsEnabled = true;
  stopRequest: Stop | undefined;
  nowMs = 0;

  private readonly secondBank = new Uint8Array(0x10000);
  private accu1 = 0;
  private accu2 = 0;
  private sign = 0;
  private overflow = false;
  private rlo = false;
  private inString = false;
  /** The terms before a bare O. */
  private earlier = false;
  private brackets: { and: boolean; or: boolean; earlier: boolean }[] = [];
  private db: Uint8Array | undefined;
  private block = '';

  constructor(
    private readonly blocks: Record<string, string[]>,
    readonly dataBlocks: Map<number, Uint8Array>,
    /** Gathers the operations that ran, such as `A I` and `JC =`. */
    private readonly seen: Set<string>,
  ) {}

  /** Throws a Stop for a fault. */
  runOrganisationBlock(name) {
    Object.assign(this, { accu1: 0, accu2: 0, sign: 0, overflow: false, rlo: false, db: undefined });
    this.call(name, {});
  }

  /** The bytes of an operand. */
  bytesOf(kind, index, db = this.db) {
    if (kind[0] === 'D') {
      if (!db || 2 * index >= db.length) throw this.stop('TRAF');
      return db.subarray(2 * index + (kind === 'DR' ? 1 : 0), 2 * index + (kind === 'DL' ? 1 : 2));
    }
    const at = kind === 'RS' ? AREAS.RS + 2 * index : AREAS[kind[0]] + index;
    const length = kind === 'RS' || kind[1] === 'W' ? 2 : 1;
    return kind[0] === 'P'
      ? this.terminals.subarray(index, index + length)
      : this.memory.subarray(at, at + length);
  }

  get(kind, index, db = this.db) {
    if (kind === 'T') return this.timers[index].count;
    if (kind === 'C') return this.counters[index].count;
    return this.bytesOf(kind, index, db).reduce((value, byte) => 256 * value + byte, 0);
  }

  put(kind, index, value) {
    if (kind === 'C') return void (this.counters[index].count = value);
    if (kind === 'T') {
      const timer = this.timers[index];
      if (timer.endMs !== undefined && value !== timer.count) timer.load(value, this.nowMs);
      return void (timer.count = value);
    }
    const bytes = this.bytesOf(kind.replace('P', 'Q'), index);
    bytes.set(bytes.length === 2 ? [value >> 8, value] : [value]);
  }

  private stop(fault) {
    return new Stop(fault, this.block, [this.accu1, this.accu2]);
  }

  private endString() {
    this.inString = this.earlier = false;
  }

  private result(rlo) {
    Object.assign(this, { rlo, inString: true, earlier: false });
  }

  private call(name, actuals: Record<string, string>) {
    const statements = this.blocks[name] ?? [];
    const { db, brackets, block } = this;
    Object.assign(this, { block: name, brackets: [] });
    this.endString();
    let pointer = 0;
    for (let at = 0; at < statements.length; at++) {
      const [text, ...list] = statements[at].replace(/^\w+: /, '').split(' | ');
      const [operation, kind = '', number = ''] = this.substituted(text, actuals).split(' ');
      this.seen.add(
        `${operation} ${/^[-\d]/.test(kind) && operation !== 'NOP' ? '#' : kind.replace(/^=.*/, '=')}`,
      );
      const [index, bit = 0] = (number || kind).split('.').map(Number);
      const operand = {
        kind,
        number,
        index: index | (pointer & 255),
        bit: bit | ((pointer >> 8) & (kind === 'D' ? 15 : 7)),
      };
      pointer = 0;
      if (operation === 'DO') pointer = this.get(kind, index);
      else if (operation === 'JUR') at += index - 1;
      else if (!/^(J|BE)/.test(operation)) this.execute(operation, operand);
      else if (!this.isTaken(operation, kind)) continue;
      else if (operation.startsWith('BE')) break;
      else if (kind[0] === '=')
        at = statements.findIndex((line) => line.startsWith(`${kind.slice(1)}: `)) - 1;
      else this.call(`${kind} ${operand.index}`, Object.fromEntries(list.map((line) => line.split(': '))));
    }
    Object.assign(this, { db, brackets, block });
  }

  private substituted(text, actuals) {
    const [operation, operand = ''] = text.split(' ');
    const actual = text === 'DI' ? Object.values(actuals)[this.accu1 - 1] : actuals[operand.slice(1)];
    if (!actual) return text;
    this.seen.add(text === 'DI' ? 'DI ' : `${operation} =`);
    if (text === 'DI') return `${actual.includes('.') ? 'A' : 'L'} ${actual}`;
    return `${(ON_FORMALS[actual.split(' ')[0]] ?? ON_FORMALS.other)[operation] ?? operation} ${actual}`;
  }

  private isTaken(operation, kind) {
    const { rlo, sign, overflow } = this;
    const isOnRlo = operation === 'JC' || operation === 'BEC';
    if (isOnRlo) this.rlo = true;
    if (isOnRlo || kind[0] !== '=') this.endString();
    return isOnRlo
      ? rlo
      : ({ JZ: sign === 0, JN: sign !== 0, JP: sign > 0, JM: sign < 0, JO: overflow }[operation] ?? true);
  }

  private execute(operation, operand) {
    const { kind, index, bit } = operand;
    const isScan = ['A', 'AN', 'O', 'ON', 'A(', 'O(', ')', 'TB', 'TBN'].includes(operation);
    if (isScan) return this.logic(operation, operand);
    if (!['S', 'R', '=', 'SU', 'RU', 'SP', 'SE', 'SD', 'SS', 'SF', 'FR', 'CU', 'CD'].includes(operation))
      return this.word(operation, operand);
    const value = {
      S: this.rlo || undefined,
      R: this.rlo ? false : undefined,
      '=': this.rlo,
      SU: true,
      RU: false,
    }[operation];
    const isBitOfWord = operation === 'SU' || operation === 'RU';
    if (kind === 'T' && !isBitOfWord) this.timers[index].operate(operation, this.rlo, this.accu1, this.nowMs);
    else if (kind === 'C' && !isBitOfWord) this.counters[index].operate(operation, this.rlo, this.accu1);
    else if (value !== undefined)
      this.put(kind, index, (this.get(kind, index) & ~(1 << bit)) | (+value << bit));
    this.endString();
  }

  private logic(operation, { kind, index, bit }) {
    const { earlier } = this;
    const toAnd = this.inString ? this.rlo : true;
    const toOr = this.inString ? this.rlo : earlier;
    if (operation === 'O' && kind === '') return Object.assign(this, { earlier: toOr, inString: false });
    if (operation.endsWith('(')) {
      this.brackets.push(
        operation === 'A(' ? { and: toAnd, or: earlier, earlier } : { and: true, or: toOr, earlier: false },
      );
      return this.endString();
    }
    if (operation === ')') {
      const outer = this.brackets.pop()!;
      this.result((this.rlo && outer.and) || outer.or);
      return (this.earlier = outer.earlier);
    }
    const isTest = operation.startsWith('TB');
    let state = (this.get(kind, index) & (1 << bit)) !== 0;
    if (kind === 'T' && !isTest) state = this.timers[index].status;
    if (kind === 'C' && !isTest) state = this.counters[index].count > 0;
    if (operation.endsWith('N')) state = !state;
    if (isTest) this.result(state);
    else if (operation[0] === 'O') this.result(toOr || state);
    else Object.assign(this, { rlo: (toAnd && state) || earlier, inString: true });
  }

  private word(operation, { kind, number, index }) {
    const { accu1, accu2 } = this;
    const load = (value) => Object.assign(this, { accu2: accu1, accu1: value });
    const logical = (value, sign = value) => Object.assign(this, { accu1: value & 0xffff, sign });
    const arithmetic = (value) => {
      logical(value, signed(value & 0xffff));
      this.overflow = value < -32768 || value > 32767;
    };
    const register = kind === '0' || kind === 'A1' ? 'accu1' : 'accu2';
    const bank = operation[1] === 'D' ? this.secondBank : this.memory;
    if (operation in RELATIONS) {
      this.sign = Math.sign(signed(accu2) - signed(accu1));
      return this.result(RELATIONS[operation].includes(this.sign));
    }
    switch (operation) {
      case 'L':
        return load(kind[0] === 'K' ? constant(kind, number) : this.get(kind, index));
      case 'LD':
        return load(bcd(this.get(kind, index)) + (kind === 'T' ? 0x1000 * this.timers[index].base : 0));
      case 'T':
        return this.put(kind, index, accu1);
      case 'TAK':
        return load(accu2);
      case '+F':
        return arithmetic(signed(accu2) + signed(accu1));
      case '-F':
        return arithmetic(signed(accu2) - signed(accu1));
      case 'CSW':
        return arithmetic(0 - signed(accu1));
      case 'CFW':
        return (this.accu1 = 0xffff - accu1);
      case 'AW':
        return logical(accu2 & accu1);
      case 'OW':
        return logical(accu2 | accu1);
      case 'XOW':
        return logical(accu2 ^ accu1);
      case 'SLW':
        return index > 0 && logical(accu1 << index, (accu1 << index) & 0x10000);
      case 'SRW':
        return index > 0 && logical(accu1 >> index, accu1 & (1 << (index - 1)));
      case 'I':
      case 'D':
        return (this.accu1 = (accu1 & 0xff00) | ((operation === 'I' ? accu1 + index : accu1 - index) & 0xff));
      case 'ADD':
        return (this.accu1 = (accu1 + +number) & 0xffff);
      case 'C':
        return (this.db = this.dataBlocks.get(index));
      case 'G':
        if (accu1 === 0) return this.dataBlocks.delete(index);
        return this.dataBlocks.has(index) || this.dataBlocks.set(index, new Uint8Array(2 * accu1 + 2));
      case 'LIR':
      case 'LDI':
        return (this[register] = 256 * bank[accu1] + bank[accu1 + 1]);
      case 'TIR':
      case 'TDI':
        return bank.set([this[register] >> 8, this[register]], accu1);
      case 'TNB':
        for (let back = 0; back < index; back++) bank[accu1 - back] = bank[accu2 - back];
        return;
      case 'IA':
      case 'RA':
        return (this.interruptsEnabled = operation === 'RA');
      case 'STP':
        return (this.stopRequest ??= this.stop('STS'));
      case 'STS':
        throw this.stop('STS');
      case 'NOP':
      case 'BLD':
        return;
    }
    throw new Error(`The reference lacks ${operation}`);
  }

  restart() {
    this.timers = this.timers.map(() => new Timer());
    this.memory.fill(0, AREAS.F + 64, AREAS.Q + 128);
    this.interruptsEnabled = true;
    this.put('RS', 97, 10);
  }
}
