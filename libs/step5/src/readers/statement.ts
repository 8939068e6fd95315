import { suggestion } from '@plctwin/device-kit';
import { isBlockType } from '../mc5/block';
import { isConstantFormat, readConstant } from '../mc5/constants';
import { asByteOperand, type Language, VOCABULARY } from '../mc5/languages';
import { isKindName, rangeFault } from '../mc5/operands';
import { findOperation, type Instruction, type Operation, OPERATIONS } from '../mc5/operations';
import type { Actual } from '../mc5/substitution';
import type { SymbolTable } from './symbols';

/** Reads the text of one statement or one actual parameter. What is wrong comes back as a string. */

export interface Dialect {
  readonly language: Language;
  readonly symbols: SymbolTable;
}

export interface WrittenStatement extends Instruction {
  /** The label or formal parameter after `=`, which is not yet in `value`. */
  readonly reference?: string;
  readonly comment?: string;
}

const MNEMONIC = /^(?:[AUO]\s*\(|\)|(?:!=|><|<>|>=|<=|[<>+-])\s*F|=|[A-Z]+)/i;
const ADDRESS = /^([A-Z]{1,3})\s*(\d{1,9})(?:\s*\.\s*(\d{1,9}))?/i;
const NUMBER_RANGES: Readonly<Record<string, readonly [number, number]>> = {
  byte: [0, 255],
  nibble: [0, 15],
  word: [-32768, 32767],
};

const BY_MNEMONIC = new Map<string | undefined, readonly Operation[]>(
  OPERATIONS.map(({ mnemonic }) => [mnemonic, OPERATIONS.filter((other) => other.mnemonic === mnemonic)]),
);

function operationsNamed(word: string, language: Language): readonly Operation[] | undefined {
  return BY_MNEMONIC.get(VOCABULARY[language].mnemonics.english(word));
}

export function readStatement(text: string, dialect: Dialect): WrittenStatement | string {
  const written = MNEMONIC.exec(text)?.[0] ?? text.split(/\s/)[0];
  const word = written.toUpperCase().replace(/\s/g, '').replace('<>', '><');
  const candidates = operationsNamed(word, dialect.language);
  if (!candidates) return unknownOperation(word, dialect.language);

  const read = readOperandOf(candidates, word, text.slice(written.length), dialect);
  if (typeof read === 'string') return read;
  const { rest, ...statement } = read;
  const comment = commentIn(rest);
  return comment === undefined
    ? `"${rest.trim()}" follows the statement; start a comment with ;`
    : { ...statement, comment };
}

/**
 * The comment that ends a line, or undefined if the rest is something else. A programmer prints comments in a
 * column of their own, without a mark, and the depth of brackets before them as 01, 02.
 */
export function commentIn(rest: string): string | undefined {
  const text = rest.trim();
  if (text === '' || /^(;|\/\/)/.test(text)) return text.replace(/^(;+|\/\/)\s*/, '');
  if (!/^(\t|\s\s)/.test(rest)) return undefined;
  const comment = text.replace(/^0[1-7](\s+|$)/, '');
  return /^[\d.,]+$/.test(comment) ? undefined : comment;
}

function unknownOperation(word: string, language: Language): string {
  const { mnemonics } = VOCABULARY[language];

  if (operationsNamed(word, 'english'))
    return `"${word}" is an English mnemonic, but this listing is read as German`;
  if (operationsNamed(word, 'german'))
    return `"${word}" is a German mnemonic, but this listing is read as English`;
  const known = word.length > 2 ? OPERATIONS.map(({ mnemonic }) => mnemonics.own(mnemonic)) : [];
  return `unknown operation "${word.slice(0, 40)}"${suggestion(word, known)}`;
}

type Read = (WrittenStatement & { rest: string }) | string;

function readOperandOf(
  candidates: readonly Operation[],
  word: string,
  after: string,
  dialect: Dialect,
): Read {
  const text = after.trimStart();
  const withKind = (kind: string): Operation | undefined =>
    candidates.find((operation) => operation.kind === kind);
  const [bare, numbered, referring] = [withKind(''), withKind('#'), withKind('=')];
  // Only O stands both with and without an operand. A misspelt operand must not pass for a comment.
  const isBare =
    /^($|;|\/\/|0[1-7](\s|$))/.test(text) ||
    (/^\s{8}/.test(after) && !/^([A-Z]{1,3}\s*\d|[-="])/i.test(text));
  if (bare && (candidates.length === 1 || isBare)) return { operation: bare, value: 0, rest: after };
  if (numbered) return readNumber(numbered, word, text);

  const reference = /^=\s*([^\s;]+)/.exec(text);
  if (referring && reference) {
    const rest = text.slice(reference[0].length);
    return { operation: referring, value: 0, reference: reference[1].toUpperCase(), rest };
  }
  const fixed = candidates.find(
    ({ encoding, kind }) => encoding === 'none' && kind && text.toUpperCase().startsWith(kind),
  );
  if (fixed) return { operation: fixed, value: 0, rest: text.slice(fixed.kind.length) };

  const kinds = candidates.map(({ kind }) => VOCABULARY[dialect.language].operands.own(kind)).filter(Boolean);
  const takes = `${word} takes ${kinds.join(', ').replace('=', '=name')}`;
  if (/^($|;)/.test(text)) return `the operand is missing: ${takes}`;
  const operand = readOperand(text, dialect);
  if (typeof operand === 'string') return operand;
  const { mnemonic } = candidates[0];
  const operation =
    operand &&
    (findOperation(mnemonic, operand.kind) ?? findOperation(mnemonic, asByteOperand(operand.kind)));
  if (!operand || !operation) return `"${text.split(/\s\s|[\t;]/)[0].trim()}" does not fit here: ${takes}`;
  const { value, bit, rest } = operand;
  if (operation.encoding.endsWith('Bit') === (bit !== undefined)) return { operation, value, bit, rest };
  return `${word} ${operation.kind} ${bit === undefined ? 'needs a bit' : 'takes no bit'}`;
}

function readNumber(operation: Operation, word: string, text: string): Read {
  const written = /^[+-]?\d+/.exec(text)?.[0];
  const value = Number(written);
  const [least, most] = NUMBER_RANGES[operation.encoding];
  if (['LIR', 'TIR'].includes(word) && value !== 0 && value !== 2)
    return `${word} takes 0 (ACCU 1) or 2 (ACCU 2)`;
  if (!(value >= least && value <= most)) return `${word} takes a number from ${least} to ${most}`;
  return { operation, value: value & 0xffff, rest: text.slice(written?.length) };
}

/** An operand, block, constant or symbol at the start of `text`; undefined if it looks like none of them. */
export function readOperand(
  text: string,
  dialect: Dialect,
): (Actual & { rest: string }) | string | undefined {
  const { operands } = VOCABULARY[dialect.language];
  const format = /^(K[A-Z]|B[NF])/i.test(text) ? operands.english(text.slice(0, 2).toUpperCase()) : undefined;
  const isConstant = format !== undefined && isConstantFormat(format);
  const constant = isConstant ? readConstant(format, text.slice(2).trimStart()) : undefined;
  if (isConstant && typeof constant === 'object')
    return { kind: format, value: constant.word, rest: constant.rest };

  const address = ADDRESS.exec(text);
  const kind = address && operands.english(address[1].toUpperCase());
  if (address && kind && (isKindName(kind) || isBlockType(kind))) {
    const actual = {
      kind,
      value: Number(address[2]),
      bit: address[3] === undefined ? undefined : Number(address[3]),
    };
    const rest = text.slice(address[0].length);
    if (!/^[\w-]/.test(rest)) return actualFault(actual) ?? { ...actual, rest };
  }
  return readSymbol(text, dialect.symbols) ?? (constant as string | undefined);
}

export function actualFault({ kind, value, bit }: Actual): string | undefined {
  if (isKindName(kind)) return rangeFault({ kind, index: value, bit });
  return value > 255 || bit !== undefined ? `a ${kind} has a number from 0 to 255` : undefined;
}

/** STEP 5 marks a symbol with a hyphen, and other editors put it in quotes. */
function readSymbol(text: string, symbols: SymbolTable): (Actual & { rest: string }) | string | undefined {
  const quoted = /^-?"([^"]+)"/.exec(text);
  const start = text.startsWith('-') ? 1 : 0;
  const name =
    quoted?.[1] ??
    text
      .slice(start)
      .split(/\s\s|[\t;]|\/\//)[0]
      .trimEnd();
  const actual = symbols.find(name);
  if (actual) return { ...actual, rest: text.slice(quoted?.[0].length ?? start + name.length) };
  return quoted || start === 1 ? symbols.unknown(name) : undefined;
}
