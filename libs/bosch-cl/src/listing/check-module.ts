import { suggestion } from '@plctwin/device-kit';
import { type DataModuleLengths, LAST_DATA_MODULE } from '../memory/field';
import { findInstruction, type Instruction, MNEMONICS, type Role } from './mnemonics';
import { addressConstant, misuse, parseOperand, widthName } from './operands';
import { BUILT_INS, moduleKey, type Operand, type Parameter, type Statement, type Width } from './program';
import type { Listing, WrittenStatement, WrittenSymbol } from './read-listing';

/** What a module can refer to outside itself. */
export interface Surroundings {
  /** By `moduleKey`. */
  readonly modules: ReadonlyMap<string, Callee>;
  readonly symbols: ReadonlyMap<string, WrittenSymbol>;
  readonly dataModules: DataModuleLengths;
}

export interface Callee {
  readonly target: number;
  readonly parameters: readonly Parameter[];
}

type Meaning = Pick<Statement, 'operation' | 'width' | 'operands' | 'target'>;

const HOW_TO_DEFINE = '; define it with a DEF line, or a parameter with a PAR line';
const SHIFTS = ['shiftLeft', 'shiftRight', 'shiftSigned', 'rotateLeft', 'rotateRight'];

/** Gives each written statement its meaning, and reports what has none. */
export class ModuleChecker {
  constructor(
    private readonly listing: Listing,
    private readonly surroundings: Surroundings,
  ) {}

  statements(): Statement[] {
    return this.listing.statements.flatMap((written) => {
      if (this.listing.problems.isFull) return [];
      const { mnemonic, operands, actuals, code, line, label, comment } = written;
      const instruction = findInstruction(mnemonic, operands.length);
      const meaning = instruction
        ? this.meaning(written, instruction)
        : `"${mnemonic}" is not an operation that the twin runs${suggestion(mnemonic, MNEMONICS)}`;
      if (typeof meaning === 'string') this.listing.problems.error(line, meaning);
      return {
        ...(typeof meaning === 'string' ? { operation: 'nothing', width: 16, operands: [] } : meaning),
        ...(instruction?.condition && { condition: instruction.condition }),
        line,
        text: [code, ...actuals.map((actual) => actual.code)].join(' / '),
        ...(label && { label }),
        ...(comment && { comment }),
      };
    });
  }

  private meaning(written: WrittenStatement, { operation, roles }: Instruction): Meaning | string {
    const name = written.mnemonic.toUpperCase();
    if (operation === 'call') return this.call(written);
    if (written.actuals.length > 0)
      this.listing.problems.error(written.actuals[0].line, 'a parameter line must follow a module call');
    if (operation === 'jump') return this.jump(written);
    if (written.operands.length !== roles.length)
      return `${name} takes ${['no operand', 'one operand', 'two operands'][roles.length]}`;

    const isBit = roles[0] === 'contact' || roles[0] === 'coil';
    const width = written.width ?? (isBit ? 1 : 16);
    const isSized = !roles.includes('timer') && !roles.includes('counter');
    if (isSized && isBit !== (width === 1)) return `${name} takes ${isBit ? 'B' : 'W or BY'} here`;
    if (operation === 'swap' && width !== 16) return 'SWAP takes W';
    const operands = written.operands.map((text, at) => this.operand(text, roles[at], width, written.line));
    const count = operands[1];
    if (SHIFTS.includes(operation) && count.kind === 'constant' && (count.value < 1 || count.value >= width))
      return `${name} moves a ${widthName(width)} by 1 to ${width - 1} places`;
    return { operation, width, operands };
  }

  private jump({ mnemonic, operands }: WrittenStatement): Meaning | string {
    if (operands.length !== 1) return `${mnemonic.toUpperCase()} takes one label`;
    const name = operands[0].replace(/^-/, '');
    const { labels } = this.listing;
    const target = labels.get(name.toUpperCase())?.target;
    if (target === undefined) return `there is no label "${name}"${this.hint(name, labels)}`;
    return { operation: 'jump', width: 16, operands: [], target };
  }

  private call(written: WrittenStatement): Meaning | string {
    const [text, count, ...surplus] = written.operands as (string | undefined)[];
    if (text === undefined || surplus.length > 0) return 'write a call as in "CM -NAME,2" or "CM DM10"';
    const name = text.replace(/^-/, '');
    const names = [name, this.symbol(name)?.operand ?? name].map(moduleKey);
    const builtIn = BUILT_INS.findIndex((candidate) => names.includes(candidate.name));
    const { modules } = this.surroundings;
    const callee =
      builtIn >= 0
        ? { target: builtIn, parameters: BUILT_INS[builtIn].parameters }
        : (modules.get(names[0]) ?? modules.get(names[1]));
    if (!callee) return this.activation(written, names[1]);

    const { parameters, target } = callee;
    if (
      written.actuals.length !== parameters.length ||
      Number(count ?? parameters.length) !== parameters.length
    ) {
      const given = written.actuals.length === parameters.length ? count : written.actuals.length;
      return `${name} declares ${parameters.length} parameters, but the call has ${given}`;
    }
    const operands = written.actuals.map((actual, at) => this.actual(actual, at, parameters[at]));
    return { operation: builtIn >= 0 ? 'callBuiltIn' : 'call', width: 16, operands, target };
  }

  private activation({ operands, actuals, line }: WrittenStatement, name: string): Meaning | string {
    const indirect = parseOperand(name);
    const number = Number(/^D[MB] ?(\d+)$/.exec(name)?.[1]);
    const { modules, dataModules } = this.surroundings;
    let operand: Operand = { kind: 'constant', value: number };
    if (typeof indirect !== 'string' && indirect.kind === 'indirect')
      operand = { ...indirect, kind: 'register' };
    else if (Number.isNaN(number)) return `the program has no module "${name}"${this.hint(name, modules)}`;
    else if (number > LAST_DATA_MODULE) return `data modules go up to DM${LAST_DATA_MODULE}`;
    else if (!(number in dataModules))
      this.listing.problems.warn(line, `DM${number} is not among the dataModules, so the CPU stops here`);
    if (operands.length > 1 || actuals.length > 0) return 'a data module takes no parameters';
    return { operation: 'activate', width: 16, operands: [operand] };
  }

  private actual(written: WrittenStatement, at: number, { width, input, name }: Parameter): Operand {
    const { problems } = this.listing;
    const { line, mnemonic, operands } = written;
    if (mnemonic.toUpperCase() !== `P${at}` || operands.length !== 1)
      problems.error(line, `P${at} and one operand must follow here`);
    if (written.width !== undefined && written.width !== width)
      problems.warn(line, `${name} is a ${widthName(width)}, and is passed as one`);
    const operand = this.operand(operands[0] ?? '0', input ? 'source' : 'target', width, line);
    if (['register', 'indirect', 'timer', 'counter'].includes(operand.kind))
      problems.error(line, `${operands[0]} cannot be a parameter; pass a constant or a place in memory`);
    return operand;
  }

  /** What is wrong is reported, and stood in for. */
  private operand(text: string, role: Role, width: Width, line: number): Operand {
    const { parameters, problems } = this.listing;
    const operand = this.resolve(text);
    if (typeof operand === 'string') {
      problems.error(line, operand);
      return { kind: 'constant', value: 1 };
    }
    const cause = misuse(operand, { role, width, parameters, dataModules: this.surroundings.dataModules });
    if (cause) problems.error(line, `${text} ${cause}`);
    return operand;
  }

  private resolve(text: string): Operand | string {
    const [, ampersand, rest] = /^(&?)(.*)$/.exec(text) as RegExpExecArray;
    const name = rest.replace(/^-/, '');
    let operand = parseOperand(rest);
    const symbol = typeof operand === 'string' ? this.symbol(name) : undefined;
    if (symbol) operand = parseOperand(symbol.operand);
    else if (typeof operand === 'string' && /^-\D/.test(rest))
      return `there is no symbol "${name}"${this.hint(name, this.listing.symbols) || HOW_TO_DEFINE}`;
    return ampersand && typeof operand !== 'string' ? addressConstant(operand) : operand;
  }

  private symbol(name: string): WrittenSymbol | undefined {
    const key = name.toUpperCase();
    return this.listing.symbols.get(key) ?? this.surroundings.symbols.get(key);
  }

  /** Looking for a near name costs as much as there are names, so only small tables are searched. */
  private hint(name: string, known: ReadonlyMap<string, unknown>): string {
    return known.size > 500 ? '' : suggestion(name, known.keys());
  }
}
