import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { BadInput, type SourceFile } from '@plctwin/device-kit';
import { readSourceFile } from '@plctwin/plant';
import { blockListEntries } from '@plctwin/step5';

/** Finds the programs in a folder from a programmer, among its backups, cross references and settings. */

const PROJECT = /\.S5D$/i;
const LISTING = /\.(AWL|STL)$/i;
const SYMBOLS = /\.SEQ$/i;
/** STEP 5 pads a name to six characters with @, and adds ST for the program and Z0 for the symbols. */
const NAME_SUFFIX = /@*(ST|Z0)?\.\w+$/i;

export interface FoundProgram {
  readonly name: string;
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

function pathsIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.') && name !== 'node_modules')
      .sort(new Intl.Collator('en', { numeric: true }).compare)
      .map((name) => join(folder, name));
  } catch {
    throw new BadInput([
      {
        file: folder,
        cause: isFolder(folder) ? 'permission to read it is denied' : 'there is no such folder',
      },
    ]);
  }
}

/** Each project file is a program. Without any, all listings together are one. Subfolders count only if there is neither. */
export function findPrograms(folder: string): FoundProgram[] {
  const found = programsIn(folder);
  const programs =
    found.length > 0
      ? found
      : (pathsIn(folder)
          .filter(isFolder)
          .map(programsIn)
          .find(({ length }) => length > 0) ?? []);
  if (programs.length > 0) return programs;
  throw new BadInput([
    { file: folder, cause: 'it holds no STEP 5 project (...ST.S5D) and no listing (.awl, .stl)' },
  ]);
}

function programsIn(folder: string): FoundProgram[] {
  const files = pathsIn(folder).filter((path) => !isFolder(path));
  const stem = (path: string): string => basename(path).replace(NAME_SUFFIX, '').toLowerCase();
  const symbolFiles = files.filter((path) => SYMBOLS.test(path));
  const projects = files.filter((path) => PROJECT.test(path));
  const only = symbolFiles.length === 1 && projects.length <= 1 ? symbolFiles[0] : undefined;
  if (projects.length > 0) {
    return projects.map((path) => ({
      name: stem(path),
      files: [path],
      symbols: symbolFiles.find((candidate) => stem(candidate) === stem(path)) ?? only,
    }));
  }
  const listings = files.filter((path) => LISTING.test(path) && !blockListEntries(readSourceFile(path)));
  return listings.length > 0 ? [{ name: 'plc', files: listings, symbols: only }] : [];
}

/** The files of a program, with the blocks of a block list in its place. */
export function readProgramFiles(paths: readonly string[]): SourceFile[] {
  return paths.flatMap((path) => {
    const file = readSourceFile(path);
    return blockListEntries(file)?.map((name) => readSourceFile(join(dirname(path), name))) ?? [file];
  });
}
