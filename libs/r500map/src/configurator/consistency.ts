import { checkBusModule, FIELD_FAULTS, fieldFault, formatField, stationsOf } from '@plctwin/bosch-cl';
import { type Neighbourhood, suggestion } from '@plctwin/device-kit';
import { describeMmsType, type MmsType } from '@plctwin/protocols';
import { LIMITS } from '../limits';
import { encodedBytesOf, shapeOf } from '../memory-image';
import {
  answererOfModule,
  findObject,
  GUEST_TERMS,
  isInScope,
  type MapConfig,
  type MapConnection,
} from './config';
import { isSameType } from './type-table';

/** What a Write request needs besides the value and the name. */
const PDU_OVERHEAD_BYTES = 30;

type Modules = ReadonlyMap<string, MapConfig>;

interface FarEnd {
  readonly partner: MapConfig;
  /** None where the partner takes any caller. */
  readonly answerer?: MapConnection;
}

/** The configurator's network-wide consistency check (R500MAP manual, 12.1.1). */
export function checkConsistency(config: MapConfig, modules: Modules, plant: Neighbourhood): void {
  checkBusModule(config.bus, plant);
  checkAgainstRack(config, plant);
  checkListener(config, modules, plant);
  checkConnections(config, modules, plant);
  checkGuests(config, modules, plant);
}

function checkListener({ name, listen }: MapConfig, modules: Modules, plant: Neighbourhood): void {
  if (!listen?.port) return;
  const first = [...modules.values()].find(
    (one) => one.listen?.host === listen.host && one.listen.port === listen.port,
  );
  if (first && first.name !== name)
    plant.problem(['listen'], `${first.name} already listens on ${listen.host}:${listen.port}`);
}

function checkConnections(config: MapConfig, modules: Modules, plant: Neighbourhood): void {
  const answered = new Map<MapConnection, number>();
  for (const connection of config.connections) {
    const { number, partner } = connection;
    if (partner === undefined) continue;
    const complain = (cause: string): void =>
      plant.problem(['connections', String(number), 'partner'], cause);
    const farEnd = farEndOf(config, { ...connection, partner }, modules);
    if (typeof farEnd === 'string') complain(farEnd);
    else if (farEnd.answerer && answered.has(farEnd.answerer)) {
      complain(
        `connection ${farEnd.answerer.number} of ${partner} already answers connection ${answered.get(farEnd.answerer)}`,
      );
    } else {
      if (farEnd.answerer) answered.set(farEnd.answerer, number);
      checkNames(config, connection, farEnd, plant);
    }
  }
}

/** Who takes a call on that connection, or why nobody does. */
function farEndOf(
  config: MapConfig,
  { number, partner: name, partnerConnection }: MapConnection & { partner: string },
  modules: Modules,
): FarEnd | string {
  if (name === config.name) return 'a module cannot be its own partner';
  const neighbours = config.segment.map((station) => station.name).filter((other) => other !== config.name);
  if (!neighbours.includes(name))
    return `${name} is not on an Ethernet link with ${config.name}${suggestion(name, neighbours)}`;
  const partner = modules.get(name);
  if (!partner) return `${name} is not an R500MAP, or its own entry is faulty`;
  const answerer = answererOfModule(partner, config.name, number, partnerConnection);
  if (answerer) return answerer === 'guest' ? { partner } : { partner, answerer };
  return `${name} has no connection that matches this one; list one there, and say partnerConnection if there are several`;
}

function checkAgainstRack(config: MapConfig, plant: Neighbourhood): void {
  const { plc } = config.bus;
  const stations = stationsOf(plc, plant);
  // A CPU with faults of its own has no config to check against.
  if (stations.length === 0) return;
  for (const { number, zs } of config.connections) {
    if (!stations.some((one) => one.zs === zs))
      plant.problem(['connections', String(number), 'zs'], `${plc} has no ZS ${zs}`);
  }
  for (const object of config.objects) {
    const { key, name, zs, field, type } = object;
    const station = stations.find((one) => one.zs === zs);
    const { bytes } = shapeOf(type);
    const fault = station && fieldFault(station.dataModules, field, bytes);
    if (!station) plant.problem(['objects', key, 'zs'], `${plc} has no ZS ${zs}`);
    else if (fault) {
      plant.problem(
        ['objects', key, 'at'],
        `${bytes} bytes at ${formatField(field)} of ${station.name}: ${FIELD_FAULTS[fault]}`,
      );
    }
    const excess = tooLong(name, type, LIMITS.pduBytes);
    if (excess) plant.problem(['objects', key, 'type'], excess);
  }
}

function checkNames(
  config: MapConfig,
  connection: MapConnection,
  { partner, answerer }: FarEnd,
  plant: Neighbourhood,
): void {
  const terms = answerer ?? GUEST_TERMS;
  const viewpoint = { zs: terms.zs, connection: answerer?.number ?? null };
  for (const { index, variable, type, connection: only = connection.number } of config.names) {
    if (only !== connection.number) continue;
    const complain = (key: string, cause: string): void =>
      plant.problem(['names', String(index), key], cause);
    const object = findObject(partner, variable, viewpoint);
    const excess = tooLong(variable.name, type, Math.min(connection.pduBytes, terms.pduBytes));
    if (!object) {
      const known = partner.objects
        .filter((one) => isInScope(one, variable.scope, viewpoint))
        .map(({ name }) => name);
      const what = `${variable.scope === 'vmd' ? 'VMD' : variable.scope}-specific variable "${variable.name}"`;
      complain(
        'name',
        `${partner.name} has no ${what} on connection ${connection.number}${suggestion(variable.name, known)}`,
      );
    } else if (!isSameType(type, object.type)) {
      complain(
        'type',
        `${variable.name} is ${describeMmsType(object.type)} at ${partner.name}, not ${describeMmsType(type)}`,
      );
    } else if (excess) complain('type', `${excess} on connection ${connection.number}`);
  }
}

/** A module with no list of partners takes whoever calls, but no more than it has connections. */
function checkGuests(config: MapConfig, modules: Modules, plant: Neighbourhood): void {
  if (config.connections.some(({ partner }) => partner !== undefined)) return;
  const calls = [...modules.values()].flatMap(({ connections }) =>
    connections.filter(({ partner }) => partner === config.name),
  );
  const count = calls.length + config.connections.length;
  if (count > LIMITS.connections)
    plant.problem([], `${count} connections end here; the module takes ${LIMITS.connections}`);
}

function tooLong(name: string, type: MmsType, pduBytes: number): string | undefined {
  const bytes = encodedBytesOf(type) + name.length + PDU_OVERHEAD_BYTES;
  return bytes > pduBytes
    ? `${name} needs a PDU of up to ${bytes} bytes, and the limit is ${pduBytes}`
    : undefined;
}
