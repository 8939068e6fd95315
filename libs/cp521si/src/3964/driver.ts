import { formatDuration, type ViewTable } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  decodeRk512,
  describeRk512,
  Notice3964Event,
  type Outcome3964,
  Procedure3964,
  RK512_COMMAND,
  type Settings3964,
  type State3964,
  state3964,
} from '@plctwin/protocols';
import { COORDINATION, MODE } from '../codes';
import { type Driver, type DriverHost, driverType, type StopCause } from '../driver';
import { Mailboxes, type MailboxesState, mailboxesState, type SendRequest } from '../mailbox/mailboxes';
import { MAILBOX_FRAMES, MAX_FRAME_BYTES } from '../mailbox/receive-mailbox';
import { checksParity, TIME_STEP_US } from '../parameters';
import { type Block, wordAt } from '../transfer-memory';
import { CBR, CBS } from './codes';
import { BLOCK_7_OF_3964, type Parameters3964 } from './parameters';

const RK512_COMMANDS: readonly number[] = Object.values(RK512_COMMAND);

interface DriverState {
  readonly mailboxes: MailboxesState;
  readonly procedure: State3964;
}

/** Chapter 8 of the CP 521 SI manual. */
class Driver3964 implements Driver<DriverState> {
  readonly mailboxes: Mailboxes;
  private readonly settings: Settings3964;
  private readonly procedure: Procedure3964;

  constructor(
    private readonly host: DriverHost,
    parameters: Parameters3964,
    readonly state: DriverState = { mailboxes: mailboxesState(), procedure: state3964() },
  ) {
    this.mailboxes = new Mailboxes(state.mailboxes, host, {
      sending: {
        request: sendRequest,
        begin: (frame, _request, context) => this.procedure.send(frame, context),
      },
      receiveAborted: CBR['wrong-block'],
      receiveEnded: (framesLeft) => (framesLeft > 0 ? CBR.more : COORDINATION.ok),
    });
    this.settings = settingsOf(parameters, host);
    this.procedure = new Procedure3964(state.procedure, host.uart, this.settings, {
      hasRoom: (bytes) => this.mailboxes.received.hasRoomFor(Math.max(1, bytes)),
      annotate: (outcome) => ({ code: this.codeOf(outcome), detail: meaningOf(outcome) }),
    });
  }

  dueUs(): number {
    return this.procedure.dueUs();
  }

  advance(context: Context): void {
    const { mailboxes } = this;
    for (const outcome of this.procedure.advance(context)) {
      const { direction, data } = outcome;
      const code = this.codeOf(outcome);
      if (direction === 'sent') mailboxes.sendEnded(code ?? COORDINATION.ok);
      else if (code !== undefined) mailboxes.received.storeFailure({ cbr: code });
      else mailboxes.received.store({ bytes: data, header: [data.length >> 8, data.length & 0xff] });
    }
  }

  forgetReception(): void {
    this.procedure.forgetBlock();
  }

  stop(context: Context, cause: StopCause): void {
    this.procedure.abandon(`cut off by ${cause}`, context);
  }

  tables(): ViewTable[] {
    const { priority, characterDelayUs, acknowledgementDelayUs, blockWaitUs } = this.settings;
    const rows = [
      ['state', this.procedure.describe()],
      ['priority', priority],
      ['character delay (ZVZ)', formatDuration(characterDelayUs)],
      ['timeout (QVZ)', formatDuration(acknowledgementDelayUs)],
      ['block waiting time (BWZ)', formatDuration(blockWaitUs)],
    ];
    return [{ title: this.procedure.name, columns: ['what', 'value'], rows }];
  }

  /** Undefined where there is nothing to complain of. */
  private codeOf({ direction, data, fault }: Outcome3964): number | undefined {
    if (direction === 'sent') return fault ? CBS[fault] : undefined;
    if (fault === 'no-room' && this.mailboxes.received.frames === MAILBOX_FRAMES) return CBR['too-many'];
    if (fault) return CBR[fault];
    return data.length === 0 ? CBR.empty : undefined;
  }
}

function settingsOf(parameters: Parameters3964, host: DriverHost): Settings3964 {
  return {
    blockCheck: parameters.blockCheck === 1,
    priority: parameters.highPriority === 1 ? 'high' : 'low',
    characterDelayUs: parameters.characterDelay * TIME_STEP_US,
    acknowledgementDelayUs: parameters.timeout * TIME_STEP_US,
    blockWaitUs: parameters.blockWait * TIME_STEP_US,
    connectAttempts: Math.max(1, parameters.buildupAttempts),
    sendAttempts: Math.max(1, parameters.sendAttempts),
    receiveAttempts: Math.max(1, parameters.sendAttempts),
    maxBytes: MAX_FRAME_BYTES,
    ignoresParity: !checksParity(host.parameters.line),
  };
}

function sendRequest(job: Block): SendRequest {
  const length = wordAt(job, 2);
  return length > 0 && length <= MAX_FRAME_BYTES ? { length } : { cbs: CBS['bad-length'] };
}

/** A partner that speaks RK512 waits in vain for a reaction, so the event says what its data looks like. */
function meaningOf({ direction, data }: Outcome3964): string | undefined {
  const telegram = direction === 'received' ? decodeRk512(data) : undefined;
  return telegram?.kind === 'request' && RK512_COMMANDS.includes(telegram.command)
    ? `plain data to this module, though it reads as ${describeRk512(telegram)}`
    : undefined;
}

export const driver3964 = driverType<Parameters3964, DriverState>({
  modes: { [MODE.procedure3964]: '3964(R)' },
  events: [Notice3964Event],
  block7: BLOCK_7_OF_3964,
  create: (host, parameters, saved) => new Driver3964(host, parameters, saved),
});
