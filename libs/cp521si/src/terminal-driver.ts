import type { ViewTable } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { AsciiPort, type AsciiPortState, asciiPortState } from './ascii/ascii-port';
import { type AsciiSettings, INTERPRETIVE_BLOCK_7, inUse } from './ascii/settings';
import { MODE } from './codes';
import { type Driver, type DriverCondition, type DriverHost, driverType, type StopCause } from './driver';
import { Mailboxes, type MailboxesState, mailboxesState } from './mailbox/mailboxes';
import { TIME_STEP_US } from './parameters';
import { Spool } from './printer/spool';
import type { Block } from './transfer-memory';

interface TerminalState {
  mailboxes: MailboxesState;
  port: AsciiPortState;
  /** Whether the port holds characters of a text. */
  sending: boolean;
}

/** Chapter 7 of the CP 521 SI manual: message texts go out as to a printer, keys come in as in interpretive mode I. */
class TerminalDriver implements Driver<TerminalState> {
  readonly mailboxes: Mailboxes;
  private readonly port: AsciiPort;
  private readonly spool: Spool;

  constructor(
    private readonly host: DriverHost,
    settings: AsciiSettings,
    readonly state: TerminalState = { mailboxes: mailboxesState(), port: asciiPortState(), sending: false },
  ) {
    const endCharacters = inUse(settings.endCharacters);
    this.spool = new Spool(host);
    this.mailboxes = new Mailboxes(state.mailboxes, host, {});
    this.port = new AsciiPort(state.port, host, this.mailboxes.received, {
      protocol: 'terminal',
      characterDelayUs: settings.characterDelay * TIME_STEP_US,
      length: endCharacters.length === 0 ? settings.length : 0,
      endCharacters,
      interprets: true,
      edits: true,
    });
  }

  dueUs(): number {
    return Math.min(this.port.dueUs(), this.state.sending ? this.host.uart.sentAtUs : NEVER);
  }

  advance(context: Context): void {
    const { state, port, spool } = this;
    const { uart } = this.host;
    port.receive(context);
    state.sending &&= uart.sentAtUs > context.nowUs;
    port.gate(state.sending || !spool.isEmpty, context);
    if (state.sending || uart.held || spool.isEmpty) return;
    const bytes = spool.take(context.nowUs);
    state.sending = bytes.length > 0;
    if (state.sending) uart.send(bytes, context);
    else port.gate(false, context);
  }

  job(job: Block, context: Context): boolean {
    return this.spool.job(job, context);
  }

  forgetReception(): void {
    this.port.forgetFrame();
  }

  stop(context: Context, cause: StopCause): void {
    this.spool.putBack(this.host.uart.abort(context));
    this.port.stop(context, cause);
  }

  condition(): DriverCondition {
    const { fault, peripheralNotReady } = this.port.condition;
    return { fault: this.spool.fault || fault, peripheralNotReady };
  }

  tables(): ViewTable[] {
    return [this.spool.table()];
  }
}

export const terminalDriver = driverType<AsciiSettings, TerminalState>({
  modes: { [MODE.terminal]: 'terminal' },
  block7: INTERPRETIVE_BLOCK_7,
  printsTexts: true,
  create: (host, settings, saved) => new TerminalDriver(host, settings, saved),
});
