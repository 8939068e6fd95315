import { type BusModuleState, type Field, initialBusModuleState } from '@plctwin/bosch-cl';
import { NEVER } from '@plctwin/kernel';
import type { AcsePrimitive, IsoState, MmsAccess, MmsFailure } from '@plctwin/protocols';
import { type ConnectionTerms, GUEST_TERMS, type MapConfig } from './configurator/config';
import { LIMITS } from './limits';
import { monitorState, type MonitorState } from './monitor';

/** A centralised job that waits for the partner's answer. */
export interface OwnRequest {
  readonly invokeId: number;
  readonly job: number;
  readonly service: 'read' | 'write' | 'status' | 'identify';
  readonly deadlineUs: number;
  /** Where the answer goes, and for a Read as what. */
  readonly destination?: Field;
  readonly typeIndex?: number;
}

/** A peripheral Read or Write that waits for the I/O state of its ZS. */
export interface PartnerRequest {
  readonly invokeId: number;
  /** Invoke IDs come again, so the ZS's answer is matched by this. */
  readonly serial: number;
  readonly service: 'read' | 'write';
  /** For each variable, the index of its object or why it is not accessed. */
  readonly items: readonly (number | MmsFailure)[];
  readonly echo?: MmsAccess;
}

/** What the lower layers hand up: a step of the partner's, or the loss of the connection. */
export type Arrival = AcsePrimitive | { readonly lost: string; readonly exception?: number };

export interface Association {
  readonly id: number;
  readonly partner: string;
  /** Set for an outside peer. Other partners are on the Ethernet. */
  readonly socket?: string;
  readonly iso: IsoState;
  inbox: Arrival[];
  inboxBytes: number;
  /** `concluding`: we asked to. `releasing`: both agreed, and the release is under way. */
  phase: 'initiating' | 'open' | 'concluding' | 'releasing';
  connection: number | null;
  /** As configured, and once it is open as agreed. `outstanding` counts our requests. */
  terms: ConnectionTerms;
  partnerOutstanding: number;
  nesting: number;
  /** For setting up and releasing, or for the silence of an outside client. */
  deadlineUs: number;
  /** The Initiate or Conclude job under way. */
  job: number | null;
  /** It is to be released as soon as nothing is outstanding. */
  draining: boolean;
  lastInvokeId: number;
  /** Jobs whose value is still being fetched from the ZS. */
  fetching: number[];
  requests: OwnRequest[];
  cancels: { readonly invokeId: number; readonly job: number; readonly deadlineUs: number }[];
  serving: PartnerRequest[];
}

export function newAssociation(
  start: Pick<Association, 'id' | 'partner' | 'socket' | 'iso' | 'deadlineUs'>,
): Association {
  return {
    ...start,
    ...{ inbox: [], inboxBytes: 0, phase: 'initiating', connection: null },
    ...{ terms: { ...GUEST_TERMS }, partnerOutstanding: 0, nesting: 0, job: null, draining: false },
    ...{ lastInvokeId: 0, fetching: [], requests: [], cancels: [], serving: [] },
  };
}

/** Why the module went to the memory of a ZS. */
export type AccessTag =
  | { readonly association: number; readonly serial: number }
  | { readonly association: number; readonly job: number };

/** R500MAP manual, 6.4. */
export interface Statistics {
  positive: number;
  negative: number;
  peripheral: number;
  initiates: number;
  aborts: number;
}

export interface MapState {
  readonly bus: BusModuleState<AccessTag>;
  readonly monitor: MonitorState;
  online: boolean;
  associations: Association[];
  lastAssociationId: number;
  lastSerial: number;
  /** The run of the module's service that the accepted sockets belong to. */
  listener: string | null;
  /** What Set Status has set, for each ZS. */
  statuses: { physical: number; detail: number }[];
  /** By communication reference. */
  statistics: Record<number, Statistics>;
  /** What the display shows, or null before power-on; and until when its two job segments stay lit. */
  display: string | null;
  centralisedUntilUs: number;
  peripheralUntilUs: number;
  wasReset: boolean;
}

export function freshStatuses(): MapState['statuses'] {
  return Array.from({ length: LIMITS.vmds }, () => ({ physical: 0, detail: 0 }));
}

export function mapState(config: MapConfig): MapState {
  return {
    bus: initialBusModuleState(config.bus),
    monitor: monitorState(),
    online: true,
    associations: [],
    lastAssociationId: 0,
    lastSerial: 0,
    listener: null,
    statuses: freshStatuses(),
    statistics: {},
    display: null,
    centralisedUntilUs: NEVER,
    peripheralUntilUs: NEVER,
    wasReset: false,
  };
}
