import { FrameEvent, toHex } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { type SerialCharacter, type Uart, UART_ERROR } from '../serial';
import { CONTROL_3964, type Ending3964 } from './block';
import { RECEIVE_FAULTS_3964, SEND_FAULTS_3964 } from './faults';
import {
  type Outcome3964,
  type Phase3964,
  release,
  type Settings3964,
  type State3964,
  state3964,
  type Station,
  type User3964,
} from './station';
import { type Stimulus, TRANSITIONS } from './transitions';

const { STX, ETX, DLE, NAK, ETB } = CONTROL_3964;
const ENDINGS = [ETX, ETB];
const SENDING: readonly Phase3964[] = ['bidding', 'connecting', 'sending', 'confirming', 'disturbed'];
const WITHIN_BLOCK: readonly Phase3964[] = ['receiving', 'after-dle', 'awaiting-bcc'];

/**
 * The 3964 and 3964R procedure on one serial port. The device keeps the state and the Uart, calls `advance` first
 * whenever anything rouses it, and is due no later than `dueUs()`. Each outcome is also emitted as a `frame` event.
 */
export class Procedure3964 {
  constructor(
    private readonly state: State3964,
    private readonly uart: Uart,
    private readonly settings: Settings3964,
    private readonly user: User3964,
  ) {}

  get name(): string {
    return this.settings.blockCheck ? '3964R' : '3964';
  }

  /** Whether a message has been handed over and has not ended yet. */
  get hasJob(): boolean {
    return this.state.job !== null;
  }

  /** Whether no block is on its way in either direction. */
  get isIdle(): boolean {
    return this.state.phase === 'idle' || this.state.phase === 'noise';
  }

  /** Within a block only its end calls for an answer, so a block costs two wake-ups rather than one a character. */
  dueUs(): number {
    const { state, settings, uart } = this;
    const { phase, deadlineUs } = state;
    if (phase === 'receiving' || phase === 'after-dle' || phase === 'noise') {
      const bytes = phase === 'noise' ? undefined : ENDINGS;
      return uart.watchUs({ bytes, gapUs: settings.characterDelayUs, timeoutAtUs: deadlineUs });
    }
    const isGoingOut = phase === 'bidding' || phase === 'sending';
    return Math.min(
      uart.nextArrivalUs,
      isGoingOut ? uart.sentAtUs + settings.acknowledgementDelayUs : deadlineUs,
    );
  }

  /** Takes the characters and deadlines up to now, in their order, and returns the messages that ended. */
  advance(context: Context): Outcome3964[] {
    const { state, uart } = this;
    const outcomes: Outcome3964[] = [];
    if (Math.min(uart.nextArrivalUs, state.deadlineUs) > context.nowUs) return outcomes;
    const station = this.station(context, outcomes);
    for (;;) {
      const row = TRANSITIONS[state.phase];
      const character = uart.read(Math.min(context.nowUs, state.deadlineUs));
      if (character) {
        state.phase = (row[this.stimulus(character)] ?? row.other)(station, character.byte, character.atUs);
      } else if (state.deadlineUs <= context.nowUs) {
        state.phase = row.timeout(station, 0, state.deadlineUs);
      } else {
        return outcomes;
      }
    }
  }

  /** Sends as soon as the line is free. There is one job at a time: while `hasJob`, this returns false. */
  send(data: readonly number[], context: Context, ending: Ending3964 = 'ETX'): boolean {
    const { state } = this;
    if (state.job) return false;
    const attempts = { connects: 0, connectFault: null, blocks: 0, blockFault: null };
    state.job = { data: [...data], ending, contested: false, yields: 0, ...attempts };
    if (state.phase === 'idle') state.phase = release(this.station(context, []));
    return true;
  }

  /** Takes the job back, with no outcome, unless the partner has already seen something of this attempt. */
  withdraw(): boolean {
    const { state } = this;
    if (state.phase === 'bidding' && this.uart.state.queue.at(-1) === STX) {
      this.uart.state.queue.pop();
      state.phase = 'idle';
      state.deadlineUs = NEVER;
    }
    if (!state.job || SENDING.includes(state.phase)) return false;
    if (state.phase === 'yielded') state.phase = 'receiving';
    if (state.phase === 'yielded-dle') state.phase = 'after-dle';
    state.job = null;
    return true;
  }

  /** Loses the block that is coming in. What remains of it gets NAK, so the partner sends it again. */
  forgetBlock(): void {
    if (WITHIN_BLOCK.includes(this.state.phase)) this.state.phase = 'noise';
  }

  /** Reports a job that has not ended as failed, for that reason, and resets. */
  abandon(reason: string, context: Context): void {
    const { job } = this.state;
    if (job) this.emitFrame({ direction: 'sent', data: job.data }, 'failed', { detail: reason }, context);
    this.reset(context);
  }

  /** Drops the job and the reception without a word to the partner, as a loss of power does. */
  reset(context: Context): void {
    this.uart.abort(context);
    this.uart.discard(context.nowUs);
    Object.assign(this.state, state3964());
  }

  /** For a view: "connecting, attempt 2 of 6". */
  describe(): string {
    const { phase, job, reception, deadlineUs } = this.state;
    const { connectAttempts, sendAttempts, receiveAttempts } = this.settings;
    if (deadlineUs === NEVER) return phase;
    if (job && (phase === 'bidding' || phase === 'connecting')) {
      return `connecting, attempt ${job.connects + 1} of ${connectAttempts}`;
    }
    if (job && SENDING.includes(phase)) {
      return `sending, attempt ${job.blocks + 1} of ${sendAttempts}`;
    }
    const doing = phase === 'awaiting-repeat' ? 'waiting for a repeat' : 'receiving';
    return `${doing}, attempt ${reception.refusals + 1} of ${receiveAttempts}`;
  }

  private stimulus({ byte, errors }: SerialCharacter): Stimulus {
    if ((errors & ~(this.settings.ignoresParity ? UART_ERROR.parity : 0)) !== 0)
      return errors & UART_ERROR.break ? 'break' : 'garbled';
    if (byte === DLE) return 'dle';
    if (byte === STX) return 'stx';
    if (byte === NAK) return 'nak';
    return byte === ETX || (byte === ETB && this.settings.acceptsEtb) ? 'end' : 'other';
  }

  private station(context: Context, outcomes: Outcome3964[]): Station {
    const { state, settings, uart, user } = this;
    const finish = (outcome: Outcome3964): void => {
      outcomes.push(outcome);
      this.report(outcome, context);
    };
    return { state, settings, uart, user, context, finish };
  }

  private report(outcome: Outcome3964, context: Context): void {
    const { code, detail: meaning } = this.user.annotate?.(outcome) ?? {};
    this.emitFrame(
      outcome,
      outcome.fault ? 'failed' : 'ok',
      { code, detail: faultText(outcome) ?? meaning },
      context,
    );
  }

  private emitFrame(
    { direction, data }: Pick<Outcome3964, 'direction' | 'data'>,
    outcome: 'ok' | 'failed',
    { code, detail }: { code?: number; detail?: string },
    context: Context,
  ): void {
    context.emit(FrameEvent, {
      ...(code === undefined ? {} : { code }),
      ...(detail === undefined ? {} : { detail }),
      direction,
      hex: toHex(data),
      outcome,
      port: this.uart.port,
      protocol: this.name,
    });
  }
}

function faultText({ direction, fault }: Outcome3964): string | undefined {
  if (!fault) return undefined;
  return direction === 'sent' ? SEND_FAULTS_3964[fault] : RECEIVE_FAULTS_3964[fault].text;
}
