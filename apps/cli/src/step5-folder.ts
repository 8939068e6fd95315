import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { BadInput, type SourceFile } from '@plctwin/device-kit';
import { readSourceFile } from '@plctwin/plant';
import { blockListEntries } from '@plctwin/step5';

/** Finds the programs in a folder from a programmer, among its backups, cross references and settings. */

const PROJECT = /\.S5D$/i;
const LISTING = /\.(AWL|STL)$/i;
/** ZF.SEQ is the list of a symbol file's faulty lines. */
const SYMBOLS = /(?<!ZF)\.SEQ$/i;
const MAX_DEPTH = 3;
const MAX_FOLDERS_PER_LEVEL = 1000;

export interface FoundProgram {
  readonly name: string;
  /** The project file, or the folder of the listings. */
  readonly origin: string;
  readonly files: readonly string[];
  readonly symbols?: string;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * Each project file is a program. Without any, the listings of one folder are one. Subfolders are searched level by
 * level, until a level has something.
 */
export function findPrograms(top: string): FoundProgram[] {
  if (!isFolder(top)) {
    const cause = existsSync(top) ? 'it is a file; name the folder that holds it' : 'there is no such folder';
    throw new BadInput([{ file: top, cause }]);
  }
  let folders = [top];
  for (let depth = 0; depth <= MAX_DEPTH && folders.length <= MAX_FOLDERS_PER_LEVEL; depth++) {
    const contents = folders.map(contentsOf);
    const projects = contents.flatMap(({ files }) => projectsAmong(files));
    const programs =
      projects.length > 0
        ? projects
        : contents.flatMap(({ files }, index) =>
            listingsAmong(files, depth > 0 ? basename(folders[index]) : 'plc'),
          );
    if (programs.length > 0) return programs;
    folders = contents.flatMap(({ subfolders }) => subfolders);
  }
  throw new BadInput([
    { file: top, cause: 'found no STEP 5 project (...ST.S5D) and no listing (.awl, .stl) in it' },
  ]);
}

/** A file that is named by itself. A project brings the symbol file of its own name. */
export function programInFile(path: string): FoundProgram {
  const beside = PROJECT.test(path) ? contentsOf(dirname(path)).files : [];
  return { name: stem(path), origin: path, files: [path], symbols: symbolsNamed(path, beside) };
}

/** The files of a program, with the blocks of a block list in its place. */
export function readProgramFiles(paths: readonly string[]): SourceFile[] {
  return paths.flatMap((path) => {
    const file = readSourceFile(path);
    return blockListEntries(file)?.map((name) => readSourceFile(join(dirname(path), name))) ?? [file];
  });
}

/** A folder that cannot be read counts as empty. */
function contentsOf(folder: string): { files: string[]; subfolders: string[] } {
  try {
    const paths = readdirSync(folder)
      .filter((name) => !name.startsWith('.') && name !== 'node_modules')
      .sort(new Intl.Collator('en', { numeric: true }).compare)
      .map((name) => join(folder, name));
    return { files: paths.filter((path) => !isFolder(path)), subfolders: paths.filter(isFolder) };
  } catch {
    return { files: [], subfolders: [] };
  }
}

/** STEP 5 pads a name to six characters with @, and adds ST for the program and Z0 for the symbols. */
function stem(path: string): string {
  return parse(path)
    .name.toLowerCase()
    .replace(/(?<=^.{6})(st|z0)$/, '')
    .replace(/@+$/, '');
}

function symbolsNamed(project: string, files: readonly string[]): string | undefined {
  return files.find((path) => SYMBOLS.test(path) && stem(path) === stem(project));
}

function onlySymbols(files: readonly string[]): string | undefined {
  const found = files.filter((path) => SYMBOLS.test(path));
  return found.length === 1 ? found[0] : undefined;
}

function projectsAmong(files: readonly string[]): FoundProgram[] {
  const projects = files.filter((path) => PROJECT.test(path));
  return projects.map((path) => ({
    name: stem(path),
    origin: path,
    files: [path],
    symbols: symbolsNamed(path, files) ?? (projects.length === 1 ? onlySymbols(files) : undefined),
  }));
}

function listingsAmong(files: readonly string[], name: string): FoundProgram[] {
  const listings = files.filter((path) => LISTING.test(path) && !blockListEntries(readSourceFile(path)));
  if (listings.length === 0) return [];
  return [{ name, origin: dirname(listings[0]), files: listings, symbols: onlySymbols(files) }];
}
