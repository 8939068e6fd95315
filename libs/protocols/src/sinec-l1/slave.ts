import { type Context, NEVER, SECOND } from '@plctwin/kernel';
import type { Uart } from '../serial';
import { L1Line, type L1LineState, l1LineState } from './line';
import {
  emitL1Frame,
  L1_PATIENCE_US,
  type L1Fault,
  type L1Outcome,
  type L1Station,
  type L1User,
} from './station';
import { l1StationName, type L1Telegram } from './telegram';

/** A message is not offered in its last second, so that it is not given up while the master is carrying it. */
const CARRYING_US = SECOND;

export interface L1SlaveState {
  readonly line: L1LineState;
  job: { destination: number; data: number[]; offered: boolean; giveUpAtUs: number } | null;
  /** The number of its own last message, and of the last one that it took. */
  sentNumber: number;
  takenNumber: number | null;
}

export function l1SlaveState(): L1SlaveState {
  return { line: l1LineState(), job: null, sentNumber: 0, takenNumber: null };
}

/** A slave speaks only when it is called. Its message counts as sent once the master says that it has arrived. */
export class L1Slave implements L1Station {
  private readonly line: L1Line;

  constructor(
    private readonly state: L1SlaveState,
    uart: Uart,
    private readonly slave: number,
    private readonly user: L1User,
  ) {
    this.line = new L1Line(state.line, uart);
  }

  dueUs(): number {
    return Math.min(this.line.dueUs(), this.state.job?.giveUpAtUs ?? NEVER);
  }

  advance(context: Context): L1Outcome[] {
    const { state, line, slave } = this;
    const outcomes: L1Outcome[] = [];
    for (let call; (call = line.hear(context.nowUs));) {
      if (call === 'garbled') continue;
      if (call.kind === 'broadcast' && call.peer !== slave) {
        const fault = this.user.hasRoom() ? null : 'no-room';
        outcomes.push({ direction: 'received', peer: call.peer, data: call.data, fault });
      }
      const answer = call.slave === slave ? this.answer(call, outcomes, context.nowUs) : undefined;
      if (answer) line.say(answer, context);
    }
    if (state.job && state.job.giveUpAtUs <= context.nowUs) this.endJob('not-fetched', outcomes);
    for (const outcome of outcomes)
      emitL1Frame(outcome, line.uart.port, this.user.codeOf?.(outcome), context);
    return outcomes;
  }

  send(destination: number, data: readonly number[], { nowUs }: Context): boolean {
    const { state } = this;
    if (state.job) return false;
    state.sentNumber = (state.sentNumber + 1) & 0xff;
    state.job = { destination, data: [...data], offered: false, giveUpAtUs: nowUs + L1_PATIENCE_US };
    return true;
  }

  describe(): string {
    const { job } = this.state;
    return job ? `holding a message for ${l1StationName(job.destination)}` : 'idle';
  }

  private answer(call: Required<L1Telegram>, outcomes: L1Outcome[], nowUs: number): L1Telegram | undefined {
    const { state, slave } = this;
    const { job } = state;
    switch (call.kind) {
      case 'poll': {
        if (!job || job.giveUpAtUs - nowUs < CARRYING_US) return { kind: 'acknowledge', slave };
        const { destination: peer, data, offered: repeated } = job;
        job.offered = true;
        return { kind: 'offer', slave, peer, number: state.sentNumber, repeated, data };
      }
      case 'deliver':
        if (call.repeated && call.number === state.takenNumber) return { kind: 'acknowledge', slave };
        state.takenNumber = this.user.hasRoom() ? call.number : null;
        if (state.takenNumber === null) return { kind: 'busy', slave };
        outcomes.push({ direction: 'received', peer: call.peer, data: call.data, fault: null });
        return { kind: 'acknowledge', slave };
      case 'carried':
      case 'undeliverable':
        if (job?.offered && call.number === state.sentNumber) {
          this.endJob(call.kind === 'carried' ? null : 'undeliverable', outcomes);
        }
        return { kind: 'acknowledge', slave };
      default:
        return undefined;
    }
  }

  private endJob(fault: L1Fault | null, outcomes: L1Outcome[]): void {
    const { job } = this.state;
    if (job) outcomes.push({ direction: 'sent', peer: job.destination, data: job.data, fault });
    this.state.job = null;
  }
}
