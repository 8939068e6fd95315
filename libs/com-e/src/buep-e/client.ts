import { type Job, JOB_OK, type JobResult, TERMINATED, type TransferResult } from '@plctwin/bosch-cl';
import { FrameEvent, toHex } from '@plctwin/device-kit';
import { type Context, MS } from '@plctwin/kernel';
import {
  BUEP19E_INPUT,
  BUEP19E_REFUSALS,
  buep19eDataBytes,
  type Buep19eJob,
  type Buep19eRefusalName,
  BuepERequester,
  type BuepERequesterState,
  type BuepETelegram,
  decodeBuep19eJob,
  decodeBuep19eMessage,
  encodeBuep19eMessage,
  formatIp,
  isBuep19eField,
  isBuep19eMask,
  isStationIp,
} from '@plctwin/protocols';
import {
  BUEP19E_REFUSAL_OF_FAULT,
  buep19eAccess,
  type Buep19eTarget,
  locateBuep19eCommand,
} from '@plctwin/r500';
import {
  describeError,
  ERROR,
  ERROR_OF_JOB_FAULT,
  errorOfRefusal,
  LIMITS,
  meaningOfError,
  resultOfError,
} from '../catalogue';
import type { Firmware } from '../firmware';
import { commandLine, digits, refusalPair } from '../listing/messages';
import { ETHERNET_PORT } from '../station';
import { describeCommand } from './mode-command';

export const ETHERNET_CHANNEL = Number(ETHERNET_PORT);

/**
 * From taking a job to sending its request. ARP and the reading of the own PLC go on meanwhile. Chapter 10 gives
 * only the sum, 41 ms for 512 bytes either way: this, 4 crossings of a system bus at 3 ms, 4 times HANDLING_US, and
 * half a millisecond on the cable.
 */
const PREPARATION_US = 14.5 * MS;

/** A job whose request is under way, and the data in it. */
interface Sent {
  readonly job: number;
  readonly hex: string;
}

export interface ClientState {
  readonly requester: BuepERequesterState<Sent>;
  /** The last job to end, if it failed. */
  failed: { number: number; error: number } | null;
}

/** A job that has passed all checks. It has no target if it moves no data. */
interface Plan extends Buep19eJob {
  readonly target?: Buep19eTarget;
}

/** The AST: carries out the PLC's jobs on channel 1, side by side, but one at a time with each partner (5.3.1). */
export class Client {
  private readonly requester: BuepERequester<Sent>;
  /** Only a cache: a plan follows from the job's words. */
  private readonly plans = new WeakMap<Job, Plan>();

  constructor(
    private readonly firmware: Firmware,
    private readonly state: ClientState,
  ) {
    this.requester = new BuepERequester(state.requester);
  }

  get isBusy(): boolean {
    return this.firmware.bus.jobs.some(isRunning);
  }

  dueUs(): number {
    return this.requester.dueUs();
  }

  wake(context: Context): void {
    if (this.dueUs() > context.nowUs) return;
    const { station, monitor } = this.firmware;
    for (const news of this.requester.wake(station.host, station.retransmission, context)) {
      if (news.kind !== 'sent')
        this.fail(news.tag.job, news.kind === 'timeout' ? ERROR.timeout : ERROR.noArp, context);
      else if (!news.isRepeat) monitor?.jobs?.message('TX IP-Rq', context);
      else {
        station.state.counts.jobRepeats++;
        monitor?.jobs?.message('TX IP-Rq (repeated)', context);
      }
    }
  }

  restart(): void {
    this.state.requester.exchanges = [];
    this.state.failed = null;
  }

  takeJobs(context: Context): void {
    const { bus } = this.firmware;
    const canStart = (job: Job): boolean =>
      job.channel === ETHERNET_CHANNEL &&
      !bus.jobs.some((other) => isRunning(other) && partnerOf(other) === partnerOf(job));
    for (let job = bus.take(canStart, context); job; job = bus.take(canStart, context))
      this.start(job, context);
  }

  abort(job: Job, context: Context): void {
    this.firmware.station.host.giveUp(partnerOf(job));
    this.finish(job, TERMINATED.active, '', context);
  }

  /** The data of an output job has come from the own PLC. */
  accessed(id: number, sendAtUs: number, { data, fault }: TransferResult, context: Context): void {
    const job = this.firmware.bus.job(id);
    if (fault) this.fail(id, ownError(BUEP19E_REFUSAL_OF_FAULT[fault]), context);
    else if (job) this.request(job, data, sendAtUs, context);
  }

  answered(from: number, telegram: BuepETelegram, context: Context): void {
    const { bus, monitor } = this.firmware;
    const response = decodeBuep19eMessage(telegram.body);
    if (response.kind !== 'response') return;
    const sent = this.requester.answered(from, telegram);
    const job = sent && bus.job(sent.job);
    if (!job) return;
    if (response.refusal) {
      monitor?.error(`Rx IP-Rs BUEP-Error: ${refusalPair(response.refusal)}`, context);
      return this.finish(job, resultOfError(errorOfRefusal(response.refusal, 'partner')), sent.hex, context);
    }
    const { own, partner, target } = this.plan(job) as Plan;
    const bytes = partner.direction === BUEP19E_INPUT ? buep19eDataBytes(own) : 0;
    const data = response.data.slice(0, bytes);
    if (data.length < bytes && (isBuep19eField(partner.code) || isBuep19eMask(own.operand)))
      return this.fail(job.id, ERROR.blockLength, context);
    // `plan` has checked the place, and the bus keeps its order, so the job can end without waiting for the ZS.
    if (target && data.length > 0) {
      if (isBuep19eMask(own.operand))
        bus.access(buep19eAccess(target, own, data), { for: 'nobody' }, context);
      else bus.store(target.zs, target.field, data, context);
    }
    monitor?.jobs?.data('Receive-Data:', data, context);
    monitor?.jobs?.message('Command finished', context);
    this.finish(job, JOB_OK, sent.hex || toHex(data), context);
  }

  /** ICMP says that this partner cannot be reached (9.3.3). */
  unreachable(partner: number, context: Context): void {
    const sent = this.requester.unreachable(partner);
    if (sent) this.fail(sent.job, ERROR.noServer, context);
  }

  private start(job: Job, context: Context): void {
    const { bus, station, monitor } = this.firmware;
    const plan = this.plan(job);
    station.state.counts.jobs++;
    if (typeof plan === 'number') return this.fail(job.id, plan, context);
    monitor?.jobs?.message(`Id: ${digits(job.number, 4)}, ${commandLine(plan.partner)}`, context);
    station.host.prepare(partnerOf(job), context);
    const sendAtUs = context.nowUs + PREPARATION_US;
    if (plan.target && plan.own.direction === BUEP19E_INPUT)
      bus.access(buep19eAccess(plan.target, plan.own, []), { for: 'job', job: job.id, sendAtUs }, context);
    else this.request(job, [], sendAtUs, context);
  }

  /** What the job's words come to, or its error. */
  private plan(job: Job): Plan | number {
    const known = this.plans.get(job);
    if (known) return known;
    const commands = decodeBuep19eJob(job.words);
    if (typeof commands === 'string') return ERROR_OF_JOB_FAULT[commands];
    const target =
      commands.own.count === 0 ? undefined : locateBuep19eCommand(commands.own, this.firmware.bus, LIMITS);
    if (typeof target === 'string') return ownError(target);
    if (this.firmware.station.ip === 0) return ERROR.noOwnAddress;
    if (!isStationIp(partnerOf(job))) return ERROR.noServer;
    const plan = { own: commands.own, partner: commands.partner, target };
    this.plans.set(job, plan);
    return plan;
  }

  /** While jobs are listed, a request waits for the terminal, which is how the listing slows the traffic (9). */
  private request(job: Job, data: readonly number[], sendAtUs: number, context: Context): void {
    const listing = this.firmware.monitor?.jobs;
    const { partner: command } = this.plan(job) as Plan;
    const body = encodeBuep19eMessage({ kind: 'request', number: 0, command, data });
    listing?.data('Transmit-Data:', data, context);
    const atUs = Math.max(sendAtUs, context.nowUs, listing?.uart.sentAtUs ?? 0);
    this.requester.begin(
      partnerOf(job),
      { kind: 'request', body },
      describeCommand(command),
      { job: job.id, hex: toHex(data) },
      atUs,
    );
  }

  private fail(id: number, error: number, context: Context): void {
    const job = this.firmware.bus.job(id);
    if (!job) return;
    this.firmware.monitor?.error(
      `Command aborted Errorcode: ${digits(error, 4)}; ${meaningOfError(error)}`,
      context,
    );
    this.finish(job, resultOfError(error), '', context);
  }

  private finish(job: Job, result: JobResult, hex: string, context: Context): void {
    const { error } = result;
    const commands = this.plans.get(job) ?? decodeBuep19eJob(job.words);
    const what = typeof commands === 'string' ? '' : `, ${describeCommand(commands.partner)}`;
    this.requester.end(({ tag }) => tag.job === job.id);
    this.state.failed = error === 0 ? null : { number: job.number, error };
    this.firmware.bus.finish(job.id, result, context);
    context.emit(FrameEvent, {
      code: error,
      detail: `job ${job.number}${what} at ${formatIp(partnerOf(job))}${error === 0 ? '' : `: ${describeError(error)}`}`,
      direction: job.words[3] >> 8 === BUEP19E_INPUT ? 'received' : 'sent',
      hex,
      outcome: error === 0 ? 'ok' : 'failed',
      port: ETHERNET_PORT,
      protocol: 'BUEP-E',
    });
  }
}

function isRunning({ channel, active }: Job): boolean {
  return active && channel === ETHERNET_CHANNEL;
}

/** PW14 and PW15 hold the address in reading order, and each word lies low byte first (7.1.2). */
function partnerOf({ words }: Job): number {
  const swapped = (word: number): number => ((word & 0xff) << 8) | (word >> 8);
  return swapped(words[13]) * 0x10000 + swapped(words[14]);
}

function ownError(refusal: Buep19eRefusalName): number {
  return errorOfRefusal(BUEP19E_REFUSALS[refusal], 'own');
}
