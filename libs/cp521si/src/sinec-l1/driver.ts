import type { ViewTable } from '@plctwin/device-kit';
import { type Context, MS } from '@plctwin/kernel';
import {
  emitL1Frame,
  L1_BROADCAST,
  L1_EVENTS,
  L1_FORMAT,
  L1_LAST_SLAVE,
  L1_MAX_BYTES,
  L1Master,
  type L1MasterSettings,
  type L1MasterState,
  l1MasterState,
  L1Slave,
  type L1SlaveState,
  l1SlaveState,
  type L1Station,
  type L1User,
} from '@plctwin/protocols';
import { COORDINATION, MODE } from '../codes';
import { type Block7, type Driver, type DriverHost, driverType, type StopCause } from '../driver';
import { Mailboxes, type MailboxesState, mailboxesState, type SendRequest } from '../mailbox/mailboxes';
import type { Block } from '../transfer-memory';

/** Bit 7 of the CBR stays set after a frame was fetched (the manual's introduction). */
const CBR = { fetched: 0x80, wrongBlock: 0x81 } as const;
/** Section 9.3 prints the broadcast address as 31H, beside slave numbers that are decimal. Both readings work. */
const BROADCAST_AS_PRINTED = 0x31;
/** Its one slave is number 1 (9.5.3). The manual gives no polling interval. */
const POINT_TO_POINT: L1MasterSettings = { slaves: [1], cycleUs: 100 * MS, maxJobs: 1 };

interface L1Parameters {
  /** 0 until one is assigned; no master calls that number. */
  readonly slave: number;
}

interface DriverState {
  readonly mailboxes: MailboxesState;
  readonly station: L1SlaveState | L1MasterState;
}

/** Chapter 9 of the CP 521 SI manual. */
class SinecL1Driver implements Driver<DriverState> {
  readonly state: DriverState;
  readonly mailboxes: Mailboxes;
  private readonly station: L1Station;
  private readonly role: string;

  constructor(
    private readonly host: DriverHost,
    { slave }: L1Parameters,
    saved?: DriverState,
  ) {
    const isSlave = host.parameters.mode === MODE.l1Slave;
    this.state = saved ?? {
      mailboxes: mailboxesState(),
      station: isSlave ? l1SlaveState() : l1MasterState(0),
    };
    this.mailboxes = new Mailboxes(this.state.mailboxes, host, {
      sending: {
        request: sendRequest,
        begin: (frame, request, context) => this.station.send(destinationOf(request), frame, context),
      },
      receiveAborted: CBR.wrongBlock,
      receiveEnded: () => CBR.fetched,
    });
    const user: L1User = {
      // The receive mailbox holds one frame in these modes (9.4).
      hasRoom: () => this.mailboxes.received.frames === 0,
      codeOf: ({ direction, fault }) => (direction === 'sent' && fault ? COORDINATION.error : undefined),
    };
    const { station } = this.state;
    this.role = isSlave ? `slave ${slave}` : 'point-to-point master';
    this.station =
      'jobs' in station
        ? new L1Master(station, host.uart, POINT_TO_POINT, user)
        : new L1Slave(station, host.uart, slave, user);
  }

  dueUs(): number {
    return this.station.dueUs();
  }

  advance(context: Context): void {
    const { mailboxes } = this;
    for (const { direction, peer, data, fault } of this.station.advance(context)) {
      if (direction === 'sent') mailboxes.sendEnded(fault ? COORDINATION.error : COORDINATION.ok);
      else if (!fault) mailboxes.received.store({ bytes: [...data], header: [data.length, peer] });
    }
  }

  stop(context: Context, cause: StopCause): void {
    const { station } = this.state;
    const job = 'jobs' in station ? station.jobs.at(0) : station.job;
    if (!job) return;
    const outcome = { direction: 'sent', peer: job.destination, data: job.data, fault: cause } as const;
    emitL1Frame(outcome, this.host.uart.port, undefined, context);
  }

  tables(): ViewTable[] {
    const rows = [
      ['station', this.role],
      ['state', this.station.describe()],
    ];
    return [{ title: 'SINEC L1', columns: ['what', 'value'], rows }];
  }
}

/** Job A001H has the length in byte 3 and the destination in byte 4 (9.3). */
function sendRequest(job: Block): SendRequest {
  const length = job[3];
  const isLegal = length <= L1_MAX_BYTES && destinationOf(job) <= L1_BROADCAST;
  return isLegal ? { length } : { cbs: COORDINATION.error };
}

function destinationOf(job: Block): number {
  return job[4] === BROADCAST_AS_PRINTED ? L1_BROADCAST : job[4];
}

const BLOCK_7: Block7<L1Parameters> = {
  key: 'sinec-l1',
  defaults: { slave: 0 },
  fromJob([, id, slave], current) {
    if ((id & 0x0f) === MODE.l1Master) return current;
    return slave >= 1 && slave <= L1_LAST_SLAVE ? { slave } : undefined;
  },
  fromSubmodule: (fields, mode) => ({
    slave: mode === MODE.l1Slave ? fields.decimal('slave number', { min: 1, max: L1_LAST_SLAVE }, 0) : 0,
  }),
  listing: ({ slave }) => ['ACTUAL PARAMETERS FOR MODE 4', `SLAVE NUMBER: ${slave}`],
};

export const sinecL1Driver = driverType<L1Parameters, DriverState>({
  modes: { [MODE.l1Slave]: 'SINEC L1 slave', [MODE.l1Master]: 'SINEC L1 point-to-point master' },
  block7: BLOCK_7,
  events: L1_EVENTS,
  format: L1_FORMAT,
  create: (host, parameters, saved) => new SinecL1Driver(host, parameters, saved),
});
