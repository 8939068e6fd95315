import { type CodePage, decodeText, type Problem, type SourceFile } from '@plctwin/device-kit';
import { type Language, LANGUAGES } from '../mc5/languages';
import type { WordNumbers } from './data-block';
import { link, type LinkedProgram } from './link';
import { MAX_PROBLEMS, readListing } from './listing';
import { isProjectFile, readProjectFile } from './s5d';
import { errorCount, type Reading } from './source-block';
import { SymbolTable } from './symbols';

/** A program may be one file or many, of any kinds. Each is recognised by what it holds. */

export const MAX_PROGRAM_FILE_BYTES = 4 * 2 ** 20;
export const MAX_PROGRAM_FILES = 1280;

/** A listing can name its own language in a comment line, as those that the twin prints do. */
export const ENGLISH_NOTE = '; mnemonics: english';
const LANGUAGE_NOTE = /^;[ \t]*mnemonics:[ \t]*(english|german)\b/im;

export interface ReadOptions {
  readonly mnemonics?: Language;
  readonly codePage?: CodePage;
  readonly symbols?: SymbolTable;
}

/** What a file means in each language that it could be in. */
type Readings = ReadonlyMap<Language | undefined, Reading>;

export function readProgram(files: readonly SourceFile[], options: ReadOptions = {}): LinkedProgram {
  const candidates = files.map((file) => readFile(file, options, 'binding'));
  const certain = new Set(
    candidates.flatMap((readings) => (readings.size === 1 ? [...readings.keys()] : [])),
  );
  certain.delete(undefined);
  const readings = candidates.map((choices) => {
    const [first, second] = choices.values();
    if (!second) return first;
    return (certain.size === 1 && choices.get([...certain][0])) || ambiguous(first, second);
  });
  return link({
    blocks: readings.flatMap(({ blocks }) => blocks),
    problems: readings.flatMap(({ problems }) => problems),
  });
}

export interface DataBlockSource {
  readonly number: number;
  readonly words: readonly number[];
  /** The line of the block's name, and of each word. A project file has neither. */
  readonly line?: number;
  readonly lines: readonly (number | undefined)[];
}

/** The DBs of a module's memory submodule. They are one stream of text, so the order of the lines counts. */
export function readDataBlocks(
  file: SourceFile,
  options: Omit<ReadOptions, 'symbols'> = {},
): { blocks: DataBlockSource[]; problems: Problem[] } {
  const [{ blocks, problems }] = readFile(file, options, 'advisory').values();
  return {
    blocks: blocks
      .filter(({ block }) => block.type === 'DB')
      .map(({ block: { number, words }, line, lines }) => ({ number, words, line, lines })),
    problems: [...problems],
  };
}

/** The names in an export's block list, which is nothing but one file name to a line; otherwise undefined. */
export function blockListEntries({ bytes }: SourceFile): string[] | undefined {
  if (bytes.length > 32 * MAX_PROGRAM_FILES) return undefined;
  const names = decodeText(bytes)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  return names.length > 0 && names.every((name) => /^(OB|PB|SB|FB|DB)\d+\.\w+$/i.test(name))
    ? names
    : undefined;
}

function readFile(file: SourceFile, options: ReadOptions, wordNumbers: WordNumbers): Readings {
  const only = (reading: Reading): Readings => new Map([[undefined, reading]]);
  const refuse = (cause: string): Readings => only({ blocks: [], problems: [{ file: file.name, cause }] });
  if (file.bytes.length > MAX_PROGRAM_FILE_BYTES) {
    return refuse(`it is larger than the limit of ${MAX_PROGRAM_FILE_BYTES >> 20} MiB for a STEP 5 file`);
  }
  const readings = isProjectFile(file.bytes)
    ? only(readProjectFile(file))
    : readText(file, options, wordNumbers);
  if (typeof readings === 'string') return refuse(readings);
  const [{ blocks, problems }] = readings.values();
  if (blocks.length > 0 || errorCount(problems) > 0) return readings;
  return refuse('it holds no STEP 5 block; a listing starts each with a line such as "OB 1" or "DB 2"');
}

function readText(file: SourceFile, options: ReadOptions, wordNumbers: WordNumbers): Readings | string {
  const text = decodeText(file.bytes, options.codePage);
  if (/[^\P{Cc}\t\n\f]/u.test(text.slice(0, 1024).replace(/'.*'/g, ''))) {
    return 'it is neither a STEP 5 project (...ST.S5D) nor a listing, but some other binary file';
  }
  const { symbols = new SymbolTable() } = options;
  const mnemonics =
    (LANGUAGE_NOTE.exec(text)?.[1].toLowerCase() as Language | undefined) ?? options.mnemonics;
  const readings = (mnemonics ? [mnemonics] : LANGUAGES).map(
    (language) => [language, readListing(file.name, text, { language, symbols, wordNumbers })] as const,
  );
  if (readings.length === 1) return new Map(readings);
  const [[, english], [, german]] = readings;
  const errors = [errorCount(english.problems), errorCount(german.problems)];
  if (errors[0] + errors[1] > 0) return new Map([readings[progress(german) > progress(english) ? 1 : 0]]);
  return firstDifference(english, german) ? new Map(readings) : new Map([[undefined, english]]);
}

/** Higher for the reading with fewer errors, and between two that gave up, for the one that got further. */
function progress({ problems }: Reading): number {
  return (
    -errorCount(problems) + (errorCount(problems) > MAX_PROBLEMS ? 1 - 1 / (problems.at(-1)?.line ?? 1) : 0)
  );
}

function firstDifference(a: Reading, b: Reading): { file: string; line?: number } | undefined {
  for (const [index, { block, file, line, lines }] of a.blocks.entries()) {
    const address = block.words.findIndex((word, at) => word !== b.blocks[index]?.block.words[at]);
    if (address >= 0) return { file, line: lines[address] ?? line };
  }
  return undefined;
}

function ambiguous(english: Reading, german: Reading): Reading {
  const cause =
    'this line means one thing in English and another in German, and nothing else tells which the listing is in; ' +
    'add mnemonics: english or mnemonics: german to the plant, or give blocks --mnemonics';
  return { blocks: english.blocks, problems: [{ file: '', ...firstDifference(english, german), cause }] };
}
