import type { BusModule, BusNotice, JobResult } from '@plctwin/bosch-cl';
import { type EventType, hexNumber, type ViewTable } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import {
  Buep03eInterpreter,
  type Buep03eState,
  type Buep19eIdentity,
  EVENTS_3964,
  type SerialMessage,
  type SerialSocket,
  Uart,
  UART_EVENTS,
  type UartState,
  uartState,
} from '@plctwin/protocols';
import { Buep03e } from '../buep03e/buep03e';
import { Buep19e, type Buep19eState } from '../buep19e/buep19e';
import { R500_DIALECT } from '../buep19e/dialect';
import { Buep64, type Buep64State } from '../buep64/buep64';
import type { ChannelOptions } from './options';
import type { ChannelProtocol, ProtocolHost, Ticket } from './protocol';

/** For the `events` of every module that has a SerialChannel. */
export const CHANNEL_EVENTS: readonly EventType[] = [...UART_EVENTS, ...EVENTS_3964];

export interface ChannelConfig {
  /** As jobs name it. Its serial port is called the same. */
  readonly number: number;
  readonly options: ChannelOptions;
  readonly identity: Buep19eIdentity;
}

/** One of the tags of the module's BusModule. */
export interface ChannelTag extends Ticket {
  readonly channel: number;
}

type LoadedProtocol =
  | { readonly name: 'buep64'; readonly state: Buep64State }
  | { readonly name: 'buep19e'; readonly state: Buep19eState }
  | { readonly name: 'buep03e'; readonly state: Buep03eState };

export interface ChannelState {
  uart: UartState;
  running: boolean;
  loaded: LoadedProtocol | null;
  /** The last job to end, if it failed. */
  failed: { number: number; result: JobResult } | null;
}

type ChannelBus = ProtocolHost['rack'] & Pick<BusModule<ChannelTag>, 'jobs' | 'take' | 'finish' | 'access'>;

/** For `wiring.socket(SERIAL, ...)`. */
export function channelSocket(options: ChannelOptions): SerialSocket {
  return { format: options.serial, ...(options.interface && { interface: options.interface }) };
}

/**
 * One V.24/20 mA interface with its protocol, on an R500 or a COM-E. The module keeps the state, passes on `dueUs`,
 * `wake` and the port's messages, and hands over the notices of its BusModule. The channel takes its own jobs.
 */
export class SerialChannel {
  static initial({ options }: Pick<ChannelConfig, 'options'>): ChannelState {
    const uart = uartState(channelSocket(options));
    return { uart, running: false, loaded: load(options.protocol), failed: null };
  }

  readonly uart: Uart;
  private readonly protocol: ChannelProtocol | undefined;

  constructor(
    readonly config: ChannelConfig,
    private readonly state: ChannelState,
    private readonly bus: ChannelBus,
    dialect = R500_DIALECT,
  ) {
    this.uart = new Uart(String(config.number), state.uart);
    const { loaded } = state;
    const host = this.host();
    if (loaded?.name === 'buep64') this.protocol = new Buep64(loaded.state, host);
    else if (loaded?.name === 'buep19e') this.protocol = new Buep19e(loaded.state, host, dialect);
    else if (loaded) this.protocol = new Buep03e(loaded.state, host);
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.active?.dueUs() ?? NEVER);
  }

  /** Harmless when nothing is due. */
  wake(context: Context): void {
    this.uart.wake(context);
    this.active?.advance(context);
    this.takeJobs(context);
  }

  receive(message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    if (!this.active) this.uart.discard(context.nowUs);
    this.wake(context);
  }

  /** Notices about the jobs and accesses of other channels are ignored. */
  notify(notice: BusNotice<ChannelTag>, context: Context): void {
    const { number } = this.config;
    if (notice.kind === 'down' || notice.kind === 'ready') this.setRunning(notice.kind === 'ready', context);
    this.active?.advance(context);
    if (notice.kind === 'abort' && notice.job.channel === number) this.active?.abort(notice.job, context);
    if (notice.kind === 'accessed' && notice.tag.channel === number) {
      this.active?.accessed(notice.tag, notice.results[0], context);
    }
    this.takeJobs(context);
  }

  /** The channel's seven-segment display (R500 manual, 2.7.1). */
  display(): { text: string; meaning: string } {
    const { failed, loaded } = this.state;
    if (!loaded) return { text: 'P', meaning: 'no protocol loaded' };
    const isBusy = this.bus.jobs.some(({ channel, active }) => active && channel === this.config.number);
    const digit = failed ? (failed.number & 0xf).toString(16).toUpperCase() : '';
    const meanings = [
      ...(failed ? [`job ${failed.number} failed with ${hexNumber(failed.result.error, 4)}`] : []),
      ...(isBusy ? ['a job is running'] : []),
    ];
    return { text: isBusy ? `${digit}.` : digit, meaning: meanings.join(', ') || 'no job is running' };
  }

  get hasFailed(): boolean {
    return this.state.failed !== null;
  }

  viewTable(nowUs: number): ViewTable {
    const { number, options } = this.config;
    const table = this.uart.viewTable(nowUs, `Channel ${number}: ${options.protocol.toUpperCase()}`);
    return { ...table, rows: [...(this.protocol?.describe() ?? []), ...table.rows] };
  }

  private get active(): ChannelProtocol | undefined {
    return this.state.running ? this.protocol : undefined;
  }

  private setRunning(running: boolean, context: Context): void {
    this.state.running = running;
    this.state.failed = null;
    if (!this.protocol) return;
    this.uart.abort(context);
    this.uart.discard(context.nowUs);
    this.uart.setLines({ dtr: running }, context);
    this.protocol.reset(context);
  }

  private takeJobs(context: Context): void {
    const protocol = this.active;
    while (protocol) {
      const job = this.bus.take((job) => job.channel === this.config.number && protocol.admits(job), context);
      if (!job) return;
      protocol.start(job, context);
    }
  }

  private host(): ProtocolHost {
    const { bus, state, uart } = this;
    const { number: channel, options, identity } = this.config;
    return {
      options,
      identity,
      uart,
      rack: bus,
      isPartnerReady: () => !options.controlSignals || uart.partner.dtr,
      access: (access, ticket, context) => bus.access(access, { ...ticket, channel }, context),
      finish: (id, result, context) => {
        const job = bus.job(id);
        if (!job) return;
        state.failed = result.status >> 8 === 0 ? null : { number: job.number, result: { ...result } };
        bus.finish(id, result, context);
      },
    };
  }
}

function load(name: ChannelOptions['protocol']): LoadedProtocol | null {
  if (name === 'buep64') return { name, state: Buep64.initial() };
  if (name === 'buep19e') return { name, state: Buep19e.initial() };
  return name === 'buep03e' ? { name, state: Buep03eInterpreter.initial() } : null;
}
