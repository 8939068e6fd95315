import type { SourceFile } from '@plctwin/device-kit';
import type { Parameter, Width } from './program';
import { type FileProblems, type SourceLine, sourceLines } from './source-lines';

/** Sorts the lines of one module into statements, labels, symbols and parameters. No operand is looked at yet. */

const MAX_PARAMETERS = 63;
const MAX_STATEMENTS = 65_536;

export const NAME = String.raw`[\p{L}_][\p{L}\d_]{0,31}`;
const pattern = (source: string): RegExp => new RegExp(source.replaceAll('NAME', NAME), 'iu');

const NETWORK = /^PZ\s*:\s*\d+$/i;
const DEFINITION = pattern(String.raw`^DEF\s+(?<operand>\S.*),\s*-?(?<name>NAME)$`);
/** As the programmer lists them at the foot of a page. */
const SYMBOL = pattern(String.raw`^-(?<name>NAME)\s+(?<operand>\S+)$`);
const DECLARATION = pattern(
  String.raw`^PAR\s+P(\d+)\s+-?(NAME)\s+(BOOL|BYTE|WORD)(?:\s+VAR_(INPUT|OUTPUT|IN_OUT))?$`,
);
const LABEL = pattern(String.raw`^(?:-(NAME):?$|-?(NAME)\s*:\s*(.*)$)`);
const STATEMENT = /^(?:\d+\s+)?(\S+)(?:\s+(BY|B|W)(?=\s+[^\s,]))?\s*(.*)$/i;

const WIDTHS: Readonly<Record<string, Width>> = { B: 1, BOOL: 1, BY: 8, BYTE: 8, W: 16, WORD: 16 };

export interface WrittenStatement extends SourceLine {
  readonly mnemonic: string;
  readonly width?: Width;
  readonly operands: readonly string[];
  readonly label?: string;
  /** The lines P0, P1 and so on that follow it. */
  readonly actuals: WrittenStatement[];
}

export interface WrittenSymbol {
  readonly name: string;
  readonly operand: string;
  readonly line: number;
}

/** Labels and symbols are kept by their names in capitals. */
export class Listing {
  readonly statements: WrittenStatement[] = [];
  readonly labels = new Map<string, { readonly target: number; readonly line: number }>();
  readonly symbols = new Map<string, WrittenSymbol>();
  readonly parameters: Parameter[] = [];
  private label?: string;

  constructor(
    file: SourceFile,
    readonly problems: FileProblems,
  ) {
    for (const line of sourceLines(file, problems)) {
      if (this.statements.length === MAX_STATEMENTS) {
        problems.error(line.line, `a module has at most ${MAX_STATEMENTS} statements`);
        break;
      }
      this.read(line);
    }
  }

  private read(source: SourceLine): void {
    const { code, line } = source;
    if (NETWORK.test(code)) return;
    const symbol = (DEFINITION.exec(code) ?? SYMBOL.exec(code))?.groups;
    if (symbol) return this.define({ name: symbol.name, operand: symbol.operand.trim(), line });
    if (/^DEF\b(?!\s*:)/i.test(code)) return this.problems.error(line, 'write a symbol as in "DEF M2,-step"');
    if (/^PAR\b(?!\s*:)/i.test(code)) return this.declare(source);
    const label = LABEL.exec(code);
    if (!label) return this.addStatement(source);
    this.addLabel(label[1] ?? label[2], line);
    if (label[3]) this.addStatement({ ...source, code: label[3] });
  }

  private define(symbol: WrittenSymbol): void {
    const earlier = this.symbols.get(symbol.name.toUpperCase());
    if (!earlier) this.symbols.set(symbol.name.toUpperCase(), symbol);
    else if (earlier.operand.toUpperCase() !== symbol.operand.toUpperCase())
      this.problems.error(
        symbol.line,
        `-${symbol.name} is already ${earlier.operand} (line ${earlier.line})`,
      );
  }

  private declare({ code, line }: SourceLine): void {
    const { parameters, problems } = this;
    const match = DECLARATION.exec(code);
    if (!match) return problems.error(line, 'declare a parameter as in "PAR P0 speed WORD VAR_INPUT"');
    const [, number, name, type, direction = ''] = match;
    if (parameters.length === MAX_PARAMETERS)
      return problems.error(line, `a module has at most ${MAX_PARAMETERS} parameters`);
    if (Number(number) !== parameters.length)
      problems.error(line, `parameters are declared in order, so this must be P${parameters.length}`);
    this.define({ name, operand: `P${parameters.length}`, line });
    parameters.push({ name, width: WIDTHS[type.toUpperCase()], input: direction.toUpperCase() === 'INPUT' });
  }

  private addLabel(name: string, line: number): void {
    const earlier = this.labels.get(name.toUpperCase());
    if (earlier) return this.problems.error(line, `the label ${name} is already on line ${earlier.line}`);
    this.labels.set(name.toUpperCase(), { target: this.statements.length, line });
    this.label ??= name;
  }

  private addStatement(source: SourceLine): void {
    const [, mnemonic, attribute, rest] = STATEMENT.exec(source.code.replace(/\s/g, ' ')) as RegExpExecArray;
    const operands = rest === '' ? [] : splitOperands(rest);
    const statement: WrittenStatement = {
      ...source,
      code: [mnemonic.toUpperCase(), attribute?.toUpperCase(), operands.join(',')].filter(Boolean).join(' '),
      mnemonic,
      width: WIDTHS[attribute?.toUpperCase()],
      operands,
      actuals: [],
      label: this.label,
    };
    const previous = this.statements.at(-1);
    if (previous && /^P\d+$/i.test(mnemonic)) {
      previous.actuals.push(statement);
    } else {
      this.statements.push(statement);
      this.label = undefined;
    }
  }
}

function splitOperands(text: string): string[] {
  return [...`${text},`.matchAll(/((?:'[^']*'|"[^"]*"|[^,])*),/gy)].map(([, operand]) => operand.trim());
}
