import {
  choice,
  CODE_PAGES,
  type DeviceType,
  deviceType,
  ExpectationEvent,
  type KeyPath,
  S5_BUS,
  S5_CPU_MODELS,
  type S5CpuModel,
  type Setup,
  type SourceFile,
} from '@plctwin/device-kit';
import {
  type CpuAction,
  cpuActions,
  ModeEvent,
  resolveTags,
  scanSchema,
  TagEvent,
  tagsSchema,
} from '@plctwin/plc';
import * as z from 'zod';
import type { S5Config } from './cpu/config';
import { S5Cpu } from './cpu/cpu';
import { TransferOutEvent } from './cpu/events';
import { OperandNames } from './cpu/names';
import { withProgram } from './cpu/program-change';
import { OB, type S5State } from './cpu/state';
import { constantValue } from './mc5/constants';
import { LANGUAGES } from './mc5/languages';
import { blockListEntries, MAX_PROGRAM_FILES, readProgram } from './readers/project';
import { errorCount } from './readers/source-block';
import { readSymbols, SymbolTable } from './readers/symbols';

const commonOptions = z.strictObject({
  program: z
    .union([z.string(), z.array(z.string()).max(MAX_PROGRAM_FILES)])
    .optional()
    .describe('A listing, a STEP 5 project (...ST.S5D), an exported block or block list, or a list of them'),
  symbols: z
    .string()
    .optional()
    .describe('A symbol file (...Z0.SEQ); its symbols then work in tags, scenarios and listings'),
  mnemonics: choice(...LANGUAGES)
    .optional()
    .describe('The language of the listings, where they do not show it'),
  codePage: choice(...CODE_PAGES)
    .optional()
    .describe('The code page of listings and symbols that are not Unicode'),
  scan: scanSchema,
  battery: z
    .boolean()
    .default(true)
    .describe('Keeps DBs and retentive flags and counters while the power is off'),
  sleep: z
    .boolean()
    .default(true)
    .describe('Skips the scans that can change nothing; the events are the same either way'),
  tags: tagsSchema,
});
const s5100uOptions = commonOptions.extend({
  cpu: z.literal([100, 102, 103]).default(103).describe('Which CPU the controller has'),
});
type Options = z.output<typeof commonOptions> & { readonly cpu?: 100 | 102 | 103 };

function programFiles({ program = [] }: Options, setup: Setup): (SourceFile | undefined)[] {
  return [program].flat().flatMap((path, index) => {
    const key: KeyPath = typeof program === 'string' ? ['program'] : ['program', index];
    const file = setup.file(key, path);
    const entries = file && setup.once(`step5 list ${file.name}`, () => blockListEntries(file));
    return entries?.map((name) => setup.file(key, path.replace(/[^/\\]*$/, name))) ?? [file];
  });
}

function configure(model: S5CpuModel, options: Options, setup: Setup): S5Config | undefined {
  const { mnemonics, codePage } = options;
  const symbolFile = options.symbols === undefined ? undefined : setup.file(['symbols'], options.symbols);
  const named = programFiles(options, setup);
  const files = named.filter((file) => file !== undefined);
  const key = JSON.stringify(['step5', files.map(({ name }) => name), symbolFile?.name, mnemonics, codePage]);
  const { blocks, settings, symbols, isSound } = setup.once(key, () => {
    const { assignments, problems } = symbolFile
      ? readSymbols(symbolFile, codePage)
      : { assignments: [], problems: [] };
    const program = readProgram(files, { mnemonics, codePage, symbols: new SymbolTable(assignments) });
    for (const problem of [...problems, ...program.problems]) setup.report(problem);
    return { ...program, symbols: assignments, isSound: errorCount(program.problems) === 0 };
  });
  const isComplete = isSound && files.length === named.length;
  if (
    isComplete &&
    blocks.some(({ type }) => type !== 'DB') &&
    !blocks.some(({ type, number }) => type === 'OB' && number === OB.cycle)
  ) {
    setup.problem(['program'], 'the program has no OB 1, so nothing runs in its scans', 'warning');
  }
  const names = new OperandNames({ blocks, symbols, tags: [] });
  return {
    model,
    scanUs: options.scan,
    battery: options.battery,
    sleep: options.sleep,
    blocks,
    settings,
    symbols,
    tags: resolveTags(options.tags, names.parse, setup),
    modules: setup.connections(S5_BUS).map(({ port, plug }) => ({ name: port, slot: plug.slot })),
  };
}

function cpuType(model: S5CpuModel): DeviceType<Options, S5Config, S5State, CpuAction> {
  return deviceType<Options, S5Config, S5State, CpuAction>({
    name: model,
    section: 'devices',
    service: 'cpu',
    summary: `A SIMATIC ${model.toUpperCase()} that runs a STEP 5 program.`,
    options: model === 's5-100u' ? s5100uOptions : commonOptions,
    events: [ModeEvent, TagEvent, TransferOutEvent, ExpectationEvent],
    wire: ({ cpu, scan }, wiring) =>
      wiring.socket(S5_BUS, 'bus', { model, scanUs: scan, ...(cpu && { cpu }) }),
    configure: (options, setup) => configure(model, options, setup),
    actions(config) {
      const names = new OperandNames(config);
      return cpuActions(names.parse, names.parseWritable, constantValue);
    },
    create: (config, saved) => new S5Cpu(config, saved),
    carryOver: withProgram,
  });
}

export const STEP5_TYPES: readonly DeviceType[] = S5_CPU_MODELS.map(cpuType);
