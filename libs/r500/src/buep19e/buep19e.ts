import { type Job, TERMINATED, type TransferResult } from '@plctwin/bosch-cl';
import { FrameEvent, hexNumber, toHex } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import {
  Buep19eLink,
  type Buep19eLinkState,
  buep19eRefusalName,
  decodeBuep19eMessage,
  describeBuep19eCommand,
  encodeBuep19eMessage,
} from '@plctwin/protocols';
import type { ChannelProtocol, ProtocolHost, Ticket } from '../channel/protocol';
import { type Buep19eDialect, PROTOCOL_ERROR } from './dialect';
import { Buep19ePartner, type Buep19ePartnerState } from './partner';
import { Buep19eRequester, type Buep19eRequesterState } from './requester';

export interface Buep19eState {
  link: Buep19eLinkState;
  requester: Buep19eRequesterState;
  partner: Buep19ePartnerState;
}

type Message = ReturnType<typeof decodeBuep19eMessage>;

/** BUEP19E on a channel (R500 manual, 7): a requester and a partner that share the line, responses first. */
export class Buep19e implements ChannelProtocol {
  static initial(): Buep19eState {
    return {
      link: Buep19eLink.initial(),
      requester: { exchange: null, number: 0 },
      partner: { requests: 0, serving: null, response: null },
    };
  }

  private readonly link: Buep19eLink;
  private readonly requester: Buep19eRequester;
  private readonly partner: Buep19ePartner;

  constructor(
    private readonly state: Buep19eState,
    private readonly host: ProtocolHost,
    dialect: Buep19eDialect,
  ) {
    this.link = new Buep19eLink(state.link, host.uart, host.options.priority === 'low');
    this.requester = new Buep19eRequester(state.requester, host, dialect);
    this.partner = new Buep19ePartner(state.partner, host, dialect);
  }

  dueUs(): number {
    return Math.min(this.link.dueUs(), this.responseDeadlineUs);
  }

  advance(context: Context): void {
    this.link.advance(context, {
      received: (bytes) => this.received(this.report('received', bytes, true, context), context),
      sent: (bytes, ok) => {
        const message = this.report('sent', bytes, ok, context);
        if (message.kind === 'request') this.requester.sent(message, ok, context);
        else this.requester.extendOnce(context.nowUs);
      },
    });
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
    if (this.state.requester.exchange?.job === id) this.requester.finish(TERMINATED.active, context);
  }

  accessed({ role, id }: Ticket, result: TransferResult, context: Context): void {
    if (role === 'job') this.requester.accessed(id, result, context);
    else this.partner.accessed(id, result);
    this.transmit(context);
  }

  reset(): void {
    const { link, partner } = Buep19e.initial();
    Object.assign(this.state.link, link);
    Object.assign(this.state.partner, partner);
    this.state.requester.exchange = null;
  }

  describe(): [string, string][] {
    const { link, requester } = this.state;
    const { exchange } = requester;
    return [
      ['line', link.phase],
      ['as requester', exchange ? `${exchange.phase}: ${describeBuep19eCommand(exchange.partner)}` : 'idle'],
      ['as partner', this.partner.isBusy ? 'serving a request' : 'idle'],
    ];
  }

  /** The response may be what is on the line, or may be waiting behind the partner's own request. */
  private get responseDeadlineUs(): number {
    return this.link.isIdle && !this.partner.isBusy ? this.requester.deadlineUs : NEVER;
  }

  private received(message: Message, context: Context): void {
    if (message.kind === 'response') this.requester.answered(message.number, message, context);
    else if (message.kind === 'malformed' && message.isResponse) {
      this.requester.answered(message.number, undefined, context);
    } else this.partner.serve(message, context);
  }

  private transmit(context: Context): void {
    if (this.responseDeadlineUs <= context.nowUs) this.requester.finish(PROTOCOL_ERROR, context);
    if (!this.link.canSend) return;
    const message = this.partner.isBusy ? this.partner.takeResponse() : this.requester.takeRequest();
    if (message) this.link.send(encodeBuep19eMessage(message), context);
  }

  private report(
    direction: 'sent' | 'received',
    bytes: readonly number[],
    ok: boolean,
    context: Context,
  ): Message {
    const message = decodeBuep19eMessage(bytes);
    context.emit(FrameEvent, {
      detail: ok ? describeMessage(message) : 'the partner did not acknowledge it',
      direction,
      hex: toHex(bytes),
      outcome: ok ? 'ok' : 'failed',
      port: this.host.uart.port,
      protocol: 'BUEP19E',
    });
    return message;
  }
}

function describeMessage(message: Message): string {
  if (message.kind === 'request') return describeBuep19eCommand(message.command);
  if (message.kind === 'malformed') return `wrong ${message.fault.replace('-', ' ')}`;
  const { refusal, data } = message;
  if (!refusal) return `done${data.length > 0 ? `, ${data.length} bytes` : ''}`;
  return `refused with ${hexNumber(refusal.code)} (${buep19eRefusalName(refusal)?.replaceAll('-', ' ') ?? 'unknown'})`;
}
