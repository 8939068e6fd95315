import { suggestion } from '@plctwin/device-kit';
import {
  type Block,
  blockName,
  declarationWords,
  formatCodes,
  MAX_PARAMETERS,
  type Parameter,
  PARAMETER_KIND_CODES,
  plainBlock,
} from '../mc5/block';
import { VOCABULARY } from '../mc5/languages';
import { BLANK_LINE, BLOCK_END, encode, JUMP, SEGMENT_END } from '../mc5/operations';
import { actualWord, substitute } from '../mc5/substitution';
import type { Complain } from './data-block';
import type { SourceBlock, WrittenCall } from './source-block';
import { commentIn, type Dialect, readOperand, readStatement, type WrittenStatement } from './statement';

/** An optional address, an optional label and a colon. */
const LEAD = /^(?:\d[\dA-F]{3}(?=[\s:])\s*)?([^\s:;'"]{1,24})?\s*:\s*/i;
/** One actual operand for each kind of parameter, to try an operation on. */
const SAMPLE_OPERANDS: Readonly<Record<string, string>> = {
  BI: 'F',
  BY: 'FY',
  W: 'FW',
  B: 'DB',
  T: 'T',
  C: 'C',
};

interface Jump {
  readonly address: number;
  readonly label: string;
  readonly segment: number;
}

/** Assembles the lines of an OB, PB, SB or FB into MC5. */
export class CodeBlockReader {
  private words: number[] = [];
  private readonly lines: (number | undefined)[] = [];
  private readonly parameters: Parameter[] = [];
  private readonly labels: Record<number, string> = {};
  private readonly comments: Record<number, string> = {};
  private readonly titles: Record<number, string> = {};
  /** The address of each label in each segment that has it. */
  private readonly targets = new Map<string, Map<number, number>>();
  private readonly jumps: Jump[] = [];
  private readonly calls: WrittenCall[] = [];
  private name: string | undefined;
  private start: number | undefined;
  private segment = 1;
  private segmentStart = 0;
  /** The call whose parameters are being read. */
  private call: WrittenCall | undefined;
  private awaitsName = false;
  private line = 0;
  isClosed = false;

  constructor(
    readonly head: Pick<Block, 'type' | 'number'>,
    private readonly dialect: Dialect,
    private readonly complain: Complain,
  ) {}

  get length(): number {
    return this.words.length;
  }

  openSegment(title: string): void {
    if (this.length > this.segmentStart) this.nextSegment();
    if (title) this.titles[this.segment] = title;
  }

  read(text: string, line: number): void {
    this.line = line;
    const lead = LEAD.exec(text);
    const label = lead?.[1]?.toUpperCase();
    const body = text.slice(lead?.[0].length ?? 0);
    if (this.start === undefined && this.head.type === 'FB' && this.readDeclaration(label, body)) return;
    if (this.call && label !== undefined && this.readActual(this.call, label, body)) return;
    if (label === 'DECL' || label === 'BEZ')
      return this.complain("parameters are declared after an FB's name");
    this.call = undefined;
    this.begin();
    if (label !== undefined) this.defineLabel(label);
    this.readBody(body);
  }

  finish(): Pick<SourceBlock, 'block' | 'lines' | 'calls'> {
    this.begin();
    for (const jump of this.jumps) this.resolve(jump);
    if (!this.isClosed)
      this.complain(
        `${blockName(this.head)} does not end with BE; is the listing cut short?`,
        this.line || undefined,
      );
    const { words, name, parameters, labels, comments, titles, lines, calls, start = 0 } = this;
    const block = {
      ...plainBlock(this.head.type, this.head.number, words),
      start,
      parameters,
      labels,
      comments,
      titles,
    };
    return { block: name === undefined ? block : { ...block, name }, lines, calls };
  }

  private begin(): void {
    if (this.start !== undefined) return;
    if (this.head.type === 'FB') this.words = declarationWords((this.name ??= ''), this.parameters);
    this.start = this.segmentStart = this.lines.length = this.length;
  }

  private push(...words: number[]): void {
    this.words.push(...words);
    this.lines.push(...words.map(() => this.line));
  }

  private nextSegment(): void {
    this.segment++;
    this.segmentStart = this.length;
  }

  private readDeclaration(label: string | undefined, body: string): boolean {
    if (label === 'NAME') this.name = body.split(/\s\s|[\t;]/)[0].trim();
    else if (label !== 'DECL' && label !== 'BEZ') return false;
    else if (this.parameters.length === MAX_PARAMETERS)
      this.complain(`an FB has at most ${MAX_PARAMETERS} parameters`);
    else this.declare(body.toUpperCase());
    return true;
  }

  /** `IN1 I/Q/D/B/T/C: I BI/BY/W/D: BI` as printed, `IN1 I BI`, or `IN1 IBI` as exported. */
  private declare(body: string): void {
    const { operands } = VOCABULARY[this.dialect.language];
    const name = /^[^\s:;]*/.exec(body)?.[0] ?? '';
    const types = body.slice(name.length).replace(/\b\w+(\/\w+)+\s*:/g, ' ');
    const [, letter = '', written] = /^[\s:]*([A-Z])\s*(BI|BY|W|D|K[A-Z])?(?![A-Z])/.exec(types) ?? [];
    const kind = operands.english(letter) as Parameter['kind'];
    const formats = Object.keys(formatCodes(kind));
    const format = formats.find((candidate) => candidate === operands.english(written ?? ''));
    if (name === '' || !Object.hasOwn(PARAMETER_KIND_CODES, kind)) {
      this.complain('a parameter is declared with its name and its type: I, Q, D, B, T or C');
    } else if (formats.length > 0 && format === undefined) {
      this.complain(`parameter ${name} needs a data type: ${formats.join(', ')}`);
    } else if (this.parameters.some((parameter) => parameter.name === name)) {
      this.complain(`parameter ${name} is declared twice`);
    }
    const isKnown = Object.hasOwn(PARAMETER_KIND_CODES, kind);
    this.parameters.push({ name, kind: isKnown ? kind : 'I', ...(format && { format }) });
  }

  /** No statement reads as an operand alone, so the list of a call ends at the first line that is not one. */
  private readActual(call: WrittenCall, name: string, body: string): boolean {
    if (name === 'NAME' && this.awaitsName) {
      this.awaitsName = false;
      return true;
    }
    if (typeof readStatement(body, this.dialect) !== 'string') return false;
    const actual = readOperand(body, this.dialect);
    if (actual === undefined) return false;
    const word = typeof actual === 'string' ? undefined : actualWord(actual);
    if (typeof actual === 'string') this.complain(actual);
    else if (word === undefined || commentIn(actual.rest) === undefined)
      this.complain(`"${body}" cannot be a parameter`);
    if (call.actuals.length === MAX_PARAMETERS)
      this.complain(`a call has at most ${MAX_PARAMETERS} parameters`);
    call.actuals.push({ ...(typeof actual === 'string' ? { kind: 'KH', value: 0 } : actual), name });
    this.words[call.address + 1]++;
    this.push(word ?? 0);
    return true;
  }

  private defineLabel(label: string): void {
    if (label === 'NAME' && this.head.type !== 'FB') return this.complain('NAME follows the call of an FB');
    const inSegments = this.targets.get(label) ?? new Map<number, number>();
    if (inSegments.has(this.segment)) this.complain(`the label ${label} is already used in this segment`);
    this.targets.set(label, inSegments.set(this.segment, this.length));
    this.labels[this.length] = label;
  }

  private readBody(body: string): void {
    const raw = /^\.WORD\s+([\dA-F]{4})\s*(;|$)/i.exec(body);
    if (raw) {
      this.isClosed = true;
      return this.push(parseInt(raw[1], 16));
    }
    if (/^($|;|\/\/)/.test(body)) return this.note(commentIn(body), BLANK_LINE);
    if (body.startsWith('***')) return this.note(commentIn(body.slice(3)), SEGMENT_END);
    const statement = readStatement(body, this.dialect);
    if (typeof statement === 'string') {
      this.complain(statement);
      return this.push(0);
    }
    const address = this.length;
    const { operation, reference } = statement;
    if (operation.encoding === 'jump')
      this.jumps.push({ address, label: reference ?? '', segment: this.segment });
    const value = operation.encoding === 'formal' ? this.formalNumber(statement) : statement.value;
    this.note(statement.comment, ...encode({ ...statement, value }));
    if (operation.code === BLOCK_END) this.isClosed = true;
    if (operation.kind !== 'FB') return;
    this.push(JUMP | 1);
    this.calls.push((this.call = { address, actuals: [] }));
    this.awaitsName = true;
  }

  private note(comment: string | undefined, ...words: number[]): void {
    if (comment) this.comments[this.length] = comment;
    this.push(...words);
    if (words[0] === SEGMENT_END) this.nextSegment();
  }

  private formalNumber({ operation, reference = '' }: WrittenStatement): number {
    const index = this.parameters.findIndex(({ name }) => name === reference);
    if (index < 0) {
      const near = suggestion(
        reference,
        this.parameters.map(({ name }) => name),
      );
      this.complain(`${blockName(this.head)} has no parameter ${reference}${near}`);
      return 0;
    }
    const { kind, format = kind } = this.parameters[index];
    const sample = kind === 'D' ? 'KH' : SAMPLE_OPERANDS[format];
    if (sample !== undefined && !substitute(operation.mnemonic, { kind: sample, value: 0 })) {
      const type = kind === format ? kind : `${kind} ${format}`;
      this.complain(
        `this operation does not fit ${reference}, of type ${type}: the CPU stops there`,
        undefined,
        'warning',
      );
    }
    return index + 1;
  }

  /** Labels are local to their segment, but a label that only one segment has can be reached from all. */
  private resolve({ address, label, segment }: Jump): void {
    const complain = (cause: string): void => this.complain(cause, this.lines[address]);
    const inSegments = this.targets.get(label);
    const only = inSegments?.size === 1 ? [...inSegments.values()][0] : undefined;
    const target =
      inSegments?.get(segment) ?? only ?? (/^[+-]\d+$/.test(label) ? address + Number(label) : undefined);
    if (target === undefined) return complain(`there is no label ${label} in this segment`);
    const distance = target - address;
    if (distance < -128 || distance > 127)
      return complain(`${label} is ${Math.abs(distance)} words away; a jump reaches 127`);
    this.words[address] |= distance & 0xff;
  }
}
