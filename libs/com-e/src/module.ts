import {
  BUS_PORT,
  BusModule,
  type BusModuleConfig,
  type BusModuleState,
  type BusNotice,
  initialBusModuleState,
  type ToModule,
} from '@plctwin/bosch-cl';
import {
  type Address,
  checkExpectations,
  DisplayEvent,
  type Model,
  type Reading,
  type Values,
  type View,
} from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import type { EthernetMessage, SerialMessage } from '@plctwin/protocols';
import {
  type ChannelConfig,
  channelSocket,
  type ChannelState,
  type ChannelTag,
  SerialChannel,
} from '@plctwin/r500';
import { comEDialect } from './buep-e/dialect';
import { DISPLAYS, listingDisplay, type Shown, WHILE_DOWN } from './displays';
import { EthernetChannel, type EthernetChannelState, newEthernetChannelState } from './ethernet-channel';
import type { AccessTag } from './firmware';
import { Monitor, type MonitorState, newMonitorState } from './listing/monitor';
import { ETHERNET_PORT, newStationState, Station, type StationConfig, type StationState } from './station';
import { formatEndpoint, type OutsideDatagram } from './tftp/datagram';

export const SERIAL_PORT = '0';
export const SWITCHES = ['reset', 'power-off', 'power-on', 'factory-reset'] as const;

export interface ComEConfig {
  readonly bus: BusModuleConfig;
  readonly station: StationConfig;
  readonly channel: ChannelConfig;
  readonly tftp: Address | null;
  readonly seed: number;
}

export interface ComEState {
  readonly bus: BusModuleState<AccessTag>;
  readonly station: StationState;
  readonly ethernet: EthernetChannelState;
  /** Channel 0 has a protocol or the job listing, never both (9). */
  readonly serial: { readonly protocol: ChannelState } | { readonly monitor: MonitorState };
  /** What each display was last reported to show. */
  readonly shown: (string | null)[];
}

export interface ComEAction {
  readonly switch?: (typeof SWITCHES)[number];
  readonly datagram?: OutsideDatagram;
  readonly expect?: Values;
}

type Message = ToModule | SerialMessage | EthernetMessage;

/** The COM-E: a serial channel and an Ethernet channel on the system bus, each with its status display. */
export class ComE implements Model<ComEState, Message, ComEAction> {
  private readonly bus: BusModule<AccessTag>;
  private readonly station: Station;
  private readonly serial: SerialChannel | Monitor;
  private readonly ethernet: EthernetChannel;

  constructor(
    config: ComEConfig,
    readonly state: ComEState = initialState(config),
  ) {
    const { channel, tftp } = config;
    const bus = (this.bus = new BusModule(config.bus, state.bus));
    const station = (this.station = new Station(config.station, state.station));
    this.serial =
      'protocol' in state.serial
        ? new SerialChannel(channel, state.serial.protocol, bus, comEDialect(bus))
        : new Monitor(SERIAL_PORT, state.serial.monitor, station, bus, channel.options.controlSignals);
    const monitor = this.serial instanceof Monitor ? this.serial : undefined;
    const endpoint = tftp ? formatEndpoint(tftp.host, tftp.port) : '0.0.0.0:69';
    this.ethernet = new EthernetChannel({ bus, station, monitor }, endpoint, state.ethernet);
  }

  dueUs(): number {
    return Math.min(this.bus.dueUs(), this.serial.dueUs(), this.ethernet.dueUs());
  }

  wake(context: Context): void {
    this.serial.wake(context);
    this.ethernet.wake(context);
    this.settle(this.bus.wake(context), context);
  }

  receive(port: string, message: Message, context: Context): void {
    if (port === BUS_PORT) return this.settle(this.bus.receive(message as ToModule, context), context);
    if (port === ETHERNET_PORT) this.ethernet.receive(message as EthernetMessage, context);
    else this.serial.receive(message as SerialMessage, context);
    this.settle([], context);
  }

  input(action: ComEAction, context: Context): void {
    if (action.switch === 'factory-reset') this.station.erase();
    if (action.switch) {
      this.settle(
        this.bus.switch(action.switch === 'factory-reset' ? 'reset' : action.switch, context),
        context,
      );
    }
    if (action.datagram) this.ethernet.files.receiveOutside(action.datagram, context);
    if (action.expect) checkExpectations(action.expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    return {
      value: this.displays()[DISPLAYS.findIndex((name) => name === operand.toLowerCase())]?.text ?? null,
    };
  }

  view(nowUs: number): View {
    const { bus, serial, ethernet } = this;
    const isListing = serial instanceof Monitor;
    return {
      status: bus.phase,
      fault: bus.phase === 'off' || ethernet.hasFailed || (!isListing && serial.hasFailed),
      leds: ethernet.leds(nowUs),
      displays: this.displays().map((shown, index) => ({ name: DISPLAYS[index], ...shown })),
      tables: [
        bus.jobTable(),
        ...ethernet.tables(nowUs),
        isListing ? serial.uart.viewTable(nowUs, 'Channel 0: job listing') : serial.viewTable(nowUs),
      ],
    };
  }

  private displays(): readonly Shown[] {
    const { bus, serial } = this;
    if (bus.phase !== 'ready') return WHILE_DOWN[bus.phase];
    return [
      serial instanceof Monitor ? listingDisplay(serial.state) : serial.display(),
      this.ethernet.display(),
    ];
  }

  private settle(notices: readonly BusNotice<AccessTag>[], context: Context): void {
    const { serial } = this;
    for (const notice of notices) {
      if (serial instanceof Monitor) {
        if (notice.kind === 'down') serial.restart(context);
      } else if (concernsSerial(notice)) serial.notify(notice, context);
      this.ethernet.notify(notice, context);
    }
    const { shown } = this.state;
    this.displays().forEach(({ text, meaning }, index) => {
      if (shown[index] !== text) context.emit(DisplayEvent, { display: DISPLAYS[index], meaning, text });
      shown[index] = text;
    });
  }
}

function initialState({ bus, station, channel, seed }: ComEConfig): ComEState {
  return {
    bus: initialBusModuleState(bus),
    station: newStationState(station),
    ethernet: newEthernetChannelState(seed),
    serial:
      channel.options.protocol === 'none'
        ? { monitor: newMonitorState(channelSocket(channel.options)) }
        : { protocol: SerialChannel.initial(channel) },
    shown: DISPLAYS.map(() => null),
  };
}

function concernsSerial(notice: BusNotice<AccessTag>): notice is BusNotice<ChannelTag> {
  return notice.kind !== 'accessed' || 'channel' in notice.tag;
}
