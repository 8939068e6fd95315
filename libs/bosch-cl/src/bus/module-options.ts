import {
  type DeviceType,
  durationSchema,
  hexNumber,
  nameSchema,
  type Neighbourhood,
  type Setup,
  type Wiring,
} from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import * as z from 'zod';
import { SYSTEM_BUS } from './system-bus';
import {
  type Card,
  CL_MODELS,
  type ClModel,
  LAST_SYSTEM_TABLE_LINE,
  MAX_MODULES_PER_PLC,
  type NamedCard,
  SK500_BLOCK,
  type Station,
} from './system-table';

/** How an interface module enters a plant: its shared options, and one call for each pass of reading the plant. */

/** The port on which a module receives what `BusModule.receive` takes. */
export const BUS_PORT = 'system-bus';

/** COM-E manual, 2.5.1: it occupies four blocks, as an R500MAP does, and 20H is the first that no ZS can have. */
const FIRST_MODULE_BLOCK = 0x20;
const BLOCKS_PER_MODULE = 4;

/** To be spread into a module's strict object. */
export const busModuleOptions = {
  plc: nameSchema.describe('The CL400, or the first ZS of the CL500, in whose rack it sits'),
  module: z
    .int()
    .min(1)
    .max(LAST_SYSTEM_TABLE_LINE)
    .describe('Its line in the system table, as R5INIT names it'),
  block: z
    .int()
    .min(0)
    .max(SK500_BLOCK - 1)

    .optional()
    .describe('Its block address; by default 20H for line 1, 24H for line 2, and so on'),
  startup: durationSchema(0, 600 * SECOND)
    .prefault('200ms')
    .describe('How long it takes to start after power-on or a reset'),
};
export type BusModuleOptions = z.output<z.ZodObject<typeof busModuleOptions>>;

export interface BusModuleConfig {
  readonly plc: string;
  readonly model: ClModel;
  readonly line: number;
  readonly block: number;
  readonly startupUs: number;
}

/** The part of a CPU's config that its neighbours may read. */
export interface RackMember {
  /** The rack's first device, which may be this one. */
  readonly rack: string;
  readonly station: Station;
  /** Only the rack's first device lists them. */
  readonly cards: readonly NamedCard[];
}

/** For `wire`. */
export function wireBusModule(
  options: BusModuleOptions,
  wiring: Wiring,
  card: Omit<Card, 'line' | 'block' | 'blocks'>,
  blocks = BLOCKS_PER_MODULE,
): void {
  const block = options.block ?? FIRST_MODULE_BLOCK + BLOCKS_PER_MODULE * (options.module - 1);
  const traits = { ...card, line: options.module, block, blocks };
  wiring.plug(SYSTEM_BUS, { target: options.plc, key: ['plc'], port: BUS_PORT, traits });
}

/** For `configure`. */
export function configureBusModule(options: BusModuleOptions, setup: Setup): BusModuleConfig {
  const [{ socket, plug }] = setup.connections(SYSTEM_BUS);
  if (socket.rack !== undefined) {
    setup.problem(['plc'], `a module serves the whole rack: write "plc: ${socket.rack}"`);
  }
  if (plug.block % plug.blocks !== 0)
    setup.problem(
      ['block'],
      `the module occupies ${plug.blocks} blocks, so this must be a multiple of ${plug.blocks}`,
    );
  return {
    plc: options.plc,
    model: socket.model,
    line: plug.line,
    block: plug.block,
    startupUs: options.startup,
  };
}

/** For `crossCheck`. Of two modules that clash, the later one is blamed. */
export function checkBusModule({ plc, line, block }: BusModuleConfig, plant: Neighbourhood): void {
  const members = rackMembers(plc, plant);
  const cards = members.flatMap((member) => member.cards);
  const place = cards.findIndex(({ name }) => name === plant.name);
  if (place < 0) return;
  const earlier = [...members.map(({ station }) => ({ ...station, blocks: 1 })), ...cards.slice(0, place)];
  const onLine = earlier.find((entry) => entry.line === line);
  const onBlock = earlier.find(
    (entry) => block < entry.block + entry.blocks && entry.block < block + cards[place].blocks,
  );
  if (onLine) plant.problem(['module'], `line ${line} of the system table is taken by ${onLine.name}`);
  else if (onBlock)
    plant.problem(
      ['block'],
      `block address ${hexNumber(Math.max(block, onBlock.block))} is taken by ${onBlock.name}`,
    );
  if (place >= MAX_MODULES_PER_PLC) {
    plant.problem(['plc'], `${plc} takes at most ${MAX_MODULES_PER_PLC} interface modules`);
  }
}

/** For `crossCheck`: each ZS of that rack, by rising number, with the lengths of its data modules. */
export function stationsOf(plc: string, plant: Neighbourhood): Station[] {
  return rackMembers(plc, plant)
    .map(({ station }) => station)
    .sort((a, b) => a.zs - b.zs);
}

export function rackMembers(rack: string, plant: Neighbourhood): RackMember[] {
  const typeNamed = (name: string): Pick<DeviceType<unknown, RackMember>, 'name' | 'actions'> => ({
    name,
    actions: () => z.never(),
  });
  return CL_MODELS.flatMap((model) => [...plant.configs(typeNamed(model)).values()]).filter(
    (member) => member.rack === rack,
  );
}
