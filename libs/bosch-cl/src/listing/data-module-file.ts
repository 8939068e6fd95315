import { type Problem, type SourceFile, suggestion } from '@plctwin/device-kit';
import { AREA_BYTES } from '../memory/field';
import { parseInteger } from './constants';
import { FileProblems, sourceLines } from './source-lines';

/** Data modules as WinSPS saves them (COM-E manual, 11.2) and as PROFI prints them (R500MAP manual, 14). */

const LENGTH = /^(?:LENGTH|LAENGE)\s*=\s*(\d+)$/i;
const ENTRY = /^(\d+)\s+([A-Z]+)(?:\s*\((\d+)\))?(?:\s+(.*))?$/i;
const PRINTED_ENTRY = /^D\s*(\d+)\s+(?:\S+\s+)??(Word|Wort|Ascii)\s+[NYJ](?:\s+(.*))?$/i;
const PRINTED_HEADING = /^(?:D[MB]\s*\d+\s+Name:|N[or]\.\s+Symbol\b)/i;

type Bytes = number[] | string;

const integer =
  (bytes: number, least: number, most: number) =>
  (text: string): Bytes => {
    const value = parseInteger(text || '0');
    if (value === undefined) return `"${text}" is not a whole number`;
    if (value < least || value > (text.includes('#') ? 2 ** (8 * bytes) - 1 : most))
      return `${text} is not between ${least} and ${most}`;
    return Array.from({ length: bytes }, (_, at) => (value >>> (8 * at)) & 0xff);
  };
const unsigned = (bytes: number): ((text: string) => Bytes) => integer(bytes, 0, 2 ** (8 * bytes) - 1);
const signed = (bytes: number): ((text: string) => Bytes) =>
  integer(bytes, -(2 ** (8 * bytes - 1)), 2 ** (8 * bytes - 1) - 1);

const TYPES: Readonly<Record<string, ((text: string) => Bytes) | undefined>> = {
  BYTE: unsigned(1),
  USINT: unsigned(1),
  SINT: signed(1),
  WORD: unsigned(2),
  UINT: unsigned(2),
  INT: signed(2),
  DWORD: unsigned(4),
  UDINT: unsigned(4),
  DINT: signed(4),
  REAL: real,
  STRING: characters,
  OSTRING: characters,
  ISTRING: internetAddress,
};

/** The module's bytes, unless a problem is reported. */
export function readDataModule(file: SourceFile, report: (problem: Problem) => void): number[] | undefined {
  const problems = new FileProblems(file.name, report);
  const lines = sourceLines(file, problems).filter(({ code }) => !PRINTED_HEADING.test(code));
  const lengthLine = lines.find(({ code }) => LENGTH.test(code));
  const declared = lengthLine && Number(LENGTH.exec(lengthLine.code)?.[1]);
  if (declared !== undefined && (declared < 1 || declared > AREA_BYTES.DM))
    problems.error(lengthLine?.line, `a data module has 1 to ${AREA_BYTES.DM} bytes`);
  const length = Math.min(declared || AREA_BYTES.DM, AREA_BYTES.DM);
  const bytes = new Array<number>(length).fill(0);
  const definedOn: (number | undefined)[] = [];

  for (const { code, line } of lines.filter((candidate) => candidate !== lengthLine)) {
    const { offset, data } = readEntry(code);
    if (typeof data === 'string') problems.error(line, data);
    else if (offset + data.length > length)
      problems.error(line, `this ends past the module's ${length} bytes`);
    else {
      const earlier = definedOn.slice(offset, offset + data.length).find(Boolean);
      if (earlier) problems.error(line, `this overlaps the entry on line ${earlier}`);
      bytes.splice(offset, data.length, ...data);
      data.forEach((_, at) => (definedOn[offset + at] = line));
    }
  }
  if (lines.length === 0 && !problems.hasErrors)
    problems.error(undefined, 'holds neither LENGTH= nor an entry');
  return problems.hasErrors
    ? undefined
    : bytes.slice(0, declared ?? definedOn.length + (definedOn.length % 2));
}

function readEntry(code: string): { offset: number; data: Bytes } {
  const printed = PRINTED_ENTRY.exec(code);
  if (printed) return { offset: Number(printed[1]), data: printedValue(printed[2], printed[3] ?? '') };
  const entry = ENTRY.exec(code);
  if (!entry)
    return { offset: 0, data: `"${code}" is not an entry such as "4 UINT 16#0060", nor the one LENGTH=512` };
  const [, offset, type, size, text = ''] = entry;
  const data =
    TYPES[type.toUpperCase()]?.(text) ?? `"${type}" is not a type${suggestion(type, Object.keys(TYPES))}`;
  if (typeof data === 'string' || size === undefined) return { offset: Number(offset), data };
  if (data.length > Number(size))
    return { offset: 0, data: `the value has ${data.length} bytes, not ${size}` };
  const padded = Array.from({ length: Math.min(Number(size), AREA_BYTES.DM + 1) }, (_, at) => data[at] ?? 0);
  return { offset: Number(offset), data: padded };
}

/** A word is followed by the letter of its format. Text is filled up to a whole word (R500 manual, 8.4). */
function printedValue(type: string, text: string): Bytes {
  if (type.toUpperCase() === 'ASCII') {
    const bytes = characters(`"${text}"`);
    return typeof bytes === 'string' || (bytes.length > 0 && bytes.length % 2 === 0) ? bytes : [...bytes, 0];
  }
  const match = /^(?:(\S+)\s+)?([BODH])$/i.exec(text);
  return match
    ? integer(2, -0x8000, 0xffff)(`K${match[1] ?? 0}${match[2]}`)
    : `"${text}" is not a value and H, D, O or B`;
}

/** Quoted text and single bytes such as `<0D>`, in any mix. */
function characters(text: string): Bytes {
  const piece = /\s*(?:"([^"]*)"|'([^']*)'|<([0-9a-f]{2})>)/giy;
  const pieces = [...text.matchAll(piece)];
  if (pieces.map(([whole]) => whole).join('') !== text)
    return `${text} is not text in quotes or bytes such as <0D>`;
  const bytes = pieces.flatMap(([, double, single, hex]) =>
    hex ? [parseInt(hex, 16)] : Array.from(double ?? single, (character) => character.charCodeAt(0)),
  );
  return bytes.every((byte) => byte <= 0xff)
    ? bytes
    : 'the text holds a character that is not one byte; write it as <hh>';
}

function internetAddress(text: string): Bytes {
  const octets = /^(["']?)(\d+)\.(\d+)\.(\d+)\.(\d+)\1$/.exec(text)?.slice(2).map(Number);
  return octets?.every((octet) => octet <= 0xff)
    ? octets
    : `${text} is not an address such as "142.2.26.136"`;
}

function real(text: string): Bytes {
  if (!Number.isFinite(Math.fround(Number(text)))) return `"${text}" is not a number such as 1.5 or -2e3`;
  const bytes = Buffer.alloc(4);
  bytes.writeFloatLE(Number(text));
  return [...bytes];
}
