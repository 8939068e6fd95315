import { configureBusModule, type Field, parseFieldOperand } from '@plctwin/bosch-cl';
import type { KeyPath, Setup } from '@plctwin/device-kit';
import { ETHERNET, factoryMac, type MmsName, SERIAL } from '@plctwin/protocols';
import { LIMITS, MAX_NAMES } from '../limits';
import { shapeOf } from '../memory-image';
import type { MapConfig, MapConnection, MapObject, RemoteName } from './config';
import type { MapOptions } from './options';
import { TypeTable } from './type-table';

/** Turns the module's entry into its three lists, and reports what is wrong within that entry. */
export function configureMap(options: MapOptions, setup: Setup): MapConfig {
  const types = new TypeTable(options.types, setup);
  const connections = connectionList(options, setup);
  const lists = { options, setup, types, connections };
  return {
    name: setup.name,
    bus: configureBusModule(options, setup),
    localStartMs: setup.localStartMs,
    ...(options.listen && { listen: options.listen }),
    idleUs: options.idle,
    identity: options.identity,
    mac: factoryMac(setup.name),
    segment: (setup.connections(ETHERNET)[0]?.plug.stations ?? []).map((name) => ({
      name,
      mac: factoryMac(name),
    })),
    hasTerminal: setup.connections(SERIAL).length > 0,
    objects: withDistinctNames(objectDictionary(lists), setup),
    names: nameList(lists),
    connections,
    types: types.entries,
  };
}

interface Lists {
  readonly options: MapOptions;
  readonly setup: Setup;
  readonly types: TypeTable;
  readonly connections: readonly MapConnection[];
}

function limited<T>(list: Record<string, T>, key: string, limit: number, setup: Setup): [string, T][] {
  const entries = Object.entries(list);
  if (entries.length > limit) {
    setup.problem(
      [key, entries[limit][0]],
      `${entries.length} ${key} are too many; the module takes ${limit}`,
    );
  }
  return entries.slice(0, limit);
}

function connectionList(options: MapOptions, setup: Setup): MapConnection[] {
  const selectors = new Set<string>();
  return limited(options.connections, 'connections', LIMITS.connections, setup).map(([key, entry]) => {
    const { timeout, pduSize, zs = 0, ...rest } = entry;
    if (entry.selector !== undefined) {
      const complain = (cause: string): void => setup.problem(['connections', key, 'selector'], cause);
      if (!options.listen) complain('no outside client can call it: add "listen" to the module');
      if (selectors.has(entry.selector)) complain(`selector ${entry.selector} is given twice`);
      selectors.add(entry.selector);
    }
    if (entry.connect?.port === 0) setup.problem(['connections', key, 'connect'], 'port 0 cannot be called');
    if (entry.partnerConnection !== undefined && entry.partner === undefined) {
      setup.problem(['connections', key, 'partnerConnection'], 'partnerConnection needs a partner');
    }
    return { ...rest, number: Number(key), zs, timeoutUs: timeout, pduBytes: pduSize };
  });
}

function listedConnection(
  { connections, setup }: Lists,
  key: KeyPath,
  number?: number,
): MapConnection | undefined {
  const connection = connections.find((one) => one.number === number);
  if (number !== undefined && !connection)
    setup.problem([...key, 'connection'], `there is no connection ${number}`);
  return connection;
}

function objectDictionary(lists: Lists): MapObject[] {
  const { options, setup, types } = lists;
  const entries = limited(options.objects, 'objects', LIMITS.objects, setup);
  const taken = new Set<number>();
  for (const [name, { index }] of entries) {
    if (index === undefined) continue;
    if (taken.has(index)) setup.problem(['objects', name, 'index'], `index ${index} is given twice`);
    taken.add(index);
  }
  let free = 0;
  const freeIndex = (): number => {
    while (taken.has(++free));
    return free;
  };
  return entries.flatMap(([name, entry]) => {
    const key = ['objects', name];
    const index = entry.index ?? freeIndex();
    const connection = listedConnection(lists, key, entry.connection);
    const zs = entry.zs ?? connection?.zs ?? 0;
    if (connection && connection.zs !== zs) {
      setup.problem([...key, 'zs'], `connection ${connection.number} belongs to ZS ${connection.zs}`);
    }
    const typeEntry = types.entryFor(entry.type, [...key, 'type']);
    const place = placeOf(entry.at, [...key, 'at'], setup);
    const sync = entry.sync === undefined ? undefined : syncFlagOf(entry.sync, [...key, 'sync'], setup);
    if (!typeEntry || !place) return [];
    const { type, index: typeIndex } = typeEntry;
    if (place.bit !== undefined && type.kind !== 'boolean') {
      setup.problem([...key, 'at'], `${entry.at} is a bit, so its type must be boolean`);
    } else if (shapeOf(type).isWordAligned && place.field.offset % 2 === 1) {
      setup.problem([...key, 'at'], `${entry.at} is odd, and words start at even addresses`);
    }
    return [
      {
        key: name,
        name: entry.name ?? name,
        index,
        typeIndex,
        type,
        zs,
        ...place,
        ...(sync && { sync }),
        ...(connection && { connection: connection.number }),
      },
    ];
  });
}

function withDistinctNames(objects: MapObject[], setup: Setup): MapObject[] {
  for (const object of objects) {
    const { key, name, zs, connection } = object;
    const first = objects.find((one) => one.name === name && one.zs === zs && one.connection === connection);
    if (first !== object) setup.problem(['objects', key], `${name} is already a name in that scope`);
  }
  return objects;
}

function placeOf(text: string, key: KeyPath, setup: Setup): { field: Field; bit?: number } | undefined {
  // The type gives the width, so an object may start at an area's last byte.
  const asByte = parseFieldOperand(`BY ${text}`);
  const operand = typeof asByte === 'string' ? parseFieldOperand(text) : asByte;
  if (typeof operand === 'string') {
    setup.problem(key, operand);
    return undefined;
  }
  const { area, index, offset, bit } = operand;
  return { field: { area, index, offset }, ...(bit !== undefined && { bit }) };
}

function syncFlagOf(text: string, key: KeyPath, setup: Setup): MapObject['sync'] {
  const place = placeOf(text, key, setup);
  if (place?.field.area === 'M' && place.bit !== undefined) return { ...place.field, bit: place.bit };
  if (place) setup.problem(key, `${text} is not a marker bit such as M10.0`);
  return undefined;
}

function nameList(lists: Lists): RemoteName[] {
  const { options, setup, types, connections } = lists;
  return limited(options.names, 'names', MAX_NAMES, setup).flatMap(([index, entry]) => {
    const key = ['names', index];
    const { name, scope, domain, connection } = entry;
    listedConnection(lists, key, connection);
    if (connections.length === 0 && connection === undefined) {
      setup.problem(key, `no connection leads to ${name}: add one under "connections"`);
    }
    if (domain !== undefined && scope === 'association') {
      setup.problem([...key, 'domain'], 'a name is specific to a domain or to an association, not to both');
    }
    const variable: MmsName = domain === undefined ? { scope, name } : { scope: 'domain', domain, name };
    const type = types.entryFor(entry.type, [...key, 'type'])?.type;
    return type
      ? [{ index: Number(index), variable, type, ...(connection !== undefined && { connection }) }]
      : [];
  });
}
