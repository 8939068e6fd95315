import { randomBytes } from 'node:crypto';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { OpenOutsideEnd, OutsideEnd, OutsideHost } from '@plctwin/device-kit';
import { Bus } from '../bus';
import {
  type DeliverTask,
  type InputReply,
  type LiveInput,
  type Loaded,
  type LoadTask,
  SUBMIT,
} from '../calls';
import { ENVIRONMENT, type ServiceEnvironment } from '../environment';
import { Lane } from '../lane';
import { Log } from '../log';

export const OUTSIDE_OPENERS = Symbol('outside openers');

/** By the name of a device type. */
export type OutsideOpeners = Readonly<Record<string, OpenOutsideEnd<never>>>;

/** Who sent the inputs that come from a real socket or port. */
export const BY_OUTSIDE = 'outside';

interface CellEnds {
  readonly ends: ReadonlyMap<string, OutsideEnd>;
  deliveredSeq: number;
}

/** The real sockets and ports of this service's devices. They stay open while a cell recovers. */
@Injectable()
export class OutsideEnds implements OnModuleDestroy {
  private readonly cells = new Map<string, CellEnds>();
  private readonly idPrefix = randomBytes(4).toString('hex');
  private inputs = 0;
  private run: string | undefined;

  constructor(
    @Inject(OUTSIDE_OPENERS) private readonly openers: OutsideOpeners,
    @Inject(ENVIRONMENT) private readonly environment: ServiceEnvironment,
    @Inject(Bus) private readonly bus: Bus,
    @Inject(Log) private readonly log: Log,
  ) {}

  open(run: string, { cell, devices, seq }: LoadTask): Loaded {
    if (run !== this.run) void this.onModuleDestroy();
    this.run = run;
    const held = this.cells.get(cell) ?? {
      deliveredSeq: seq,
      ends: new Map(
        devices.flatMap(({ name, type, config }) => {
          const end = this.openers[type]?.(config as never, this.hostFor(run, name));
          return end ? [[name, end] as const] : [];
        }),
      ),
    };
    this.cells.set(cell, held);
    return { outside: [...held.ends.keys()], deliveredSeq: held.deliveredSeq };
  }

  deliver({ cell, events }: DeliverTask): void {
    const held = this.cells.get(cell);
    for (const event of events) {
      if (!held || event.seq <= held.deliveredSeq) continue;
      held.deliveredSeq = event.seq;
      held.ends.get(event.device)?.committed(event);
    }
  }

  async onModuleDestroy(): Promise<void> {
    const ends = [...this.cells.values()].flatMap((cell) => [...cell.ends.values()]);
    this.cells.clear();
    await Promise.allSettled(ends.map((end) => end.close()));
  }

  private hostFor(run: string, device: string): OutsideHost {
    const conductor = { service: 'conductor', shard: this.environment.PLCTWIN_SHARD } as const;
    const lane = new Lane<LiveInput, InputReply>((tasks) =>
      this.bus.request(conductor, SUBMIT, { run, tasks }),
    );
    const warn = (message: string): void => this.log.warn(`${device}: ${message}`);
    return {
      warn,
      input: async (action) => {
        const reply = await lane.send({
          device,
          data: { ...action, by: BY_OUTSIDE, id: `${this.idPrefix}-${++this.inputs}` },
        });
        if ('error' in reply) warn(`an input was not recorded: ${reply.error}`);
      },
    };
  }
}
