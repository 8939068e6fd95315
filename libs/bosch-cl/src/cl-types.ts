import {
  deviceType,
  type DeviceType,
  durationSchema,
  ExpectationEvent,
  nameSchema,
  type Neighbourhood,
  type Setup,
  toHex,
} from '@plctwin/device-kit';
import { MS, SECOND } from '@plctwin/kernel';
import { cpuActions, ModeEvent, resolveTags, scanSchema, TagEvent, tagsSchema } from '@plctwin/plc';
import * as z from 'zod';
import { SYSTEM_BUS_EVENTS } from './bus/events';
import { rackMembers } from './bus/module-options';
import { SYSTEM_BUS } from './bus/system-bus';
import { type ClModel, MAX_ZS, placeOfZs } from './bus/system-table';
import { type ClAction, ClDevice, type ClState } from './cpu/cl-device';
import type { ClConfig } from './cpu/config';
import { RACK_BUS, RACK_PORT } from './cpu/coordinator';
import { PlantOperands } from './cpu/plant-operands';
import { withProgram } from './cpu/program-change';
import { parseConstant } from './listing/constants';
import { readDataModule } from './listing/data-module-file';
import { BUILT_INS, moduleKey } from './listing/program';
import { NAME } from './listing/read-listing';
import { type ClProgram, readProgram } from './listing/read-program';
import { AREA_BYTES, type DataModuleLengths, LAST_DATA_MODULE } from './memory/field';

const MAX_MODULES = 1024;

const cl400Options = z.strictObject({
  program: z
    .record(
      z
        .string()
        .regex(new RegExp(`^${NAME}$`, 'u'), "a module's name has up to 32 letters, digits and underscores"),
      z.string(),
      'must map module names to listings, as in { OM1: cycle.il }',
    )
    .refine(
      (modules) => Object.keys(modules).length <= MAX_MODULES,
      `more than the limit of ${MAX_MODULES} modules`,
    )
    .default({})
    .describe('Listings by module name. OM1 is the cycle; OM5 runs after power-on and OM7 after STOP'),
  symbols: z.string().optional().describe('A file of symbols that every module may use'),
  dataModules: z
    .record(
      z.string().refine((key) => /^(0|[1-9]\d*)$/.test(key) && Number(key) <= LAST_DATA_MODULE, {
        error: `a data module is named by its number, 0 to ${LAST_DATA_MODULE}`,
      }),
      z.union(
        [z.int().min(1).max(AREA_BYTES.DM), z.string()],
        `must be a file, or a length of 1 to ${AREA_BYTES.DM} bytes`,
      ),
    )
    .default({})
    .describe('By number: a length in bytes, which starts as zeros, or a data-module file'),
  scan: scanSchema,
  watchdog: durationSchema(MS, 10 * SECOND)
    .prefault('1s')
    .describe('The longest that one run of an OM may take, at 0.8 us a statement'),
  tags: tagsSchema,
});

const cl500Options = cl400Options.extend({
  rack: nameSchema.optional().describe("For a further ZS: the rack's first device"),
  zs: z
    .int()
    .min(0)
    .max(MAX_ZS - 1)
    .optional()
    .describe('Its number in the rack; 0 by default'),
});
type ClOptions = z.output<typeof cl500Options>;

function clType(model: ClModel, summary: string, options: z.ZodType<ClOptions>): DeviceType {
  return deviceType<ClOptions, ClConfig, ClState, ClAction>({
    name: model,
    section: 'devices',
    service: 'cpu',
    summary,
    options,
    events: [ModeEvent, TagEvent, ExpectationEvent, ...SYSTEM_BUS_EVENTS],
    wire({ rack }, wiring) {
      wiring.socket(SYSTEM_BUS, 'system-bus', { model, rack });
      if (model === 'cl500') wiring.socket(RACK_BUS, 'rack', { rack });
      if (rack !== undefined)
        wiring.plug(RACK_BUS, { target: rack, key: ['rack'], port: RACK_PORT, traits: {} });
    },
    configure: (written, setup) => configure(model, written, setup),
    crossCheck,
    actions,
    create: (config, saved) => new ClDevice(config, saved),
    carryOver: withProgram,
  });
}

function configure(model: ClModel, options: ClOptions, setup: Setup): ClConfig | undefined {
  const { name } = setup;
  const { rack = name, zs = 0 } = options;
  const rackLinks = setup.connections(RACK_BUS);
  const firstDevice = rackLinks.find(({ port }) => port === RACK_PORT)?.socket.rack;
  if (firstDevice !== undefined)
    setup.problem(['rack'], `${rack} is itself a further ZS; name the rack's first device`);
  const rackCards = setup
    .connections(SYSTEM_BUS, rack === name ? undefined : rack)
    .map(({ peer, plug }) => ({ ...plug, name: peer }));

  const { lengths, presets } = readDataModules(options, setup);
  const program = loadProgram(options, lengths, setup);
  const operands = new PlantOperands(lengths, program ?? { modules: [], symbols: {} });
  const tags = resolveTags(options.tags, operands.parse, setup);
  return (
    program && {
      model,
      rack,
      station: { name, zs, ...placeOfZs(model, zs), dataModules: lengths },
      cards: rack === name ? rackCards : [],
      rackCards,
      furtherStations: rackLinks.filter(({ port }) => port !== RACK_PORT).map(({ peer }) => peer),
      scanUs: options.scan,
      watchdogUs: options.watchdog,
      program,
      presets,
      tags,
    }
  );
}

/** A file that cannot be read counts as a whole module, so that it is not blamed for more than its own faults. */
function readDataModules(
  options: ClOptions,
  setup: Setup,
): Pick<ClConfig, 'presets'> & { lengths: DataModuleLengths } {
  const lengths: Record<string, number> = {};
  const presets: Record<string, string> = {};
  for (const [number, source] of Object.entries(options.dataModules)) {
    const file = typeof source === 'string' ? setup.file(['dataModules', number], source) : undefined;
    const bytes =
      file && setup.once(`bosch data module ${file.name}`, () => readDataModule(file, setup.report));
    lengths[number] = typeof source === 'number' ? source : (bytes?.length ?? AREA_BYTES.DM);
    if (bytes) presets[number] = toHex(bytes);
  }
  return { lengths, presets };
}

function loadProgram(
  options: ClOptions,
  dataModules: DataModuleLengths,
  setup: Setup,
): ClProgram | undefined {
  const seen = new Set<string>();
  const modules = Object.entries(options.program).flatMap(([name, path]) => {
    const key = moduleKey(name);
    const complain = (cause: string, severity?: 'warning'): void =>
      setup.problem(['program', name], cause, severity);
    if (seen.has(key)) complain(`${name} is the same module as an earlier one`);
    else if (BUILT_INS.some((builtIn) => builtIn.name === key)) complain(`${key} is built in; leave it out`);
    else if (/^D[MB]\d+$/.test(key)) complain('a data module belongs under dataModules');
    else if (/^OM\d+$/.test(key) && !/^OM[157]$/.test(key))
      complain(`the twin's system calls only OM1, OM5 and OM7, never ${name}`, 'warning');
    seen.add(key);
    const file = setup.file(['program', name], path);
    return file ? [{ name, file }] : [];
  });
  const symbols = options.symbols === undefined ? undefined : setup.file(['symbols'], options.symbols);
  if (modules.length < Object.keys(options.program).length || (options.symbols !== undefined && !symbols))
    return undefined;
  const key = JSON.stringify(['bosch program', options.program, options.symbols, dataModules]);
  const { program, problems } = setup.once(key, () => readProgram({ modules, symbols, dataModules }));
  problems.forEach((problem) => setup.report(problem));
  return program;
}

function crossCheck({ rack, station }: ClConfig, plant: Neighbourhood): void {
  const first = rackMembers(rack, plant).find((member) => member.station.zs === station.zs);
  if (first && first.station.name !== station.name)
    plant.problem(['zs'], `ZS ${station.zs} of this rack is ${first.station.name}; give this one another zs`);
}

function actions({ model, rack, station, program, tags }: ClConfig): z.ZodType<ClAction> {
  const { parse, parseWritable } = new PlantOperands(station.dataModules, program, tags);
  const shared = cpuActions(parse, parseWritable, parseConstant) as z.ZodObject;
  if (rack !== station.name) {
    return shared.refine(({ switch: position }) => position !== 'power-on' && position !== 'power-off', {
      path: ['switch'],
      error: `the rack has one supply; switch it at ${rack}`,
    });
  }
  const system = z
    .enum(['stop', 'run'])
    .optional()
    .describe("Moves the SK500's selector, which holds every ZS in STOP");
  return model === 'cl500' ? shared.extend({ system }) : shared;
}

export const BOSCH_CL_TYPES: readonly DeviceType[] = [
  clType('cl400', 'A Bosch CL400: one ZS400 that runs instruction list, and its rack.', cl400Options),
  clType('cl500', "One ZS of a Bosch CL500. A rack's first device also holds its SK500.", cl500Options),
];
