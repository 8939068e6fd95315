import {
  type Coordination,
  type Field,
  FIELD_MARKERS,
  PROCESS_POINT,
  type TransferResult,
} from '@plctwin/bosch-cl';
import { type Context, NEVER } from '@plctwin/kernel';
import {
  RK512_COMMAND,
  RK512_DATA_MODULE,
  type Rk512FollowOn,
  type Rk512Reaction,
  type Rk512Request,
} from '@plctwin/protocols';
import type { ProtocolHost } from '../channel/protocol';
import { REACTION_FAULTS, REACTION_TO_ACCESS_FAULT, type ReactionFault } from './errors';
import { MAX_JOB_WORDS, portionBytes, responseDelayUs, swapBytes } from './transfer';

/** Bytes 9 and 10 of the header: two flags and the field marker, then module number and process point (9.11.1.9). */
const NO_FIELD_MARKER = 0x8000;
const NO_PROCESS_POINT = 0x4000;
const UNSPECIFIED = 0xf;

interface Service {
  readonly command: number;
  readonly words: number;
  readonly where: Coordination & { readonly zs: number };
  readonly field: Field;
  /** In the order of the line: what has been sent to us so far, or all that is to be fetched. */
  data: number[];
  bytesDone: number;
  awaitsPlc: boolean;
  deadlineUs: number;
}

export interface Buep64PartnerState {
  requests: number;
  service: Service | null;
  /** Whether the last telegram was a follow-on. */
  followOn: boolean;
  reaction: Rk512Reaction | null;
}

/**
 * The PST: serves the other station's SEND and FETCH. A job reaches the data module in one piece, so a SEND is
 * written after its last telegram and a FETCH is read after its first.
 */
export class Buep64Partner {
  constructor(
    private readonly state: Buep64PartnerState,
    private readonly host: ProtocolHost,
  ) {}

  get isBusy(): boolean {
    return this.state.service !== null || this.state.reaction !== null;
  }

  get awaitsPlc(): boolean {
    return this.state.service?.awaitsPlc ?? false;
  }

  /** For the next follow-on telegram. */
  get deadlineUs(): number {
    return this.state.service?.deadlineUs ?? NEVER;
  }

  /** `telegram` is missing where the block had no header. A new request supersedes one that was left unfinished. */
  serve(telegram: Rk512Request | Rk512FollowOn | undefined, context: Context): void {
    const { state } = this;
    state.followOn = telegram?.kind === 'follow-on';
    state.reaction = null;
    if (!telegram) return this.refuse('command');
    if (telegram.kind === 'request') {
      const service = this.serviceOf(telegram);
      if (typeof service === 'string') return this.refuse(service);
      state.service = service;
    }
    const { service } = state;
    if (!service) return this.refuse('synchronisation');
    if (telegram.command !== service.command || telegram.area !== RK512_DATA_MODULE) {
      return this.refuse('follow-on-differs');
    }
    service.deadlineUs = NEVER;
    if (service.command === RK512_COMMAND.send) this.takePortion(service, telegram.data, context);
    else if (telegram.data.length > 0) this.refuse('length');
    else if (state.followOn) this.givePortion(service);
    else this.askPlc(service, { read: 2 * service.words }, context);
  }

  accessed(request: number, { data, fault }: TransferResult): void {
    const { service, requests } = this.state;
    if (!service?.awaitsPlc || request !== requests) return;
    if (fault) return this.refuse(REACTION_TO_ACCESS_FAULT[fault]);
    service.awaitsPlc = false;
    if (service.command === RK512_COMMAND.send) return this.react(service, []);
    service.data = swapBytes(data);
    this.givePortion(service);
  }

  takeReaction(): Rk512Reaction | undefined {
    const { reaction } = this.state;
    this.state.reaction = null;
    return reaction ?? undefined;
  }

  sent(ok: boolean, nowUs: number): void {
    const { service } = this.state;
    if (!ok) this.giveUp();
    else if (service) service.deadlineUs = nowUs + responseDelayUs(this.host.options.serial.baud);
  }

  giveUp(): void {
    this.state.service = null;
  }

  private takePortion(service: Service, data: readonly number[], context: Context): void {
    if (data.length !== portionBytes(service.words, service.bytesDone)) return this.refuse('length');
    service.bytesDone = service.data.push(...data);
    if (service.bytesDone < 2 * service.words) this.react(service, []);
    else this.askPlc(service, { write: swapBytes(service.data) }, context);
  }

  private givePortion(service: Service): void {
    const start = service.bytesDone;
    service.bytesDone += portionBytes(service.words, start);
    this.react(service, service.data.slice(start, service.bytesDone));
  }

  private askPlc(service: Service, what: { read: number } | { write: number[] }, context: Context): void {
    service.awaitsPlc = true;
    const access = { ...service.where, transfers: [{ field: service.field, ...what }] };
    this.host.access(access, { role: 'partner', id: ++this.state.requests }, context);
  }

  private react(service: Service, data: readonly number[]): void {
    const { state } = this;
    if (service.bytesDone === 2 * service.words) state.service = null;
    state.reaction = { kind: 'reaction', followOn: state.followOn, fault: 0, data };
  }

  private refuse(fault: ReactionFault): void {
    const { state } = this;
    state.service = null;
    state.reaction = {
      kind: 'reaction',
      followOn: state.followOn,
      fault: REACTION_FAULTS[fault].number,
      data: [],
    };
  }

  private serviceOf(request: Rk512Request): Service | ReactionFault {
    const { rack } = this.host;
    const { command, words } = request;
    if (command !== RK512_COMMAND.send && command !== RK512_COMMAND.fetch) return 'command';
    if (request.area !== RK512_DATA_MODULE) return 'area';
    if (words === 0 || words > MAX_JOB_WORDS) return 'length';
    const coordination = coordinationIn(request.coordination);
    if (!coordination) return 'range';
    const line = (request.coordination >> 4) & 0xf;
    const station = line === 0 || line === UNSPECIFIED ? rack.table.stations.at(0) : rack.stationOnLine(line);
    if (!station) return 'system';
    if (!station.run && coordination.point === undefined) return 'stop';
    const field = { area: 'DM', index: request.dataModule, offset: 2 * request.firstWord } as const;
    const fault = rack.fault(station.zs, field, 2 * words);
    if (fault) return REACTION_TO_ACCESS_FAULT[fault];
    const where = { ...coordination, zs: station.zs };
    return { command, words, where, field, data: [], bytesDone: 0, awaitsPlc: false, deadlineUs: NEVER };
  }
}

function coordinationIn(word: number): Coordination | undefined {
  const marker = (word >> 8) & 0x3f;
  const point = word & 0xf;
  const hasMarker = !(word & NO_FIELD_MARKER);
  const hasPoint = !(word & NO_PROCESS_POINT) && point !== UNSPECIFIED;
  if (hasMarker && marker >= FIELD_MARKERS.count) return undefined;
  if (hasPoint && point > PROCESS_POINT.om1OrStop) return undefined;
  return { ...(hasPoint && { point }), ...(hasMarker && { marker }) };
}
