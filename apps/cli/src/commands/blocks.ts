import { BadInput, type CodePage } from '@plctwin/device-kit';
import { readSourceFile } from '@plctwin/plant';
import {
  type Block,
  blockName,
  blocksUsedBy,
  ENGLISH_NOTE,
  functionBlockFinder,
  HEADER_WORDS,
  isInFirmware,
  isIntegrated,
  type Language,
  printBlock,
  readProgram,
  readSymbols,
  SymbolTable,
} from '@plctwin/step5';
import { type JsonOption, print, printable, printProblems, printResult } from '../output';
import { findPrograms, isFolder, programInFile, readProgramFiles } from '../step5-folder';

interface Options extends JsonOption {
  readonly listing?: boolean;
  readonly symbols?: string;
  readonly mnemonics?: Language;
  readonly codePage?: CodePage;
}

export async function blocks(paths: readonly string[], options: Options): Promise<void> {
  const { loaded, symbols } = load(paths, options);
  const names = new Set(loaded.map(blockName));
  const findFunctionBlock = functionBlockFinder(loaded);
  if (!options.json && !options.listing) await print(['Block   Name      Words  Uses']);
  for (const block of loaded) {
    if (options.listing) {
      const lines = printBlock(block, findFunctionBlock, (operand) => symbols.symbolOf(operand));
      if (block === loaded[0]) lines.unshift(ENGLISH_NOTE);
      const listing = `${lines.map(printable).join('\n')}\n`;
      await printResult(options, { block: blockName(block), listing }, listing);
    } else {
      await printSummary(block, names, options);
    }
  }
}

function load(
  paths: readonly string[],
  { symbols: named, mnemonics, codePage }: Options,
): { loaded: readonly Block[]; symbols: SymbolTable } {
  const programs = paths.map((path) => {
    const found = isFolder(path) ? findPrograms(path) : [programInFile(path)];
    if (found.length === 1) return found[0];
    throw new BadInput([
      {
        file: path,
        cause: `it holds several programs; name one of them: ${found.map(({ origin }) => origin).join(', ')}`,
      },
    ]);
  });
  const symbolFile = named ?? programs[0].symbols;
  const read = symbolFile === undefined ? undefined : readSymbols(readSourceFile(symbolFile), codePage);
  const files = readProgramFiles(programs.flatMap((program) => program.files));
  const symbols = new SymbolTable(read?.assignments);
  const program = readProgram(files, { mnemonics, codePage, symbols });
  const problems = [...(read?.problems ?? []), ...program.problems];
  if (problems.some(({ severity }) => severity !== 'warning')) throw new BadInput(problems);
  printProblems(problems);
  return { loaded: program.blocks, symbols };
}

function printSummary(block: Block, loaded: ReadonlySet<string>, options: JsonOption): Promise<void> {
  const { type, number, name, parameters } = block;
  const uses = blocksUsedBy(block);
  const missing = uses.filter((used) => !loaded.has(used) && !isInFirmware(used));
  const words = HEADER_WORDS + block.words.length;
  const integrated = isIntegrated(block);
  const remark = integrated
    ? '(integrated in the CPU)'
    : uses.map((used) => (missing.includes(used) ? `${used} (not loaded)` : used)).join(', ');
  return printResult(
    options,
    {
      block: blockName(block),
      type,
      number,
      words,
      ...(type === 'FB' && { name, parameters, integrated }),
      uses,
      missing,
    },
    `${blockName(block).padEnd(7)} ${printable(name ?? '').padEnd(9)} ${String(words).padStart(5)}  ${remark}`.trimEnd(),
  );
}
