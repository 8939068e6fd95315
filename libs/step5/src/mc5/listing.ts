import { type Block, blockName, type Parameter } from './block';
import { hexWord, isConstantFormat, isPlainText, signed, wordsText, writeConstant } from './constants';
import { isKindName, rangeFault } from './operands';
import { BLANK_LINE, BLOCK_END, decode, encode, jumpTarget, SEGMENT_END, type Statement } from './operations';
import { type Actual, actualName, actualOf, actualWord } from './substitution';

/** Prints blocks as a listing with English mnemonics, which loads again as the same words. */

const CHARACTERS_PER_LINE = 24;
const LABEL = /^(?!NAME$|DECL$|BEZ$)[A-Z][^\s:;'"]*$/;

export interface ListingLine {
  readonly address: number;
  readonly label?: string;
  readonly text: string;
  readonly comment?: string;
  /** For a call: its name line and its parameters. */
  readonly continued?: readonly { label: string; text: string }[];
}

/** Finds the FB that a call names, which may be integrated in the CPU. */
export type FindFunctionBlock = (number: number) => Pick<Block, 'name' | 'parameters'> | undefined;

export class BlockListing {
  /** From front to back. A word that starts no statement stands alone, as undefined. */
  private readonly statements = new Map<number, Statement | undefined>();
  private readonly labels = new Map<number, string>();

  constructor(
    private readonly block: Block,
    private readonly findFunctionBlock: FindFunctionBlock,
  ) {
    for (let address = block.start; address < block.words.length;) {
      const statement = decode(block.words, address);
      this.statements.set(address, statement);
      address += statement?.size ?? 1;
    }
    this.nameTargets();
  }

  lines(): ListingLine[] {
    const { words, comments } = this.block;
    return [...this.statements].flatMap(([address, statement]) => {
      const head = { address, label: this.labels.get(address), comment: comments[address] };
      const text = statement && this.exactText(statement);
      if (statement && text !== undefined) return [{ ...head, text, continued: this.callLines(statement) }];
      return words
        .slice(address, address + (statement?.size ?? 1))
        .map((word, at) => ({ ...(at === 0 ? head : { address: address + at }), text: rawWord(word) }));
    });
  }

  /** For any address at which the CPU may be, inside another statement too. */
  textAt(address: number): string {
    const statement = decode(this.block.words, address);
    if (statement) return this.text(statement);
    return address in this.block.words ? rawWord(this.block.words[address]) : '(outside the block)';
  }

  /** A block's own labels are kept where they are unique in their segment and no jump comes from another. */
  private nameTargets(): void {
    const segmentOf = new Map<number, number>();
    let segment = 0;
    for (const address of this.statements.keys()) {
      segmentOf.set(address, segment);
      if (this.block.words[address] === SEGMENT_END) segment++;
    }
    const isLocal = new Map<number, boolean>();
    for (const [address, statement] of this.statements) {
      const target = statement?.operation.encoding === 'jump' ? jumpTarget(statement) : undefined;
      if (target === undefined || !segmentOf.has(target)) continue;
      isLocal.set(target, isLocal.get(target) !== false && segmentOf.get(target) === segmentOf.get(address));
    }
    const given = new Set(Object.values(this.block.labels));
    const taken = new Set<string>();
    let serial = 0;
    for (const [target, local] of [...isLocal].sort(([a], [b]) => a - b)) {
      let name = this.block.labels[target] ?? '';
      if (!local || !LABEL.test(name) || taken.has(`${segmentOf.get(target)} ${name}`)) {
        do name = `M${String(++serial).padStart(3, '0')}`;
        while (given.has(name));
      }
      taken.add(`${segmentOf.get(target)} ${name}`);
      this.labels.set(target, name);
    }
  }

  /** Undefined where no text would give these very words again. */
  private exactText(statement: Statement): string | undefined {
    const { operation, value, bit, address, actuals } = statement;
    const { kind, mnemonic, encoding } = operation;
    const isExact =
      encode(statement).every((word, at) => word === this.block.words[address + at]) &&
      operandText({ kind, value, bit }) !== undefined &&
      (encoding !== 'formal' || this.formalName(value) !== undefined) &&
      (!['LIR', 'TIR'].includes(mnemonic) || value === 0 || value === 2) &&
      (kind !== 'FB' ||
        actuals?.length === (this.findFunctionBlock(value)?.parameters ?? actuals ?? []).length);
    return isExact ? this.text(statement) : undefined;
  }

  private text(statement: Statement): string {
    const { operation, value, bit, address } = statement;
    const { mnemonic, kind, encoding, code } = operation;
    if ((code | value) === SEGMENT_END && mnemonic === 'BLD') return '***';
    if ((code | value) === BLANK_LINE && mnemonic === 'BLD') return '';
    if (encoding === 'none') return `${mnemonic} ${kind}`.trim();
    if (encoding === 'formal') return `${mnemonic} =${this.formalName(value) ?? value}`;
    if (kind === '#') return `${mnemonic} ${encoding === 'word' ? signed(value) : value}`;
    if (encoding !== 'jump') return `${mnemonic} ${operandText({ kind, value, bit }) ?? `${kind} ${value}`}`;
    const target = jumpTarget(statement) as number;
    return `${mnemonic} =${this.labels.get(target) ?? `${target < address ? '' : '+'}${target - address}`}`;
  }

  private formalName(number: number): string | undefined {
    const names = this.block.parameters.map(({ name }) => name);
    return names.indexOf(names[number - 1]) === number - 1 ? names[number - 1] : undefined;
  }

  private callLines({ actuals, value }: Statement): ListingLine['continued'] {
    if (!actuals) return undefined;
    const callee = this.findFunctionBlock(value);
    const lines = actuals.map((word, index) => {
      const parameter = callee?.parameters[index];
      const actual = parameter && actualOf(parameter, word);
      const text = actual && actualWord(actual) === word ? operandText(actual) : undefined;
      return { label: parameter?.name ?? `P${index + 1}`, text: text ?? `KH ${hexWord(word)}` };
    });
    return [{ label: 'NAME', text: callee?.name ?? '' }, ...lines];
  }
}

function rawWord(word: number): string {
  return `.WORD ${hexWord(word)}`;
}

function operandText({ kind, value, bit }: Actual): string | undefined {
  if (isConstantFormat(kind)) {
    const constant = writeConstant(kind, value);
    return constant && `${kind} ${constant}`;
  }
  if (isKindName(kind) && rangeFault({ kind, index: value, bit })) return undefined;
  return actualName({ kind, value, bit });
}

export function dataLines({ words, formats, comments }: Block): ListingLine[] {
  const lines: ListingLine[] = [];
  const isText = (word: number): boolean =>
    /^[^']*$/.test(wordsText([word])) && isPlainText(wordsText([word]));
  let format = formats[0] ?? 'KH';
  for (let address = 0; address < words.length;) {
    format = formats[address] ?? format;
    let end = address + 1;
    let text = writeConstant(format, words[address]);
    if (format === 'KS') {
      const last = Math.min(words.length, address + CHARACTERS_PER_LINE / 2);
      while (isText(words[address]) && end < last && !(end in formats) && isText(words[end])) end++;
      text = isText(words[address]) ? `'${wordsText(words.slice(address, end))}'` : undefined;
    }
    const constant = text === undefined ? `KH = ${hexWord(words[address])}` : `${format} = ${text}`;
    lines.push({ address, text: constant, comment: comments[address] });
    address = end;
  }
  return lines;
}

function declaration({ name, kind, format }: Parameter): string {
  const choices = kind === 'D' ? 'KM/KH/KY/KS/KF/KT/KC/KG' : 'BI/BY/W/D';
  return `${name.padEnd(5)} I/Q/D/B/T/C: ${kind}${format === undefined ? '' : `  ${choices}: ${format}`}`;
}

/** A statement without a comment gets its operand's symbol as one, so the listing loads without the symbol file. */
export function printBlock(
  block: Block,
  findFunctionBlock: FindFunctionBlock,
  symbolOf: (operand: string) => string | undefined = () => undefined,
): string[] {
  const remark = (line: string, comment?: string): string =>
    comment ? `${line.padEnd(32)} ; ${comment}` : line;
  const row = (label: string, text: string): string => `${label.padEnd(6)}:${text}`;
  if (block.type === 'DB') {
    const lines = dataLines(block).map(({ address, text, comment }) =>
      remark(`${String(address).padStart(4)}: ${text};`, comment),
    );
    return [blockName(block), ...lines];
  }
  let segment = 1;
  const title = (): string[] =>
    block.titles[segment] ? [`SEGMENT ${segment}  ${block.titles[segment]}`] : [];
  const printed = [blockName(block), ...title()];
  if (block.type === 'FB') printed.push(row('NAME', block.name ?? ''));
  printed.push(...block.parameters.map((parameter) => row('DECL', declaration(parameter))));
  const lines = new BlockListing(block, findFunctionBlock).lines();
  for (const { label = '', text, comment, continued = [] } of lines) {
    const aligned = text.replace(/^(\S+) /, (_, mnemonic: string) => `${mnemonic.padEnd(4)} `);
    printed.push(
      remark(row(label, aligned), comment ?? symbolOf(text.replace(/^\S+ /, ''))),
      ...continued.map((line) => remark(row(line.label, line.text), symbolOf(line.text))),
    );
    if (text !== '***') continue;
    segment++;
    printed.push(...title());
  }
  // A listing that stops without BE reads as one that was cut short.
  const isClosed = lines.some(({ address, text }) => block.words[address] === BLOCK_END && text === 'BE');
  return isClosed || lines.at(-1)?.text.startsWith('.WORD') ? printed : [...printed, row('', 'BE')];
}
