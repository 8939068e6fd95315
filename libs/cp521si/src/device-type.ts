import {
  choice,
  CODE_PAGES,
  decodeText,
  deviceType,
  ExpectationEvent,
  FrameEvent,
  nameSchema,
  S5_BUS,
  type S5BusSocket,
  type Setup,
  type SourceFile,
} from '@plctwin/device-kit';
import { SERIAL, UART_EVENTS } from '@plctwin/protocols';
import { readDataBlocks } from '@plctwin/step5';
import * as z from 'zod';
import { actionsSchema } from './actions';
import { facesItsOwnKind, SOCKET, warnOfMismatch } from './cable';
import { DRIVERS } from './drivers';
import { JobRejectedEvent, TransferInEvent } from './events';
import { Cp521si } from './module';
import { type CpConfig, type CpState, PORT } from './module-state';
import { evaluateSubmodule, type Submodule } from './submodule/submodule';

const NAME = 'cp521si';

const optionsSchema = z.strictObject({
  plc: nameSchema.describe('The S5 CPU on whose bus it sits'),
  slot: z
    .int()
    .min(0, 'a CP 521 SI goes in slots 0 to 7')
    .max(7, 'a CP 521 SI goes in slots 0 to 7')
    .describe('0 to 7; its eight bytes lie at 64 + 8 * slot in both process images'),
  submodule: z
    .string()
    .min(1)
    .optional()
    .describe(
      'A listing or STEP 5 project with the parameters in DB 1 and the message texts in DB 2 to DB 63',
    ),
  encoding: choice(...CODE_PAGES)
    .optional()
    .describe('The code page of a submodule listing that is not in Unicode; by default the likelier one'),
  battery: z
    .boolean()
    .default(true)
    .describe('Keeps the clock, the parameters and the message buffer without power'),
});
type Options = z.output<typeof optionsSchema>;

/** CP 521 SI manual, table 3-1. */
const RACKS = {
  's5-90u': { name: 'an S5-90U', lastSlot: 5, maxModules: 2 },
  's5-95u': { name: 'an S5-95U', lastSlot: 7, maxModules: 4 },
  100: { name: 'a CPU 100', lastSlot: 7, maxModules: 2 },
  102: { name: 'a CPU 102', lastSlot: 7, maxModules: 4 },
  103: { name: 'a CPU 103', lastSlot: 7, maxModules: 7 },
} as const;

function rackOf({ model, cpu }: S5BusSocket): (typeof RACKS)[keyof typeof RACKS] {
  return RACKS[model === 's5-100u' ? (cpu ?? 103) : model];
}

/** A file with nothing but comments is a submodule that was never programmed, which the module reports as X1. */
function isBlank({ bytes }: SourceFile): boolean {
  return !/^[ \t]*[^\s;]/m.test(decodeText(bytes));
}

function readSubmodule(path: string, { encoding }: Options, setup: Setup): Submodule | undefined {
  const file = setup.file(['submodule'], path);
  if (!file) return undefined;
  const { submodule, problems } = setup.once(`${NAME} ${encoding} ${file.name}`, () => {
    const listing = isBlank(file)
      ? { blocks: [], problems: [] }
      : readDataBlocks(file, { codePage: encoding });
    if (listing.problems.some(({ severity }) => severity !== 'warning'))
      return { problems: listing.problems };
    const evaluated = evaluateSubmodule(file.name, listing.blocks);
    return { submodule: evaluated.submodule, problems: [...listing.problems, ...evaluated.warnings] };
  });
  for (const problem of problems) setup.report(problem);
  return submodule;
}

export const CP521SI = deviceType({
  name: NAME,
  section: 'devices',
  service: 'cp521si',
  summary:
    'The Siemens CP 521 SI: a serial port, a clock and a message printer for the S5-90U, -95U and -100U.',
  options: optionsSchema,
  events: [
    TransferInEvent,
    JobRejectedEvent,
    FrameEvent,
    ExpectationEvent,
    ...UART_EVENTS,
    ...DRIVERS.flatMap(({ events }) => events ?? []),
  ],
  wire({ plc, slot }, wiring) {
    wiring.plug(S5_BUS, { target: plc, key: ['plc'], port: PORT.bus, traits: { slot } });
    wiring.socket(SERIAL, PORT.serial, SOCKET);
  },
  configure(options, setup): CpConfig {
    const { plc, slot, battery } = options;
    const rack = rackOf(setup.connections(S5_BUS)[0].socket);
    const modules = setup.connections(S5_BUS, plc);
    const place = modules.findIndex(({ peer }) => peer === setup.name);
    const holder = modules.slice(0, place).find(({ plug }) => plug.slot === slot);
    if (holder) setup.problem(['slot'], `slot ${slot} of ${plc} is taken by ${holder.peer}`);
    if (slot > rack.lastSlot)
      setup.problem(['slot'], `${rack.name} takes it only in slots 0 to ${rack.lastSlot}`);
    if (place >= rack.maxModules) {
      setup.problem(
        ['plc'],
        `${plc} has ${modules.length} CP 521 SI, but ${rack.name} takes at most ${rack.maxModules}`,
      );
    }
    const submodule =
      options.submodule === undefined ? null : readSubmodule(options.submodule, options, setup);
    if (submodule) warnOfMismatch(submodule, setup);
    return {
      name: setup.name,
      plc,
      slot,
      battery,
      localStartMs: setup.localStartMs,
      submodule: submodule ?? null,
      ctsFollowsRts: facesItsOwnKind(setup),
    };
  },
  actions: () => actionsSchema,
  create: (config: CpConfig, saved?: CpState) => new Cp521si(config, saved),
});
