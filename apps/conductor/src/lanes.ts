import {
  ADVANCE,
  type AdvanceTask,
  APPEND,
  type Bus,
  type Call,
  type CellTask,
  CLAIM,
  DELIVER,
  type DeliverTask,
  type HostResult,
  type InputName,
  Lane,
  type LaneOptions,
  LOAD,
  type Loaded,
  type LoadTask,
  type Many,
  READ,
  type ReadRequest,
  RECEIPTS,
  RENEW,
  SAVE,
  type Service,
} from '@plctwin/bus';
import type { DeviceService } from '@plctwin/device-kit';
import type { Report, TwinEvent } from '@plctwin/kernel';
import type { Batch, BatchOutcome, Claim, ClaimRequest, Receipt, RenewalRequest } from '@plctwin/record';

const EVENTS_PER_APPEND = 5000;

export interface HostLanes {
  readonly load: Lane<LoadTask, HostResult<Loaded>>;
  readonly advance: Lane<AdvanceTask, HostResult<Report[]>>;
  readonly save: Lane<CellTask, HostResult<[number, string][]>>;
  readonly deliver: Lane<DeliverTask, HostResult<null>>;
}

/** The ways to the other services of this shard, which all cells share. */
export class Lanes {
  readonly claim: Lane<ClaimRequest, Claim>;
  readonly renew: Lane<RenewalRequest, Claim | 'fenced'>;
  readonly append: Lane<Batch, BatchOutcome>;
  readonly receipts: Lane<InputName, Receipt | null>;
  private readonly hosts = new Map<DeviceService, HostLanes>();

  constructor(
    private readonly bus: Bus,
    private readonly shard: number,
    private readonly run: string,
    commitSpacingMs: number,
  ) {
    this.claim = this.lane('journal', CLAIM, { weigh: () => 1 / 100 });
    this.renew = this.lane('journal', RENEW, { weigh: () => 1 / 100 });
    this.append = this.lane('journal', APPEND, {
      weigh: ({ events }) => (events.length + 1) / EVENTS_PER_APPEND,
      spacingMs: commitSpacingMs,
    });
    this.receipts = this.lane('journal', RECEIPTS);
  }

  host(service: DeviceService): HostLanes {
    const lanes = this.hosts.get(service) ?? {
      load: this.lane(service, LOAD, { weigh: () => 1 / 50 }),
      advance: this.lane(service, ADVANCE),
      save: this.lane(service, SAVE, { weigh: () => 1 / 50 }),
      deliver: this.lane(service, DELIVER),
    };
    this.hosts.set(service, lanes);
    return lanes;
  }

  /** The first page of stored events. */
  read(request: Omit<ReadRequest, 'run'>): Promise<TwinEvent[]> {
    return this.bus.request({ service: 'journal', shard: this.shard }, READ, { run: this.run, ...request });
  }

  private lane<Task, Result>(
    service: Service,
    call: Call<Many<Task>, Result[]>,
    options?: LaneOptions<Task>,
  ): Lane<Task, Result> {
    return new Lane(
      (tasks) => this.bus.request({ service, shard: this.shard }, call, { run: this.run, tasks }),
      options,
    );
  }
}
