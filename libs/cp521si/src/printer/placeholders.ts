import { type ClockReading, onTwelveHourDial, readingOf } from '../clock';
import type { Parameters } from '../parameters';
import type { MessageTexts } from '../submodule/message-texts';
import { type VariableFormat, variableFormat } from './variables';

/** Section 5.5. */
export const MAX_PLAIN_CHARACTERS = 136;
export const MAX_PRINTED_CHARACTERS = 250;
const MAX_CONTROL_CHARACTERS = 50;
const VARIABLE_WORDS = 3;

/** A piece of a text. `word` counts the job's three variable words from 0. */
type Part =
  | { readonly kind: 'text' | 'control'; readonly text: string }
  | { readonly kind: 'date' | 'time' }
  | { readonly kind: 'insert'; readonly number: number; readonly written: string }
  | { readonly kind: 'variable-insert'; readonly word: number; readonly written: string }
  | { readonly kind: 'variable'; readonly word: number; readonly format: VariableFormat };

/** An inserted text has no place holders, and a header or footer only some (table 5-11). */
type Use = 'message' | 'title' | 'inserted';

export interface CompiledText {
  readonly parts: readonly Part[];
  /** What looks like a place holder but is printed as text, and why. */
  readonly mistakes: readonly string[];
}

/** Splits a text into its place holders, its control characters and the rest (CP 521 SI manual, 5.5.1 to 5.5.5). */
export function compileText(text: string, functionCharacter: string, use: Use): CompiledText {
  const parts: Part[] = [];
  const mistakes: string[] = [];
  let plainFrom = 0;
  const add = (part: Part, from: number, to: number): void => {
    if (from > plainFrom) parts.push({ kind: 'text', text: text.slice(plainFrom, from) });
    parts.push(part);
    plainFrom = to;
  };
  for (let i = 0; i < text.length; i = Math.max(i + 1, plainFrom)) {
    if (text[i] === functionCharacter && use !== 'inserted') {
      const end = text.indexOf(functionCharacter, i + 1) + 1;
      const written = text.slice(i, end);
      const part = end > 0 ? placeholder(written, parts, use) : undefined;
      if (typeof part === 'string') mistakes.push(`${written} as text: ${part}`);
      else if (part) add(part, i, end);
    } else if (text[i] === '^' && text[i + 1] >= '@' && !(use === 'title' && /[JLM]/.test(text[i + 1]))) {
      add({ kind: 'control', text: String.fromCharCode(text.charCodeAt(i + 1) - 0x40) }, i, i + 2);
    }
  }
  if (plainFrom < text.length) parts.push({ kind: 'text', text: text.slice(plainFrom) });
  return { parts, mistakes };
}

/** The place holder, or why this one is wrong, or undefined for what is plainly just text in quotes. */
function placeholder(written: string, earlier: readonly Part[], use: Use): Part | string | undefined {
  const name = written
    .slice(1, -1)
    .toUpperCase()
    .replace(/(?<=^K[FGP]|^S|,) /g, '');
  if (name === 'D' || name === 'T') {
    const kind = name === 'D' ? 'date' : 'time';
    return earlier.some((part) => part.kind === kind) ? `the ${kind} is inserted only once` : { kind };
  }
  if (/^S\d+(,\d+)*$/.test(name)) {
    const codes = name.slice(1).split(',').map(Number);
    return codes.length > MAX_CONTROL_CHARACTERS || codes.some((code) => code > 0xff)
      ? `it takes up to ${MAX_CONTROL_CHARACTERS} codes from 0 to 255`
      : { kind: 'control', text: String.fromCharCode(...codes) };
  }
  if (!/^K[A-Z][\d.,]*$/.test(name)) return undefined;
  if (use === 'title') return 'a header or footer takes only D, T and S';
  if (name.startsWith('KP')) {
    const number = /^KP\d{1,3}$/.test(name) ? Number(name.slice(2)) : 0;
    return number >= 1 && number <= 255 ? { kind: 'insert', number, written } : 'texts are numbered 1 to 255';
  }
  const word = earlier.reduce((sum, part) => sum + wordsTaken(part), 0);
  const format = variableFormat(name);
  if (!format && name !== 'KV') return 'there is no such data format';
  const part: Part = format ? { kind: 'variable', word, format } : { kind: 'variable-insert', word, written };
  return word + wordsTaken(part) > VARIABLE_WORDS ? `a job carries only ${VARIABLE_WORDS} words` : part;
}

function wordsTaken(part: Part): number {
  return part.kind === 'variable' ? part.format.words : Number(part.kind === 'variable-insert');
}

/** What a print job brings to its text. */
export interface Insertions {
  readonly clockSeconds: number;
  readonly variables: readonly number[];
}

/** Turns configured texts into the characters that go to the printer. */
export class TextRenderer {
  private readonly compiled = new Map<string, readonly Part[]>();
  private readonly conversions: ReadonlyMap<string, string>;

  constructor(
    private readonly parameters: Parameters,
    private readonly texts: MessageTexts,
  ) {
    this.conversions = new Map(parameters.conversions.toReversed());
  }

  render(text: string, use: Use, insertions: Insertions): string {
    const parts = this.compile(text, use);
    const isPlain = this.conversions.size === 0 && parts.every(({ kind }) => kind === 'text');
    const limit = isPlain ? MAX_PLAIN_CHARACTERS : MAX_PRINTED_CHARACTERS;
    let printed = '';
    for (const part of parts) if (printed.length < limit) printed += this.renderPart(part, insertions);
    return printed.slice(0, limit);
  }

  private compile(text: string, use: Use): readonly Part[] {
    const key = `${use}:${text}`;
    const parts =
      this.compiled.get(key) ?? compileText(text, this.parameters.marks.functionCharacter, use).parts;
    this.compiled.set(key, parts);
    return parts;
  }

  private renderPart(part: Part, insertions: Insertions): string {
    const { variables, clockSeconds } = insertions;
    switch (part.kind) {
      case 'control':
        return part.text;
      case 'text':
        return this.convert(part.text);
      case 'date':
        return this.convert(dateText(readingOf(clockSeconds), this.parameters.calendar));
      case 'time':
        return this.convert(timeText(readingOf(clockSeconds), this.parameters.calendar));
      case 'variable':
        return this.convert(part.format.print(variables[part.word], variables[part.word + 1]));
      default: {
        const inserted = this.texts[part.kind === 'insert' ? part.number : variables[part.word]];
        return inserted === undefined ? part.written : this.render(inserted, 'inserted', insertions);
      }
    }
  }

  private convert(text: string): string {
    if (this.conversions.size === 0) return text;
    return [...text].map((character) => this.conversions.get(character) ?? character).join('');
  }
}

function inOrder(order: string, separator: string, values: Readonly<Record<string, number>>): string {
  return [...order].map((letter) => String(values[letter]).padStart(2, '0')).join(separator);
}

function dateText({ day, month, year }: ClockReading, calendar: Parameters['calendar']): string {
  return inOrder(calendar.dateOrder, calendar.dateSeparator, { D: day, M: month, Y: year });
}

function timeText({ hour, minute, second }: ClockReading, calendar: Parameters['calendar']): string {
  const { timeOrder, timeSeparator, twelveHours } = calendar;
  const values = { H: twelveHours ? onTwelveHourDial(hour) : hour, M: minute, S: second };
  return inOrder(timeOrder, timeSeparator, values) + (twelveHours ? (hour < 12 ? ' AM' : ' PM') : '');
}
