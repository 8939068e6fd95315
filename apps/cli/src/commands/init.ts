import { writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { BadInput } from '@plctwin/device-kit';
import { readSourceFile } from '@plctwin/plant';
import { OperandNames, outputsWrittenBy, readProgram, readSymbols, SymbolTable } from '@plctwin/step5';
import { Document } from 'yaml';
import { type JsonOption, printable, printResult } from '../output';
import { readPlantFiles } from '../plant-files';
import { findPrograms, type FoundProgram, readProgramFiles } from '../step5-folder';

const MAX_NAME_LENGTH = 50;

/** Writes a plant with one CPU for each program in the folder, and a tag for each output that the program writes. */
export async function init(
  folder: string,
  options: JsonOption & { out?: string; force?: boolean },
): Promise<void> {
  const programs = findPrograms(folder);
  const file = options.out ?? join(folder, 'plant.yaml');
  const devices = new Map<string, object>();
  for (const program of programs)
    devices.set(freeName(program.name, 'plc', devices), entryOf(program, dirname(file)));
  const document = new Document({ plant: freeName(basename(resolve(folder)), 'plant', new Map()), devices });
  document.commentBefore =
    ' A project does not say which CPU it is for: check type (s5-90u, s5-95u, s5-100u) and scan.';
  write(file, document.toString(), options.force ?? false);

  const next = `plctwin run ${/[^\w./@-]/.test(file) ? JSON.stringify(file) : file} --until 10s`;
  await printResult(
    options,
    { type: 'written', file, devices: [...devices.keys()] },
    printable(`Wrote ${file}. Try: ${next}`),
  );
  // The file stays also if the program has faults, since most are mended in it.
  readPlantFiles(file);
}

function entryOf({ files, symbols }: FoundProgram, plantFolder: string): object {
  const assignments = symbols === undefined ? [] : readSymbols(readSourceFile(symbols)).assignments;
  const { blocks } = readProgram(readProgramFiles(files), { symbols: new SymbolTable(assignments) });
  const names = new OperandNames({ blocks, symbols: assignments, tags: [] });
  const tags = new Map<string, string>();
  for (const output of outputsWrittenBy(blocks)) {
    if (typeof names.parse(output) === 'string') continue;
    tags.set(freeName(names.nameOf(output) ?? output, 'output', tags), output);
  }
  const fromPlant = (path: string): string => relative(plantFolder, path).replaceAll('\\', '/');
  return {
    type: 's5-95u',
    program: files.length === 1 ? fromPlant(files[0]) : files.map(fromPlant),
    ...(symbols !== undefined && { symbols: fromPlant(symbols) }),
    scan: '10ms',
    tags,
  };
}

/** Lower-case letters, digits and hyphens, and not yet taken. */
function freeName(text: string, fallback: string, taken: ReadonlyMap<string, unknown>): string {
  const plain = text.toLowerCase().replaceAll('ß', 'ss').normalize('NFD').replace(/\p{M}/gu, '');
  const stem =
    plain
      .match(/[a-z0-9]+/g)
      ?.join('-')
      .slice(0, MAX_NAME_LENGTH) ?? fallback;
  let name = stem;
  for (let serial = 2; taken.has(name); serial++) name = `${stem}-${serial}`;
  return name;
}

function write(file: string, text: string, overwrite: boolean): void {
  try {
    writeFileSync(file, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause =
      code === 'EEXIST'
        ? 'it already exists; replace it with --force, or'
        : `cannot write it (${code ?? message});`;
    throw new BadInput([{ file, cause: `${cause} name another file with --out` }]);
  }
}
