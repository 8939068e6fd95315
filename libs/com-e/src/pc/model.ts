import {
  bytesOf,
  checkExpectations,
  FrameEvent,
  hexNumber,
  type Model,
  type Reading,
  toHex,
  type View,
} from '@plctwin/device-kit';
import { type Context, NEVER, SECOND } from '@plctwin/kernel';
import {
  BUEP_E_PORT,
  buepEPasswordCheck,
  BuepERequester,
  type BuepERequesterState,
  decodeBuep19eMessage,
  decodeBuepE,
  describeIcmp,
  encodeBuep19eMessage,
  type EthernetMessage,
  formatIp,
  type IpArrival,
  IpHost,
  type IpHostState,
  newIpHostState,
  parseIp,
} from '@plctwin/protocols';
import { describeCommand } from '../buep-e/mode-command';
import { describeError, ERROR, errorOfRefusal } from '../catalogue';
import { DEFAULT_SETTINGS } from '../config-file';
import {
  answerToProbe,
  type Outcome,
  type Probe,
  PROBE_TIMING,
  sendProbe,
  TFTP_CLIENT_PORTS,
} from './probes';
import { commandsOf, type PcCommand, type PcStep } from './steps';

export const PC_PORT = 'ethernet';
const MAX_QUEUE = 1024;
const ARP_LIFETIME_US = 120 * SECOND;

export interface PcConfig {
  readonly ip: number;
  readonly mask: number;
  readonly mac: string;
  /** These two are 0 for none. */
  readonly gateway: number;
  readonly server: number;
  readonly block: number;
  readonly password: string;
  readonly seed: number;
}

type Request =
  | Probe
  | ({ readonly server: number; readonly passwordCheck: number } & (
      | ({ readonly kind: 'command' } & PcCommand)
      | { readonly kind: 'new-password'; readonly newCheck: number }
    ));

export interface PcState {
  readonly host: IpHostState;
  readonly requester: BuepERequesterState<0>;
  started: boolean;
  passwordCheck: number;
  /** The first is under way. */
  queue: Request[];
  probe: { number: number; tries: number; dueUs: number };
  last: Outcome | null;
}

/** A client that works its requests off one after the other. */
export class PcModel implements Model<PcState, EthernetMessage, PcStep> {
  private readonly host: IpHost;
  private readonly requester: BuepERequester<0>;

  constructor(
    private readonly config: PcConfig,
    readonly state: PcState = {
      host: newIpHostState(),
      requester: { exchanges: [], sequence: config.seed >>> 0 },
      started: false,
      passwordCheck: buepEPasswordCheck(config.password),
      queue: [],
      probe: { number: 0, tries: 0, dueUs: NEVER },
      last: null,
    },
  ) {
    const udpPorts = [BUEP_E_PORT, ...TFTP_CLIENT_PORTS];
    this.host = new IpHost(
      { ...config, port: PC_PORT, arpLifetimeUs: ARP_LIFETIME_US, staticArp: [], udpPorts },
      state.host,
    );
    this.requester = new BuepERequester(state.requester);
  }

  dueUs(): number {
    return this.state.started ? Math.min(this.requester.dueUs(), this.state.probe.dueUs) : 0;
  }

  wake(context: Context): void {
    const { state } = this;
    if (!state.started) this.host.link.listen(context);
    state.started = true;
    for (const { kind } of this.requester.wake(this.host, DEFAULT_SETTINGS, context))
      if (kind !== 'sent') this.finish({ code: kind === 'timeout' ? ERROR.timeout : ERROR.noArp }, context);
    if (state.probe.dueUs <= context.nowUs) this.tryProbe(state.queue[0] as Probe, context);
  }

  input(step: PcStep, context: Context): void {
    const { state, config } = this;
    const server = parseIp(step.server ?? '') ?? config.server;
    if (step.expect) checkExpectations(step.expect, (name) => this.read(name), context);
    if (step.password !== undefined) state.passwordCheck = buepEPasswordCheck(step.password);
    const { passwordCheck } = state;
    if (step.newPassword !== undefined) {
      const newCheck = buepEPasswordCheck(step.newPassword);
      this.enqueue({ kind: 'new-password', server, passwordCheck, newCheck }, context);
    }
    for (const command of commandsOf(step, config.block))
      this.enqueue({ kind: 'command', server, passwordCheck, ...command }, context);
    if (step.ping) this.enqueue({ kind: 'ping', server }, context);
    if (step.get !== undefined) this.enqueue({ kind: 'get', server, file: step.get }, context);
    if (step.send) {
      const data = Buffer.from(bytesOf(step.send));
      const datagram = { sourcePort: BUEP_E_PORT, destinationPort: step.port ?? BUEP_E_PORT, data };
      this.host.sendUdp(
        server,
        datagram,
        `${data.length} bytes for UDP port ${datagram.destinationPort}`,
        context,
      );
    }
  }

  receive(_port: string, message: EthernetMessage, context: Context): void {
    const arrival = message.kind === 'frame' && this.host.receive(message.frame, context);
    const request = this.state.queue.at(0);
    const outcome = arrival && request && this.outcomeOf(request, arrival, context);
    if (outcome) this.finish(outcome, context);
  }

  read(name: string): Reading {
    const { last, queue } = this.state;
    const data = last?.data ?? [];
    if (name === 'pending') return { value: queue.length };
    if (!last || queue.length > 0) return { value: null };
    if (name === 'result') return { value: last.code };
    if (name === 'hex') return { value: toHex(data) };
    return data.length > 0
      ? { value: data[0] | ((data[1] ?? 0) << 8), bits: data.length > 1 ? 16 : 8 }
      : { value: null };
  }

  view(): View {
    const { last, queue } = this.state;
    const rows = [
      ['IP address', formatIp(this.config.ip)],
      ['Ethernet address', this.config.mac],
      ['last result', last ? (causeOf(last) ?? 'ok') : ''],
      ['last data', toHex(last?.data ?? [])],
    ];
    return {
      status: queue.length > 0 ? 'busy' : last?.code ? `error ${hexNumber(last.code, 4)}` : 'idle',
      fault: Boolean(last?.code),
      tables: [
        { title: 'Client', columns: ['what', 'value'], rows },
        {
          title: 'Requests',
          columns: ['server', 'request'],
          rows: queue.map((request) => [formatIp(request.server), describeRequest(request)]),
        },
      ],
    };
  }

  private enqueue(request: Request, context: Context): void {
    const { queue } = this.state;
    if (queue.length === MAX_QUEUE)
      return report(
        request,
        { code: ERROR.bufferOverflow, cause: `${MAX_QUEUE} requests are waiting` },
        context,
      );
    if (queue.push(request) === 1) this.start(request, context);
  }

  private start(request: Request, { nowUs }: Context): void {
    if (request.kind === 'ping' || request.kind === 'get') {
      this.state.probe = { number: (this.state.probe.number + 1) & 0xffff, tries: 0, dueUs: nowUs };
      return;
    }
    const { server, passwordCheck } = request;
    const kind = request.kind === 'command' ? 'request' : request.kind;
    const body =
      request.kind === 'command'
        ? encodeBuep19eMessage({ ...request, kind: 'request', number: 0 })
        : [24, 16, 8, 0].map((shift) => (request.newCheck >>> shift) & 0xff);
    this.requester.begin(server, { kind, passwordCheck, body }, describeRequest(request), 0, nowUs);
  }

  private tryProbe(probe: Probe, context: Context): void {
    const progress = this.state.probe;
    const { tries, waitUs } = PROBE_TIMING[probe.kind];
    if (progress.tries++ === tries) {
      this.host.giveUp(probe.server);
      return this.finish(
        { code: this.host.canReach(probe.server, context.nowUs) ? ERROR.timeout : ERROR.noArp },
        context,
      );
    }
    progress.dueUs = context.nowUs + waitUs;
    sendProbe(probe, progress.number, this.host, context);
  }

  private outcomeOf(request: Request, arrival: IpArrival, context: Context): Outcome | undefined {
    if (arrival.kind === 'icmp' && arrival.failed?.destination === request.server)
      return {
        code: ERROR.noServer,
        cause: `${describeIcmp(arrival.message)} from ${formatIp(arrival.from)}`,
      };
    if (request.kind === 'ping' || request.kind === 'get')
      return answerToProbe(request, this.state.probe.number, arrival, this.host, context);
    const telegram = arrival.kind === 'udp' ? decodeBuepE(arrival.datagram.data) : undefined;
    if (telegram?.kind !== 'response') return undefined;
    const response = decodeBuep19eMessage(telegram.body);
    if (response.kind !== 'response' || this.requester.answered(arrival.from, telegram) === undefined)
      return undefined;
    return response.refusal
      ? { code: errorOfRefusal(response.refusal, 'partner') }
      : { code: 0, data: response.data };
  }

  private finish(outcome: Outcome, context: Context): void {
    const { state } = this;
    const request = state.queue.shift() as Request;
    this.requester.end(() => true);
    state.probe.dueUs = NEVER;
    state.last = outcome;
    if (request.kind === 'new-password' && outcome.code === 0) state.passwordCheck = request.newCheck;
    report(request, outcome, context);
    if (state.queue.length > 0) this.start(state.queue[0], context);
  }
}

function report(request: Request, outcome: Outcome, context: Context): void {
  const written = request.kind === 'command' && request.data.length > 0 ? request.data : undefined;
  context.emit(FrameEvent, {
    code: outcome.code,
    detail: [`${describeRequest(request)} at ${formatIp(request.server)}`, causeOf(outcome) ?? []]
      .flat()
      .join(': '),
    direction: written || request.kind === 'new-password' ? 'sent' : 'received',
    hex: toHex(written ?? outcome.data ?? []),
    outcome: outcome.code === 0 ? 'ok' : 'failed',
    port: PC_PORT,
    protocol: request.kind === 'ping' ? 'ICMP' : request.kind === 'get' ? 'TFTP' : 'BUEP-E',
  });
}

function causeOf({ code, cause }: Outcome): string | undefined {
  return code === 0 ? undefined : (cause ?? describeError(code));
}

function describeRequest(request: Request): string {
  if (request.kind === 'command') return describeCommand(request.command);
  return request.kind === 'get'
    ? `get ${request.file}`
    : request.kind === 'ping'
      ? 'ping'
      : 'change the password';
}
