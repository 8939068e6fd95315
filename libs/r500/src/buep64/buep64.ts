import { type Job, type JobResult, TERMINATED, type TransferResult } from '@plctwin/bosch-cl';
import { type Context, MS, NEVER, SECOND } from '@plctwin/kernel';
import {
  decodeRk512,
  describeRk512,
  encodeRk512,
  type Outcome3964,
  Procedure3964,
  type ReceiveFault3964,
  type Settings3964,
  type State3964,
  state3964,
} from '@plctwin/protocols';
import type { ChannelOptions } from '../channel/options';
import type { ChannelProtocol, ProtocolHost, Ticket } from '../channel/protocol';
import { BUEP64_ERRORS } from './errors';
import { Buep64Partner, type Buep64PartnerState } from './partner';
import { Buep64Requester, type Buep64RequesterState } from './requester';

export interface Buep64State {
  procedure: State3964;
  requester: Buep64RequesterState;
  partner: Buep64PartnerState;
  /** Whose telegram the procedure has. */
  sender: 'requester' | 'partner' | null;
}

/** R500 manual, 9.3, 9.4 and 9.6. */
function settingsOf({ procedure, priority = 'high' }: ChannelOptions): Settings3964 {
  const blockCheck = procedure !== '3964';
  return {
    blockCheck,
    priority,
    characterDelayUs: 220 * MS,
    acknowledgementDelayUs: blockCheck ? 2 * SECOND : 550 * MS,
    blockWaitUs: 4 * SECOND,
    roomWaitUs: 400 * MS,
    connectAttempts: 3,
    sendAttempts: 3,
    receiveAttempts: 6,
    // Well above a telegram's 138 bytes, so that one with too much data gets its fault number rather than a NAK.
    maxBytes: 1024,
    acceptsEtb: true,
  };
}

/** BUEP64 on a channel (R500 manual, 9): an RK512 requester and partner that share one 3964(R) procedure. */
export class Buep64 implements ChannelProtocol {
  static initial(): Buep64State {
    const partner = { requests: 0, service: null, followOn: false, reaction: null };
    return { procedure: state3964(), requester: { exchange: null }, partner, sender: null };
  }

  private readonly procedure: Procedure3964;
  private readonly requester: Buep64Requester;
  private readonly partner: Buep64Partner;

  constructor(
    private readonly state: Buep64State,
    private readonly host: ProtocolHost,
  ) {
    this.requester = new Buep64Requester(state.requester, host);
    this.partner = new Buep64Partner(state.partner, host);
    this.procedure = new Procedure3964(state.procedure, host.uart, settingsOf(host.options), {
      hasRoom: () => !this.partner.awaitsPlc,
      annotate,
    });
  }

  /** The response delay runs only until a telegram begins. */
  dueUs(): number {
    const { procedure, requester, partner } = this;
    return Math.min(
      procedure.dueUs(),
      procedure.isIdle ? Math.min(requester.deadlineUs, partner.deadlineUs) : NEVER,
    );
  }

  advance(context: Context): void {
    const { procedure, requester, partner, state } = this;
    for (const outcome of procedure.advance(context)) {
      if (outcome.direction === 'sent') {
        if (state.sender === 'requester') requester.sent(!outcome.fault, context);
        if (state.sender === 'partner') partner.sent(!outcome.fault, context.nowUs);
        state.sender = null;
      } else if (!outcome.fault) this.received(outcome.data, context);
      else if (requester.awaitsReaction) requester.abandon(receiveError(outcome.fault), context);
    }
    this.transmit(context);
  }

  admits(): boolean {
    return this.state.requester.exchange === null;
  }

  start(job: Job, context: Context): void {
    this.requester.start(job, context);
    this.transmit(context);
  }

  abort({ id }: Job, context: Context): void {
    if (this.state.requester.exchange?.job === id) this.requester.abandon(TERMINATED.active, context);
  }

  accessed({ role, id }: Ticket, result: TransferResult, context: Context): void {
    if (role === 'job') this.requester.accessed(id, result, context);
    else this.partner.accessed(id, result);
    this.transmit(context);
  }

  reset(context: Context): void {
    const { requester, partner } = Buep64.initial();
    this.procedure.reset(context);
    Object.assign(this.state.requester, requester);
    Object.assign(this.state.partner, partner);
    this.state.sender = null;
  }

  describe(): [string, string][] {
    const { exchange } = this.state.requester;
    const { service } = this.state.partner;
    return [
      [this.procedure.name, this.procedure.describe()],
      [
        'as requester',
        exchange ? `${exchange.phase}: ${describeRk512({ ...exchange.header, data: [] })}` : 'idle',
      ],
      [
        'as partner',
        service ? `DM ${service.field.index}, ${service.bytesDone} of ${2 * service.words} bytes` : 'idle',
      ],
    ];
  }

  private received(block: readonly number[], context: Context): void {
    const { requester, state } = this;
    const telegram = decodeRk512(block);
    if (telegram?.kind === 'reaction') {
      // The block did arrive, and only its DLE was lost. Repeated, a follow-on would pass for the next one.
      const isBeingRepeated = state.sender === 'requester' && (state.procedure.job?.blocks ?? 0) > 0;
      if (isBeingRepeated && this.withdraw()) requester.sent(true, context);
      return requester.answered(telegram, context);
    }
    if (requester.awaitsReaction) {
      // There is no quasi-duplex mode: nothing may come between a request and its reaction (9.8).
      if (!telegram) return requester.finish(BUEP64_ERRORS.unintelligible, context);
      requester.abandon(BUEP64_ERRORS.unintelligible, context);
    }
    // For the same reason, a telegram that had to give way now waits until the partner's job is over.
    const withdrawn = this.withdraw();
    if (withdrawn === 'requester') requester.withdrawn();
    // A follow-on that overtakes our reaction may be a repeat, so the two sides are out of step.
    if (withdrawn === 'partner') this.partner.giveUp();
    this.partner.serve(telegram, context);
  }

  /** Takes back the telegram that waits for the line, and says whose it was. */
  private withdraw(): Buep64State['sender'] {
    const { sender } = this.state;
    if (!sender || !this.procedure.withdraw()) return null;
    this.state.sender = null;
    return sender;
  }

  private transmit(context: Context): void {
    const { procedure, requester, partner } = this;
    if (procedure.isIdle) {
      if (requester.deadlineUs <= context.nowUs) requester.finish(BUEP64_ERRORS.timeout, context);
      if (partner.deadlineUs <= context.nowUs) partner.giveUp();
    }
    if (procedure.hasJob) return;
    const telegram = partner.isBusy ? partner.takeReaction() : requester.takeTelegram();
    if (!telegram) return;
    this.state.sender = telegram.kind === 'reaction' ? 'partner' : 'requester';
    const usesEtb = telegram.kind === 'follow-on' && this.host.options.ending === 'etb';
    procedure.send(encodeRk512(telegram), context, usesEtb ? 'ETB' : 'ETX');
  }
}

function receiveError(fault: ReceiveFault3964): JobResult {
  if (fault === 'no-stx') return BUEP64_ERRORS['no-stx'];
  return fault === 'block-wait' || fault === 'character-delay'
    ? BUEP64_ERRORS.timeout
    : BUEP64_ERRORS.attempts;
}

function annotate({ data, fault }: Outcome3964): { code?: number; detail?: string } {
  if (fault) return {};
  const telegram = decodeRk512(data);
  if (!telegram) return { detail: 'not an RK512 telegram' };
  return { ...(telegram.kind === 'reaction' && { code: telegram.fault }), detail: describeRk512(telegram) };
}
