import { toHex } from '@plctwin/device-kit';
import { type Context, MS, NEVER } from '@plctwin/kernel';
import type { Uart } from '../serial';
import { L1Line, type L1LineState, l1LineState } from './line';
import {
  emitL1Frame,
  L1_PATIENCE_US,
  type L1Fault,
  L1ForwardEvent,
  type L1Outcome,
  L1SlaveEvent,
  type L1Station,
  type L1User,
} from './station';
import { L1_BROADCAST, L1_LAST_SLAVE, L1_MASTER, l1StationName, type L1Telegram } from './telegram';

/** From the end of a call to the first character of its answer. */
const ANSWER_US = 10 * MS;
/** How often a call is made before the slave counts as absent. An absent slave is polled once a round. */
const ATTEMPTS = 3;

export interface L1MasterSettings {
  /** The polling list, in its order. */
  readonly slaves: readonly number[];
  /** The least time from the start of one round to the next. */
  readonly cycleUs: number;
  /** How many of its own messages may wait. */
  readonly maxJobs: number;
}

interface Message {
  source: number;
  destination: number;
  data: number[];
}

/** One exchange with a slave. A `carry` without a message is of the master's own first job for that destination. */
type Turn =
  | { kind: 'poll'; slave: number }
  | { kind: 'carry'; slave: number; message: Message | null }
  | { kind: 'report'; slave: number };

interface SlaveRecord {
  answering: boolean;
  /** The number of the last message for it. */
  deliveryNumber: number;
  /** Its last offer and what became of it, so that an offer which comes again is not carried twice. */
  offerNumber: number;
  verdict: 'carried' | 'undeliverable' | null;
}

export interface L1MasterState {
  readonly line: L1LineState;
  readonly jobs: (Message & { giveUpAtUs: number })[];
  /** By slave number, up to the broadcast address. */
  readonly records: SlaveRecord[];
  /** What is left of this round. The first turn is under way while `attempts` is above 0. */
  turns: Turn[];
  attempts: number;
  /** The end of the wait for an answer, or of the rest between two rounds. */
  deadlineUs: number;
  nextRoundUs: number;
}

export function l1MasterState(startUs: number): L1MasterState {
  const record = (): SlaveRecord => ({ answering: false, deliveryNumber: 0, offerNumber: 0, verdict: null });
  const records = Array.from({ length: L1_BROADCAST + 1 }, record);
  return {
    line: l1LineState(),
    jobs: [],
    records,
    turns: [],
    attempts: 0,
    deadlineUs: startUs,
    nextRoundUs: startUs,
  };
}

/** In each round the master sends one message of its own to each destination, then polls each slave and forwards. */
export class L1Master implements L1Station {
  private readonly line: L1Line;

  constructor(
    private readonly state: L1MasterState,
    uart: Uart,
    private readonly settings: L1MasterSettings,
    private readonly user: L1User,
  ) {
    this.line = new L1Line(state.line, uart);
  }

  get answeringSlaves(): number[] {
    return this.state.records.flatMap(({ answering }, slave) => (answering ? [slave] : []));
  }

  dueUs(): number {
    return this.line.dueUs(this.state.deadlineUs);
  }

  advance(context: Context): L1Outcome[] {
    const { state, line } = this;
    const outcomes: L1Outcome[] = [];
    for (let heard; (heard = line.hear(context.nowUs));) {
      if (state.attempts === 0 || heard === 'garbled' || heard.slave !== state.turns[0].slave) continue;
      if (!fits(heard, state.turns[0])) continue;
      this.markAnswering(heard.slave, true, context);
      this.endTurn(heard, outcomes, context);
    }
    if (line.isQuiet && state.deadlineUs <= context.nowUs) this.proceed(outcomes, context);
    for (const outcome of outcomes)
      emitL1Frame(outcome, line.uart.port, this.user.codeOf?.(outcome), context);
    return outcomes;
  }

  send(destination: number, data: readonly number[], { nowUs }: Context): boolean {
    const { state } = this;
    if (state.jobs.length >= this.settings.maxJobs) return false;
    state.jobs.push({ source: L1_MASTER, destination, data: [...data], giveUpAtUs: nowUs + L1_PATIENCE_US });
    state.nextRoundUs = nowUs;
    if (state.turns.length === 0) state.deadlineUs = nowUs;
    return true;
  }

  describe(): string {
    const [turn] = this.state.turns;
    return turn ? `calling ${l1StationName(turn.slave)}` : 'between two rounds';
  }

  /** The bus is quiet and no answer is waited for any longer: makes the next call, or rests. */
  private proceed(outcomes: L1Outcome[], context: Context): void {
    const { state } = this;
    if (state.attempts > 0 && state.attempts >= this.attemptsFor(state.turns[0])) {
      this.markAnswering(state.turns[0].slave, false, context);
      this.endTurn(undefined, outcomes, context);
    }
    if (state.turns.length === 0 && state.nextRoundUs <= context.nowUs) this.planRound(outcomes, context);
    if (state.turns.length === 0) {
      state.deadlineUs = this.settings.slaves.length + state.jobs.length > 0 ? state.nextRoundUs : NEVER;
      return;
    }
    state.deadlineUs = this.line.say(this.call(state.turns[0]), context) + ANSWER_US;
    state.attempts++;
  }

  private attemptsFor({ kind, slave }: Turn): number {
    const isAbsent = kind === 'poll' && !this.state.records[slave].answering;
    return slave === L1_BROADCAST || isAbsent ? 1 : ATTEMPTS;
  }

  private planRound(outcomes: L1Outcome[], { nowUs }: Context): void {
    const { state, settings } = this;
    for (const job of state.jobs.filter(({ destination }) => !isOnBus(destination))) {
      this.endJob(job, 'no-route', outcomes);
    }
    const destinations = new Set(state.jobs.map(({ destination }) => destination));
    state.turns = [
      ...[...destinations].map((slave): Turn => ({ kind: 'carry', slave, message: null })),
      ...settings.slaves.map((slave): Turn => ({ kind: 'poll', slave })),
    ];
    state.nextRoundUs = nowUs + settings.cycleUs;
  }

  private call(turn: Turn): L1Telegram {
    const { slave } = turn;
    const record = this.state.records[slave];
    if (turn.kind === 'poll') return { kind: 'poll', slave };
    if (turn.kind === 'report')
      return { kind: record.verdict ?? 'undeliverable', slave, number: record.offerNumber };
    const { source: peer, data } = turn.message ?? this.firstJobFor(slave);
    if (slave === L1_BROADCAST) return { kind: 'broadcast', slave, peer, data };
    const repeated = this.state.attempts > 0;
    if (!repeated) record.deliveryNumber = (record.deliveryNumber + 1) & 0xff;
    return { kind: 'deliver', slave, peer, number: record.deliveryNumber, repeated, data };
  }

  private endTurn(answer: Required<L1Telegram> | undefined, outcomes: L1Outcome[], context: Context): void {
    const { state } = this;
    const [turn] = state.turns.splice(0, 1);
    state.attempts = 0;
    state.deadlineUs = context.nowUs;
    if (answer?.kind === 'offer') this.takeOffer(answer, outcomes);
    if (turn.kind !== 'carry') return;
    const fault = answer || turn.slave === L1_BROADCAST ? null : 'no-answer';
    const isBusy = answer?.kind === 'busy';
    if (turn.message) {
      // For a busy destination nothing is kept: the source offers its message again in the next round.
      if (isBusy) return;
      const { source, destination, data } = turn.message;
      context.emit(L1ForwardEvent, {
        destination,
        hex: toHex(data),
        outcome: fault ? 'failed' : 'ok',
        source,
      });
      this.judge(source, fault ? 'undeliverable' : 'carried');
    } else {
      const job = this.firstJobFor(turn.slave);
      if (!isBusy || job.giveUpAtUs <= context.nowUs) this.endJob(job, isBusy ? 'busy' : fault, outcomes);
    }
  }

  private takeOffer(offer: Required<L1Telegram>, outcomes: L1Outcome[]): void {
    const { slave: source, peer: destination, number, repeated, data } = offer;
    const record = this.state.records[source];
    if (repeated && number === record.offerNumber && record.verdict)
      return this.judge(source, record.verdict);
    record.offerNumber = number;
    record.verdict = null;
    if (destination === L1_MASTER || destination === L1_BROADCAST) {
      const hasRoom = this.user.hasRoom();
      if (hasRoom) outcomes.push({ direction: 'received', peer: source, data, fault: null });
      if (destination === L1_MASTER) return hasRoom ? this.judge(source, 'carried') : undefined;
    }
    if (!isOnBus(destination)) return this.judge(source, 'undeliverable');
    this.state.turns.unshift({
      kind: 'carry',
      slave: destination,
      message: { source, destination, data: [...data] },
    });
  }

  private judge(slave: number, verdict: SlaveRecord['verdict']): void {
    this.state.records[slave].verdict = verdict;
    this.state.turns.unshift({ kind: 'report', slave });
  }

  /** A turn of the master's own is planned only for a job that waits, and only that turn ends it. */
  private firstJobFor(slave: number): L1MasterState['jobs'][number] {
    const { jobs } = this.state;
    return jobs[jobs.findIndex(({ destination }) => destination === slave)];
  }

  private endJob(job: L1MasterState['jobs'][number], fault: L1Fault | null, outcomes: L1Outcome[]): void {
    this.state.jobs.splice(this.state.jobs.indexOf(job), 1);
    outcomes.push({ direction: 'sent', peer: job.destination, data: job.data, fault });
  }

  private markAnswering(slave: number, answering: boolean, context: Context): void {
    const record = this.state.records[slave];
    if (record.answering !== answering) context.emit(L1SlaveEvent, { answering, slave });
    record.answering = answering;
  }
}

function isOnBus(destination: number): boolean {
  return (destination > L1_MASTER && destination <= L1_LAST_SLAVE) || destination === L1_BROADCAST;
}

/** Whether it is an answer that the call of this turn can have. */
function fits({ kind }: L1Telegram, turn: Turn): boolean {
  if (turn.slave === L1_BROADCAST) return false;
  return (
    kind === 'acknowledge' ||
    (kind === 'offer' && turn.kind === 'poll') ||
    (kind === 'busy' && turn.kind === 'carry')
  );
}
