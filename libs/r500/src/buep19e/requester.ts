import { type Job, JOB_OK, type JobResult, type TransferResult } from '@plctwin/bosch-cl';
import { type Context, NEVER, SECOND } from '@plctwin/kernel';
import {
  BUEP19E_INPUT,
  BUEP19E_REFUSALS,
  buep19eDataBytes,
  type Buep19eJob,
  buep19eOperandBytes,
  type Buep19eRequest,
  type Buep19eResponse,
  decodeBuep19eJob,
  isBuep19eMask,
} from '@plctwin/protocols';
import { type ProtocolHost, reducedLength } from '../channel/protocol';
import { BUEP19E_REFUSAL_OF_FAULT, buep19eAccess, type Buep19eTarget, locateBuep19eCommand } from './access';
import { type Buep19eDialect, PROTOCOL_ERROR } from './dialect';

/** The manual gives no figure. This is BUEP64's, and it runs until the partner asks for the line. */
const RESPONSE_DELAY_US = 5 * SECOND;

interface Exchange extends Buep19eJob {
  readonly job: number;
  /** Null for an identification that moves no data. */
  readonly target: Buep19eTarget | null;
  phase: 'reading' | 'ready' | 'sending' | 'waiting' | 'writing';
  data: readonly number[];
  deadlineUs: number;
  /** Whether the time has been restarted because the partner got a request of its own in first. */
  extended: boolean;
}

export interface Buep19eRequesterState {
  exchange: Exchange | null;
  /** Of the last request. */
  number: number;
}

/** The RST: carries out this PLC's jobs, one at a time. */
export class Buep19eRequester {
  constructor(
    private readonly state: Buep19eRequesterState,
    private readonly host: ProtocolHost,
    private readonly dialect: Buep19eDialect,
  ) {}

  get deadlineUs(): number {
    return this.state.exchange?.deadlineUs ?? NEVER;
  }

  start({ id, words }: Job, context: Context): void {
    const { dialect, host, state } = this;
    const job = decodeBuep19eJob(words);
    if (typeof job === 'string') return host.finish(id, dialect.jobError(job), context);
    const target = job.own.count === 0 ? null : locateBuep19eCommand(job.own, host.rack, dialect);
    if (typeof target === 'string')
      return host.finish(id, dialect.ownError(BUEP19E_REFUSALS[target]), context);
    if (!host.isPartnerReady()) return host.finish(id, PROTOCOL_ERROR, context);
    state.number = (state.number + 1) & 0xff;
    state.exchange = {
      ...job,
      job: id,
      target,
      phase: 'ready',
      data: [],
      deadlineUs: NEVER,
      extended: false,
    };
    if (job.own.direction === BUEP19E_INPUT) this.accessOwn(state.exchange, 'reading', context);
  }

  takeRequest(): Buep19eRequest | undefined {
    const { exchange, number } = this.state;
    if (exchange?.phase !== 'ready') return undefined;
    exchange.phase = 'sending';
    return { kind: 'request', number, command: exchange.partner, data: exchange.data };
  }

  sent({ number }: Buep19eRequest, ok: boolean, context: Context): void {
    const { exchange } = this.state;
    if (exchange?.phase !== 'sending' || number !== this.state.number) return;
    if (!ok) return this.finish(PROTOCOL_ERROR, context);
    exchange.phase = 'waiting';
    exchange.deadlineUs = context.nowUs + RESPONSE_DELAY_US;
  }

  extendOnce(nowUs: number): void {
    const { exchange } = this.state;
    if (exchange?.phase !== 'waiting' || exchange.extended) return;
    exchange.extended = true;
    exchange.deadlineUs = nowUs + RESPONSE_DELAY_US;
  }

  /** `response` is missing where it could not be read. */
  answered(number: number, response: Buep19eResponse | undefined, context: Context): void {
    const { exchange } = this.state;
    if (exchange?.phase !== 'waiting' || number !== this.state.number) return;
    if (!response) return this.finish(PROTOCOL_ERROR, context);
    if (response.refusal) return this.finish(this.dialect.partnerError(response.refusal), context);
    const { own, target } = exchange;
    if (own.direction === BUEP19E_INPUT || !target) return this.finish(JOB_OK, context);
    exchange.data = response.data.slice(0, buep19eDataBytes(own));
    const unit = isBuep19eMask(own.operand) ? buep19eDataBytes(own) : buep19eOperandBytes(own.operand);
    if (exchange.data.length % unit !== 0) return this.finish(PROTOCOL_ERROR, context);
    if (exchange.data.length === 0) return this.finish(reducedLength(0), context);
    this.accessOwn(exchange, 'writing', context);
  }

  accessed(job: number, { data, fault }: TransferResult, context: Context): void {
    const { exchange } = this.state;
    if (exchange?.job !== job) return;
    if (fault)
      return this.finish(this.dialect.ownError(BUEP19E_REFUSALS[BUEP19E_REFUSAL_OF_FAULT[fault]]), context);
    if (exchange.phase === 'reading') {
      exchange.phase = 'ready';
      exchange.data = [...data];
      return;
    }
    const { own, data: written } = exchange;
    const isWhole = written.length === buep19eDataBytes(own);
    this.finish(isWhole ? JOB_OK : reducedLength(written.length / buep19eOperandBytes(own.operand)), context);
  }

  finish(result: JobResult, context: Context): void {
    const { exchange } = this.state;
    this.state.exchange = null;
    if (exchange) this.host.finish(exchange.job, result, context);
  }

  private accessOwn(exchange: Exchange, phase: 'reading' | 'writing', context: Context): void {
    const { target, own, data, job } = exchange;
    if (!target) return;
    exchange.phase = phase;
    exchange.deadlineUs = NEVER;
    this.host.access(buep19eAccess(target, own, data), { role: 'job', id: job }, context);
  }
}
