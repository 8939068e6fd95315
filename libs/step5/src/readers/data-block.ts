import { type Block, plainBlock } from '../mc5/block';
import { floatWords, readConstant, textWords, WORD_FORMATS, type WordFormat } from '../mc5/constants';
import type { SourceBlock } from './source-block';
import { commentIn } from './statement';

/** What to do where a line's word number is not the next one: keep to the number, or to the order of the lines. */
export type WordNumbers = 'binding' | 'advisory';

export type Complain = (cause: string, line?: number, severity?: 'warning') => void;

const LINE = /^(?:(\d{1,9})\s*:|:)?\s*(K[A-Z]|[SC](?=\s*=))\s*=?\s*(.*)$/i;

export function isDataLine(text: string): boolean {
  return /^\d+\s*:/.test(text) && LINE.test(text);
}

/** Gathers the lines of a DB: `12: KS = 'text';` as printed, or `12: KH 25BF` as exported. */
export class DataBlockReader {
  private readonly words: number[] = [];
  private readonly lines: (number | undefined)[] = [];
  private readonly formats: Record<number, WordFormat> = {};
  private readonly comments: Record<number, string> = {};
  private format: WordFormat | undefined;
  /** How far the written word numbers are ahead of the words; undefined after a line that could not be read. */
  private drift: number | undefined = 0;

  constructor(
    readonly head: Pick<Block, 'type' | 'number'>,
    private readonly wordNumbers: WordNumbers,
    private readonly complain: Complain,
  ) {}

  get length(): number {
    return this.words.length;
  }

  read(text: string, line: number, room: number): void {
    // A printout ends with the number of the first word that the block does not have.
    if (/^\d+\s*:$/.test(text)) return;
    const [, number, name, value] = LINE.exec(text) ?? [];
    const constant =
      name === undefined
        ? "this is not a data word such as 0: KH = 12AB; or 1: KS = 'text';"
        : readData(name.toUpperCase(), value);
    if (typeof constant === 'string') {
      this.drift = undefined;
      return this.complain(constant);
    }
    if (number !== undefined) this.moveTo(Number(number), room);
    const comment = commentIn(constant.rest);
    if (comment === undefined)
      this.complain(`"${constant.rest.trim()}" follows the value; end the value with ;`);
    if (comment) this.comments[this.length] = comment.replace(/^;\s*/, '');
    if (constant.format !== this.format) this.formats[this.length] = this.format = constant.format;
    for (const word of constant.words) this.push(word, line);
  }

  finish(): Pick<SourceBlock, 'block' | 'lines' | 'calls'> {
    const { words, formats, comments, lines } = this;
    return { block: { ...plainBlock('DB', this.head.number, words), formats, comments }, lines, calls: [] };
  }

  private push(word: number, line?: number): void {
    this.words.push(word);
    this.lines.push(line);
  }

  private moveTo(number: number, room: number): void {
    const drift = number - this.length;
    if (this.wordNumbers === 'binding' && drift > 0) {
      this.formats[this.length] = this.format = 'KH';
      while (this.length < Math.min(number, room + 1)) this.push(0);
      this.drift = 0;
      return;
    }
    if (drift !== (this.drift ?? drift) && drift !== 0) {
      const cause = `this line is numbered ${number}, but the lines before it hold ${this.length} words`;
      if (this.wordNumbers === 'binding') this.complain(cause);
      else this.complain(`${cause}; it is taken to follow them`, undefined, 'warning');
    }
    this.drift = drift;
  }
}

function readData(
  name: string,
  text: string,
): { format: WordFormat; words: number[]; rest: string } | string {
  // KC is a count in English and a text in German; the quotes tell which.
  if (['KS', 'S', 'C'].includes(name) || (name === 'KC' && text.startsWith("'"))) {
    const quoted = /^'(.*?)'(?=\s*;|\s*$)/.exec(text) ?? /^'(.*?)'(?=\s\s|\t)/.exec(text);
    if (!quoted) return `${name} takes a text between single quotes`;
    const words = textWords(quoted[1]);
    if (!words) return 'the text holds a character that code page 850, and so STEP 5, does not have';
    return { format: 'KS', words, rest: text.slice(quoted[0].length) };
  }
  if (name === 'KG') {
    const float = /^([+-]?)(\d{1,7})\s*([+-]\d\d?)/.exec(text);
    const words = float && floatWords(Number(`${float[1]}0.${float[2]}e${float[3]}`));
    if (!float || !words) return 'KG takes a mantissa and an exponent, as in +1234567+03';
    return { format: 'KH', words, rest: text.slice(float[0].length) };
  }
  const format = WORD_FORMATS.find((candidate) => candidate === name.replace('KZ', 'KC'));
  if (!format) return `unknown format ${name}; a DB takes ${WORD_FORMATS.join(', ')} and KG`;
  const constant = readConstant(format, text);
  return typeof constant === 'string' ? constant : { format, words: [constant.word], rest: constant.rest };
}
