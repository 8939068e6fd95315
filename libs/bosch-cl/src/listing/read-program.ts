import type { Problem, SourceFile } from '@plctwin/device-kit';
import { type DataModuleLengths, formatField } from '../memory/field';
import { isModelledSpecialMarker } from '../memory/special-markers';
import { ModuleChecker } from './check-module';
import { parseOperand } from './operands';
import { moduleKey, type Operand, ORGANISATION_MODULES, type ProgramModule, type Statement } from './program';
import { Listing } from './read-listing';
import { FileProblems } from './source-lines';

export const MAX_BRACKET_DEPTH = 7;
/** R500 manual, 4.1: the standard function modules use these markers as scratch. */
const SCRATCH_MARKERS = { first: 230, last: 255 };

export interface ProgramSources {
  readonly modules: readonly { readonly name: string; readonly file: SourceFile }[];
  readonly symbols?: SourceFile;
  readonly dataModules: DataModuleLengths;
}

export interface ClProgram {
  readonly modules: readonly ProgramModule[];
  /** Those of the symbol file. */
  readonly symbols: ProgramModule['symbols'];
}

/** Reads and checks a whole program. There is none if any of the problems is an error. */
export function readProgram(sources: ProgramSources): { program?: ClProgram; problems: Problem[] } {
  const problems: Problem[] = [];
  const read = (file: SourceFile): Listing =>
    new Listing(file, new FileProblems(file.name, (problem) => problems.push(problem)));
  const symbolFile = sources.symbols && read(sources.symbols);
  for (const { line } of symbolFile?.statements ?? [])
    symbolFile?.problems.error(line, 'a symbol file holds only lines such as "DEF M2,-step" or "-step M2"');

  const listings = sources.modules.map(({ file }) => read(file));
  const surroundings = {
    modules: new Map(
      sources.modules.map(({ name }, target) => [
        moduleKey(name),
        { target, parameters: listings[target].parameters },
      ]),
    ),
    symbols: symbolFile?.symbols ?? new Map(),
    dataModules: sources.dataModules,
  };
  const modules = sources.modules.map(({ name, file }, at): ProgramModule => {
    const listing = listings[at];
    const statements = new ModuleChecker(listing, surroundings).statements();
    if (listing.parameters.length > 0 && ORGANISATION_MODULES.some((om) => om === moduleKey(name)))
      listing.problems.error(undefined, `the system calls ${name}, so it cannot have parameters`);
    if (!listing.problems.hasErrors) checkStructure(statements, listing.problems);
    return {
      name,
      file: file.name,
      parameters: listing.parameters,
      statements,
      symbols: fixedSymbols(listing),
    };
  });
  const usesScratch = modules.some(({ statements }) =>
    statements.some(({ operation }) => operation === 'callBuiltIn'),
  );
  modules.forEach(({ statements }, at) => warnOfMarkers(statements, usesScratch, listings[at].problems));

  const symbols = symbolFile ? fixedSymbols(symbolFile) : {};
  return problems.some(({ severity }) => severity !== 'warning')
    ? { problems }
    : { program: { modules, symbols }, problems };
}

function fixedSymbols({ symbols }: Listing): Record<string, Operand> {
  return Object.fromEntries(
    [...symbols.values()].flatMap(({ name, operand: written }) => {
      const operand = parseOperand(written);
      return typeof operand !== 'string' && ['field', 'timer', 'counter'].includes(operand.kind)
        ? [[name, operand]]
        : [];
    }),
  );
}

const LEAVES = ['jump', 'call', 'callBuiltIn', 'endModule', 'endProgram', 'halt'];

/** Brackets pair up within straight code, and the last statement does not run on. */
function checkStructure(statements: readonly Statement[], problems: FileProblems): void {
  const open: number[] = [];
  const refuseOpen = (): void => {
    for (const line of open.splice(0))
      problems.error(line, 'this bracket is not closed before the next label, jump, call or end');
  };
  statements.forEach(({ operation, label, line }, at) => {
    if (label !== undefined || LEAVES.includes(operation)) refuseOpen();
    if (operation.startsWith('open') && open.push(line) > MAX_BRACKET_DEPTH)
      problems.error(line, `brackets nest at most ${MAX_BRACKET_DEPTH} deep`);
    if (!operation.startsWith('close')) return;
    if (open.pop() === undefined) problems.error(line, 'no bracket is open');
    else if (statements[at - 1].operation.startsWith('open')) problems.error(line, 'the bracket is empty');
  });
  refuseOpen();
  const last = statements.at(-1);
  if (!last || last.condition || last.operation.startsWith('call') || !LEAVES.includes(last.operation))
    problems.warn(last?.line, 'the module does not end with EM, BE, EP or PE; is the file complete?');
}

function warnOfMarkers(statements: readonly Statement[], usesScratch: boolean, problems: FileProblems): void {
  const warned = new Set<string>();
  for (const { operands, line } of statements) {
    for (const operand of operands) {
      if (operand.kind !== 'field' || warned.has(formatField(operand))) continue;
      const { area, offset, bit } = operand;
      const cause =
        area === 'SM' && !isModelledSpecialMarker(offset, bit)
          ? 'is a special marker that the manuals do not explain; the twin never sets it'
          : area === 'M' && usesScratch && offset >= SCRATCH_MARKERS.first && offset <= SCRATCH_MARKERS.last
            ? 'is scratch for R5INIT, R5REQ and R5CON, which overwrite it on a real CPU'
            : undefined;
      if (cause === undefined) continue;
      warned.add(formatField(operand));
      problems.warn(line, `${formatField(operand)} ${cause}`);
    }
  }
}
