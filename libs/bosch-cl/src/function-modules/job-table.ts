import { hexNumber, type Place, type ViewTable } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { IndicationEvent, JobResultEvent, JobStartedEvent } from '../bus/events';
import { type CardCondition, type FromModule, INDICATION_WORDS, type JobResult } from '../bus/system-bus';
import type { NamedCard } from '../bus/system-table';
import type { Memory } from '../memory/memory';
import { RING_MESSAGES } from './codes';

/** What a ZS knows of a job, from R5REQ until R5CON has fetched its result. */
export interface JobEntry {
  readonly id: number;
  readonly number: number;
  readonly channel: number;
  /** Which of the module's 16 job channels it holds. */
  readonly slot: number;
  started: boolean;
  result: JobResult | null;
}

export interface CardState {
  initialised: boolean;
  condition: CardCondition;
  jobs: JobEntry[];
  /** For R5IND, oldest first. */
  messages: number[][];
}

export interface JobTableState {
  /** The lines that R5INIT gave for the interfaces 0 to 4; null until it has run. */
  lines: number[] | null;
  jobsIssued: number;
  /** In the order of the rack's cards. */
  readonly cards: CardState[];
}

export interface Interface {
  readonly card: NamedCard;
  readonly state: CardState;
}

export function initialJobTable(cards: readonly NamedCard[]): JobTableState {
  return {
    lines: null,
    jobsIssued: 0,
    cards: cards.map(() => ({ initialised: false, condition: 'ok', jobs: [], messages: [] })),
  };
}

/** In a trace, the job table and the message ring are places that the module writes and the program reads. */
export function jobPlace({ name }: NamedCard, number: number): Place {
  return {
    area: `jobs of ${name}`,
    firstBit: 16 * number,
    bits: 16,
    name: `job ${hexNumber(number)} on ${name}`,
  };
}

export function ringPlace({ name }: NamedCard): Place {
  return { area: `messages of ${name}`, firstBit: 0, bits: 16, name: `messages of ${name}` };
}

/** What R5CON would report now. */
export function statusOf({ started, result }: JobEntry, { queuedStatus }: NamedCard): JobResult {
  return result ?? { status: (started ? 3 - queuedStatus : queuedStatus) << 8, error: 0 };
}

/** The tables that R5INIT sets up in a ZS, and what the interface modules write into them. */
export class JobTable {
  readonly interfaces: readonly Interface[];

  constructor(
    readonly state: JobTableState,
    cards: readonly NamedCard[],
    private readonly memory: Memory,
  ) {
    this.interfaces = cards.map((card, at) => ({ card, state: state.cards[at] }));
  }

  onLine(line: number | undefined): Interface | undefined {
    return this.interfaces.find(({ card }) => card.line === line);
  }

  /** As before the first R5INIT. */
  clear(): void {
    this.state.lines = null;
    for (const state of this.state.cards)
      Object.assign(state, { initialised: false, jobs: [], messages: [] });
  }

  receive(module: string, message: Exclude<FromModule, { kind: 'access' }>, context: Context): void {
    const found = this.interfaces.find(({ card }) => card.name === module);
    if (!found) return;
    const { card, state } = found;
    const { recorder } = this.memory;
    if (message.kind === 'condition') {
      state.condition = message.condition;
    } else if (message.kind === 'uninitialised') {
      state.initialised = false;
    } else if (message.kind === 'indication') {
      const words = Array.from({ length: INDICATION_WORDS }, (_, at) => (message.words[at] ?? 0) & 0xffff);
      context.emit(IndicationEvent, { module, words });
      const before = state.messages.length;
      state.messages = [...state.messages, [...words]].slice(-RING_MESSAGES);
      recorder?.write(ringPlace(card), state.messages.length, before);
      recorder?.step({ kind: 'module', module });
    } else {
      const job = state.jobs.find(({ id }) => id === message.id);
      if (!job) return;
      const { number } = job;
      const before = statusOf(job, card).status;
      if (message.kind === 'started') {
        job.started = true;
        context.emit(JobStartedEvent, { module, number });
      } else {
        const { error, status } = message.result;
        job.result = { status, error };
        context.emit(JobResultEvent, { error, module, number, status });
      }
      recorder?.write(jobPlace(card, number), statusOf(job, card).status, before);
      recorder?.step({ kind: 'module', module });
    }
  }

  view(): ViewTable {
    return {
      title: 'Jobs',
      columns: ['Module', 'Channel', 'Job', 'State', 'Status', 'Error'],
      rows: this.interfaces.flatMap(({ card, state }) =>
        state.jobs.map((job) => {
          const { status, error } = statusOf(job, card);
          const phase = job.result ? 'ended' : job.started ? 'processing' : 'queued';
          return [
            card.name,
            job.channel,
            hexNumber(job.number),
            phase,
            hexNumber(status, 4),
            hexNumber(error, 4),
          ];
        }),
      ),
    };
  }
}
