import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, posix } from 'node:path';
import { BadInput, type SourceFile } from '@plctwin/device-kit';

export const MAX_FILE_BYTES = 16 * 2 ** 20;
const MAX_PATH_LENGTH = 4096;

/** A plant file and all that it names, by path relative to the plant file's folder. A run stores this. */
export interface SourceBundle {
  readonly entry: string;
  readonly files: ReadonlyMap<string, Uint8Array>;
}

/** Where a plant's files come from: a folder, or a stored run. */
export interface Sources {
  readonly entry: string;
  /** Throws BadInput with the cause. */
  read(path: string): SourceFile;
  /** The names of the files in a folder. */
  list(folder: string): string[];
}

export function folderSources(entryFile: string): Sources {
  const locate = (path: string): string => (isAbsolute(path) ? path : join(dirname(entryFile), path));
  return {
    entry: basename(entryFile),
    read: (path) => readSourceFile(locate(path)),
    list: (folder) => listFolder(inAnyCase(locate(folder))),
  };
}

export function bundleSources({ entry, files }: SourceBundle): Sources {
  return {
    entry,
    read(path): SourceFile {
      const bytes = files.get(path);
      if (!bytes) throw new BadInput([{ file: path, cause: 'there is no such file' }]);
      return { name: path, bytes };
    },
    list: (folder) =>
      [...files.keys()].filter((path) => posix.dirname(path) === folder).map((path) => posix.basename(path)),
  };
}

/** A path as written in the file `from`, with either kind of slash. */
export function resolvePath(from: string, written: string): string {
  const path = written.replaceAll('\\', '/');
  return isAbsolute(written) ? posix.normalize(path) : posix.join(posix.dirname(from), path);
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
};

/** Reads a user's file, whose path may differ in letter case, as names from DOS do. Throws BadInput. */
export function readSourceFile(path: string): SourceFile {
  const refuse = (cause: string): BadInput => new BadInput([{ file: path, cause }]);
  try {
    const name = inAnyCase(path);
    const stats = statSync(name);
    if (!stats.isFile()) throw refuse(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    if (stats.size > MAX_FILE_BYTES)
      throw refuse(`it is larger than the limit of ${MAX_FILE_BYTES >> 20} MiB`);
    return { name, bytes: readFileSync(name) };
  } catch (error) {
    if (error instanceof BadInput) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw refuse(CAUSES[code] ?? message);
  }
}

function inAnyCase(path: string): string {
  if (path.length > MAX_PATH_LENGTH || dirname(path) === path || existsSync(path)) return path;
  const [folder, wanted] = [inAnyCase(dirname(path)), basename(path).toLowerCase()];
  const matches = listFolder(folder).filter((name) => name.toLowerCase() === wanted);
  return matches.length === 1 ? join(folder, matches[0]) : path;
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
