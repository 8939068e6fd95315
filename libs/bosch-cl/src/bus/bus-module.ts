import { hexNumber, type ViewTable } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { type Field, fieldFault } from '../memory/field';
import type { AccessFault, BusAccess, TransferResult } from './access';
import { BUS_PORT, type BusModuleConfig } from './module-options';
import {
  type CardCondition,
  type FromModule,
  JOB_CHANNELS,
  jobFailure,
  type JobResult,
  type ToModule,
} from './system-bus';
import { MAX_ZS, type RunningStation, SK500_BLOCK, type SystemTable } from './system-table';

/** A job that R5REQ has handed over. */
export interface Job {
  readonly id: number;
  readonly zs: number;
  readonly channel: number;
  readonly number: number;
  /** The whole job block: `words[0]` is DW0, which the protocol chapters call PW1. */
  readonly words: readonly number[];
  readonly active: boolean;
}

/** `Tag` is JSON by which the module remembers why it made an access. */
export interface BusModuleState<Tag> {
  phase: 'off' | 'starting' | 'ready';
  /** The rack's supply, and the module's own, which only a fault takes away. */
  rackPower: boolean;
  ownPower: boolean;
  startsUs: number;
  table: SystemTable | null;
  condition: CardCondition;
  /** In the order of arrival. */
  jobs: Job[];
  accesses: { id: number; tag: Tag }[];
  lastAccessId: number;
}

/** What a module must act on. */
export type BusNotice<Tag> =
  /** The start-up is over. Jobs may be waiting. */
  | { readonly kind: 'ready' }
  /** A reset or a loss of power: forget everything. Jobs have been ended, and no access will be answered. */
  | { readonly kind: 'down' }
  /** A job waits for `take`. Not given before `ready`. */
  | { readonly kind: 'job'; readonly job: Job }
  /** An active job is to be given up: `finish` it, now or when the protocol allows. Waiting jobs end by themselves. */
  | { readonly kind: 'abort'; readonly job: Job; readonly reason: 'program' | 'stop' }
  /** One result for each transfer. */
  | { readonly kind: 'accessed'; readonly tag: Tag; readonly results: readonly TransferResult[] }
  | { readonly kind: 'mode'; readonly zs: number; readonly run: boolean };

/** The results of jobs that an abort, a STOP or a reset ends. */
export interface Terminations {
  readonly waiting: JobResult;
  readonly active: JobResult;
}

/** R500 manual, 7.5.4. */
export const TERMINATED: Terminations = {
  waiting: jobFailure(0x10, 0x31, 0x60),
  active: jobFailure(0x10, 0x31, 0x61),
};

/** R5REQ's code for a full queue, for a job that was already on its way when it filled. */
const QUEUE_FULL = jobFailure(0x09, 0xff, 0xd1);
const MAX_JOBS = MAX_ZS * JOB_CHANNELS;

/** R500 manual, 5.3.1. */
const isUrgent = ({ number }: Job): boolean => number >= 12 && number <= 15;

export function initialBusModuleState<Tag>({ startupUs }: BusModuleConfig): BusModuleState<Tag> {
  return {
    phase: 'starting',
    rackPower: true,
    ownPower: true,
    startsUs: startupUs,
    table: null,
    condition: 'ok',
    jobs: [],
    accesses: [],
    lastAccessId: 0,
  };
}

/**
 * An interface module's side of the system bus: its start-up, its job queue and its way into the memory of each ZS.
 * The module keeps `state` in its own, passes on `dueUs`, `wake` and what arrives on BUS_PORT, and acts on the
 * notices that come back. The CPUs emit the events.
 */
export class BusModule<Tag> {
  constructor(
    readonly config: BusModuleConfig,
    private readonly state: BusModuleState<Tag>,
    private readonly terminated: Terminations = TERMINATED,
  ) {}

  get phase(): BusModuleState<Tag>['phase'] {
    return this.state.phase;
  }

  /** Known whenever the module is ready. */
  get table(): SystemTable {
    return this.state.table ?? { systemStop: false, stations: [], cards: [] };
  }

  /** Waiting and active. */
  get jobs(): readonly Job[] {
    return this.state.jobs;
  }

  dueUs(): number {
    return this.state.phase === 'starting' && this.state.table ? this.state.startsUs : NEVER;
  }

  wake({ nowUs }: Context): BusNotice<Tag>[] {
    if (nowUs < this.dueUs()) return [];
    this.state.phase = 'ready';
    return [{ kind: 'ready' }];
  }

  receive(message: ToModule, context: Context): BusNotice<Tag>[] {
    switch (message.kind) {
      case 'rack':
        return this.rackChanged(message.table, context);
      case 'job':
        return this.enqueue(message, context);
      case 'abort':
        return this.abort(({ id }) => id === message.id, 'program', context);
      case 'accessed': {
        const at = this.state.accesses.findIndex(({ id }) => id === message.id);
        if (at < 0) return [];
        const [{ tag }] = this.state.accesses.splice(at, 1);
        return [{ kind: 'accessed', tag, results: message.results }];
      }
    }
  }

  /** The reset button, or the module failing and coming back. R5INIT holds unless `forgetInit` is called too. */
  switch(position: 'reset' | 'power-off' | 'power-on', context: Context): BusNotice<Tag>[] {
    const { state } = this;
    if (position !== 'reset') {
      if (state.ownPower === (position === 'power-on')) return [];
      state.ownPower = position === 'power-on';
    }
    return this.restart(context);
  }

  /** Every ZS must call R5INIT again. */
  forgetInit(context: Context): void {
    this.send({ kind: 'uninitialised' }, context);
  }

  /** Starts the next waiting job that `wanted` accepts: high priority first, then the oldest. */
  take(wanted: (job: Job) => boolean, context: Context): Job | undefined {
    const { jobs, phase } = this.state;
    if (phase !== 'ready') return undefined;
    const waiting = jobs.filter((job) => !job.active && wanted(job));
    const next = waiting.find(isUrgent) ?? waiting.at(0);
    if (!next) return undefined;
    const job = { ...next, active: true };
    jobs[jobs.indexOf(next)] = job;
    this.send({ kind: 'started', zs: job.zs, id: job.id }, context);
    return job;
  }

  /** Undefined once it has ended. */
  job(id: number): Job | undefined {
    return this.state.jobs.find((job) => job.id === id);
  }

  /** Ends a job, waiting or active. One that has already ended is left alone. */
  finish(id: number, result: JobResult, context: Context): void {
    const job = this.job(id);
    if (!job) return;
    this.state.jobs.splice(this.state.jobs.indexOf(job), 1);
    this.send({ kind: 'ended', zs: job.zs, id, result }, context);
    this.reportCondition(context);
  }

  /** The answer is an `accessed` notice with this tag. It comes within a scan time and the way there and back. */
  access(access: BusAccess, tag: Tag, context: Context): void {
    const id = ++this.state.lastAccessId;
    this.state.accesses.push({ id, tag });
    this.send({ kind: 'access', id, ...access }, context);
  }

  /** A write that `fault` has passed and nothing coordinates needs no answer. It lands before a later `finish`. */
  store(zs: number, field: Field, data: readonly number[], context: Context): void {
    this.send({ kind: 'access', zs, transfers: [{ field, write: data }] }, context);
  }

  /** Why that ZS has no such run of bytes, as the system table shows without asking it. */
  fault(zs: number, field: Field, bytes: number): AccessFault | undefined {
    const station = this.station(zs);
    return station ? fieldFault(station.dataModules, field, bytes) : 'no-station';
  }

  /** A message for R5IND. Words that are left out are zero. */
  indicate(zs: number, words: readonly number[], context: Context): void {
    this.send({ kind: 'indication', zs, words }, context);
  }

  station(zs: number): RunningStation | undefined {
    return this.table.stations.find((station) => station.zs === zs);
  }

  stationAtBlock(block: number): RunningStation | undefined {
    return this.table.stations.find((station) => station.block === block);
  }

  stationOnLine(line: number): RunningStation | undefined {
    return this.table.stations.find((station) => station.line === line);
  }

  /** The status word of command 7AH (COM-E manual, 7.2.2); undefined where there is neither a ZS nor an SK500. */
  modeWord(block: number): number | undefined {
    const [noClab, systemStop, stop, outputsEnabled] = [0x01, 0x10, 0x01, 0x04];
    if (block === SK500_BLOCK && this.config.model === 'cl500') {
      return this.table.systemStop ? systemStop : noClab;
    }
    const station = this.stationAtBlock(block);
    return station && (station.run ? outputsEnabled : stop);
  }

  /** The eight bytes of command 76H (R500 manual, 7.4.2.1) for this module. Both manuals give 0 as the unit. */
  identification(typeCode: number, software: number, hardware: number): number[] {
    return [0, 0, typeCode & 0xff, typeCode >> 8, software, hardware, this.config.block, 0];
  }

  jobTable(): ViewTable {
    return {
      title: 'Jobs',
      columns: ['ZS', 'Job', 'Channel', 'State', 'PW4 to PW16'],
      rows: this.state.jobs.map(({ zs, number, channel, active, words }) => [
        zs,
        hexNumber(number, 4),
        channel,
        active ? 'active' : 'waiting',
        words
          .slice(3)
          .map((word) => hexNumber(word, 4).slice(0, -1))
          .join(' '),
      ]),
    };
  }

  private enqueue({ zs, id, words }: ToModule & { kind: 'job' }, context: Context): BusNotice<Tag>[] {
    const { jobs, phase } = this.state;
    if (phase === 'off' || jobs.length >= MAX_JOBS) {
      this.send(
        { kind: 'ended', zs, id, result: phase === 'off' ? this.terminated.waiting : QUEUE_FULL },
        context,
      );
      return [];
    }
    const job = { id, zs, channel: words[1] & 0xff, number: words[2], words: [...words], active: false };
    jobs.push(job);
    this.reportCondition(context);
    return phase === 'ready' ? [{ kind: 'job', job }] : [];
  }

  private abort(
    chosen: (job: Job) => boolean,
    reason: 'program' | 'stop',
    context: Context,
  ): BusNotice<Tag>[] {
    const jobs = this.state.jobs.filter(chosen);
    for (const { id, active } of jobs) if (!active) this.finish(id, this.terminated.waiting, context);
    return jobs.filter(({ active }) => active).map((job) => ({ kind: 'abort', job, reason }));
  }

  private rackChanged(table: SystemTable | undefined, context: Context): BusNotice<Tag>[] {
    const { state } = this;
    const before = this.table;
    state.table = table ? structuredClone(table) : null;
    state.startsUs = Math.max(state.startsUs, context.nowUs);
    if (state.rackPower !== (table !== undefined)) {
      state.rackPower = table !== undefined;
      return this.restart(context);
    }
    const changed = this.table.stations.filter(({ run }, at) => before.stations[at]?.run === !run);
    return changed.flatMap(({ zs, run }) => [
      ...(run ? [] : this.abort((job) => job.zs === zs, 'stop', context)),
      ...(state.phase === 'ready' ? [{ kind: 'mode', zs, run } as const] : []),
    ]);
  }

  private restart(context: Context): BusNotice<Tag>[] {
    const { state, terminated } = this;
    for (const { id, active } of [...state.jobs]) {
      this.finish(id, active ? terminated.active : terminated.waiting, context);
    }
    state.accesses = [];
    state.phase = state.rackPower && state.ownPower ? 'starting' : 'off';
    state.startsUs = context.nowUs + this.config.startupUs;
    this.reportCondition(context);
    return [{ kind: 'down' }];
  }

  private reportCondition(context: Context): void {
    const { state } = this;
    const condition = !state.ownPower ? 'dead' : state.jobs.length >= JOB_CHANNELS ? 'queue-full' : 'ok';
    if (condition !== state.condition) this.send({ kind: 'condition', condition }, context);
    state.condition = condition;
  }

  private send(message: FromModule, context: Context): void {
    context.send(BUS_PORT, message);
  }
}
