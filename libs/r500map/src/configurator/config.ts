import type { BusModuleConfig, Field } from '@plctwin/bosch-cl';
import type { Address } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import type { IsoAddress, MmsName, MmsType } from '@plctwin/protocols';
import { LIMITS } from '../limits';

export interface TypeEntry {
  readonly index: number;
  /** Only the types under `types` have one. */
  readonly name?: string;
  readonly type: MmsType;
}

/** An entry of the object dictionary. */
export interface MapObject {
  /** Its key in the plant file, which is also its name unless it has another. */
  readonly key: string;
  readonly name: string;
  readonly index: number;
  readonly typeIndex: number;
  readonly type: MmsType;
  readonly zs: number;
  readonly field: Field;
  /** For a boolean that is one bit of its byte. */
  readonly bit?: number;
  readonly sync?: Field & { readonly bit: number };
  /** Set if it is association-specific. */
  readonly connection?: number;
}

export interface ConnectionTerms {
  readonly zs: number;
  readonly timeoutUs: number;
  readonly pduBytes: number;
  readonly outstanding: number;
}

/** An entry of the connection list. It has one of `partner`, `connect` and `selector`. */
export interface MapConnection extends ConnectionTerms {
  /** The communication reference. */
  readonly number: number;
  readonly partner?: string;
  readonly partnerConnection?: number;
  readonly connect?: Address;
  readonly called: IsoAddress & { readonly transport: string };
  readonly selector?: string;
}

/** An entry of the name list. */
export interface RemoteName {
  readonly index: number;
  readonly variable: MmsName;
  readonly type: MmsType;
  readonly connection?: number;
}

export interface MapConfig {
  readonly name: string;
  readonly bus: BusModuleConfig;
  readonly localStartMs: number;
  readonly listen?: Address;
  readonly idleUs: number;
  readonly identity: { readonly vendor: string; readonly model: string; readonly revision: string };
  readonly mac: string;
  /** The devices on its Ethernet link. */
  readonly segment: readonly { readonly name: string; readonly mac: string }[];
  readonly hasTerminal: boolean;
  readonly types: readonly TypeEntry[];
  readonly objects: readonly MapObject[];
  readonly connections: readonly MapConnection[];
  readonly names: readonly RemoteName[];
}

/** For a caller that the connection list does not name. */
export const GUEST_TERMS: ConnectionTerms = {
  zs: 0,
  timeoutUs: 10 * SECOND,
  pduBytes: LIMITS.pduBytes,
  outstanding: LIMITS.outstanding,
};

/** Which entry takes a call; `guest` if the list has no entry at all for callers of that kind. */
export type Answerer = MapConnection | 'guest' | undefined;

/** For a call from another R500MAP, made on its connection `calling`, which may ask for the connection `called`. */
export function answererOfModule(
  config: MapConfig,
  caller: string,
  calling: number,
  called?: number,
): Answerer {
  if (config.connections.every(({ partner }) => partner === undefined)) return 'guest';
  const candidates = config.connections.filter(
    ({ partner, partnerConnection = calling }) => partner === caller && partnerConnection === calling,
  );
  if (called !== undefined) return candidates.find(({ number }) => number === called);
  return (
    candidates.find(({ partnerConnection }) => partnerConnection === calling) ??
    (candidates.length === 1 ? candidates[0] : candidates.find(({ number }) => number === calling))
  );
}

export function answererOfClient(config: MapConfig, selector: string): Answerer {
  if (config.connections.every((connection) => connection.selector === undefined)) return 'guest';
  return config.connections.find((connection) => connection.selector === selector);
}

/** Where a partner stands: the VMD that it talks to, and by which connection. */
export interface Viewpoint {
  readonly zs: number;
  readonly connection: number | null;
}

export function isInScope(
  object: MapObject,
  scope: MmsName['scope'],
  { zs, connection }: Viewpoint,
): boolean {
  if (object.zs !== zs || scope === 'domain') return false;
  return scope === 'vmd' ? object.connection === undefined : object.connection === connection;
}

export function mmsNameOf({ name, connection }: MapObject): MmsName {
  return { scope: connection === undefined ? 'vmd' : 'association', name };
}

export function findObject(
  config: MapConfig,
  { name, scope }: MmsName,
  from: Viewpoint,
): MapObject | undefined {
  return config.objects.find((object) => object.name === name && isInScope(object, scope, from));
}
