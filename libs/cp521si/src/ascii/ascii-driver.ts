import { FrameEvent, toHex } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { COORDINATION, MODE } from '../codes';
import { type Driver, type DriverCondition, type DriverHost, driverType, type StopCause } from '../driver';
import { Mailboxes, type MailboxesState, mailboxesState, type SendRequest } from '../mailbox/mailboxes';
import { MAX_FRAME_BYTES } from '../mailbox/receive-mailbox';
import { TIME_STEP_US } from '../parameters';
import { type Block, wordAt } from '../transfer-memory';
import { AsciiPort, type AsciiPortState, asciiPortState } from './ascii-port';
import { type AsciiSettings, INTERPRETIVE_BLOCK_7, inUse, TRANSPARENT_BLOCK_7 } from './settings';

const PROTOCOL = 'ascii';

interface AsciiState {
  mailboxes: MailboxesState;
  port: AsciiPortState;
  /** The frame in the send mailbox, until its last stop bit is out. */
  outgoing: readonly number[] | null;
}

/** Chapter 6 of the CP 521 SI manual. */
class AsciiDriver implements Driver<AsciiState> {
  readonly mailboxes: Mailboxes;
  private readonly port: AsciiPort;

  constructor(
    private readonly host: DriverHost,
    settings: AsciiSettings,
    readonly state: AsciiState = { mailboxes: mailboxesState(), port: asciiPortState(), outgoing: null },
  ) {
    const { mode } = host.parameters;
    const interprets = mode !== MODE.transparent;
    this.mailboxes = new Mailboxes(state.mailboxes, host, {
      sending: {
        request: (job) => sendRequest(job, interprets),
        begin: (frame, _request, context) => this.send(frame, context),
      },
    });
    this.port = new AsciiPort(state.port, host, this.mailboxes.received, {
      protocol: PROTOCOL,
      characterDelayUs: settings.characterDelay * TIME_STEP_US,
      length: interprets ? 0 : settings.length,
      endCharacters: inUse(settings.endCharacters),
      interprets,
      edits: mode === MODE.interpretiveI,
    });
  }

  dueUs(): number {
    return Math.min(this.port.dueUs(), this.state.outgoing ? this.host.uart.sentAtUs : NEVER);
  }

  advance(context: Context): void {
    const { state, port } = this;
    port.receive(context);
    if (state.outgoing && this.host.uart.sentAtUs <= context.nowUs) {
      this.endSend(context);
      this.mailboxes.sendEnded(COORDINATION.ok);
    }
    port.gate(state.outgoing !== null, context);
    if (state.port.dsr.overdue || state.port.cts.overdue) this.giveUp(context);
  }

  forgetReception(): void {
    this.port.forgetFrame();
  }

  stop(context: Context, cause: StopCause): void {
    if (this.state.outgoing) this.endSend(context, { detail: `cut off by ${cause}` });
    this.port.stop(context, cause);
  }

  condition(): DriverCondition {
    return this.port.condition;
  }

  private send(frame: readonly number[], context: Context): void {
    this.state.outgoing = frame;
    this.port.gate(true, context);
    this.host.uart.send(frame, context);
  }

  private giveUp(context: Context): void {
    const { condition } = this.port;
    this.host.uart.abort(context);
    const detail = `no ${condition.peripheralNotReady ? 'DSR' : 'CTS'} from the partner for 20 s`;
    this.endSend(context, { code: COORDINATION.error, detail });
    this.mailboxes.sendEnded(COORDINATION.error, condition);
    this.port.gate(false, context);
  }

  private endSend(context: Context, failure?: { code?: number; detail: string }): void {
    context.emit(FrameEvent, {
      ...failure,
      direction: 'sent',
      hex: toHex(this.state.outgoing ?? []),
      outcome: failure ? 'failed' : 'ok',
      port: this.host.uart.port,
      protocol: PROTOCOL,
    });
    this.state.outgoing = null;
  }
}

/** Tables 6-13 and 6-22: a length, or in the interpretive modes (6.6) length 0 and one or two end-of-text characters. */
function sendRequest(job: Block, interprets: boolean): SendRequest {
  const length = wordAt(job, 2);
  const endCharacters = inUse(job.slice(4, 6));
  if (interprets && length === 0 && endCharacters.length > 0) return { endCharacters };
  return length > 0 && length <= MAX_FRAME_BYTES ? { length } : { cbs: COORDINATION.error };
}

export const transparentDriver = driverType<AsciiSettings, AsciiState>({
  modes: { [MODE.transparent]: 'ASCII transparent' },
  block7: TRANSPARENT_BLOCK_7,
  create: (host, settings, saved) => new AsciiDriver(host, settings, saved),
});

export const interpretiveDriver = driverType<AsciiSettings, AsciiState>({
  modes: { [MODE.interpretiveI]: 'ASCII interpretive I', [MODE.interpretiveII]: 'ASCII interpretive II' },
  block7: INTERPRETIVE_BLOCK_7,
  create: (host, settings, saved) => new AsciiDriver(host, settings, saved),
});
