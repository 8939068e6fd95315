import { formatDuration, type Model, type View } from '@plctwin/device-kit';
import { type Context, MS, NEVER, nextRandom, type RandomState } from '@plctwin/kernel';
import {
  BROADCAST_MAC,
  type EthernetFrame,
  EthernetFrameEvent,
  type EthernetMessage,
  type FrameFate,
} from '@plctwin/protocols';
import { type Fault, faultOf, type FaultStep, MAX_FAULTS } from './faults';

/** IEEE 802.3 at 10 Mbit/s. Preamble, header, check sequence and gap come to 38 bytes. */
const BYTE_US = 0.8;
const OVERHEAD_BYTES = 38;
const MIN_PAYLOAD_BYTES = 46;
/** A controller gives a frame up when the cable stays busy for about this long. */
const MAX_BACKLOG_US = 100 * MS;

export interface HubConfig {
  readonly stations: readonly string[];
  readonly delayUs: number;
  readonly loss: number;
  readonly duplication: number;
  readonly seed: number;
}

interface HubPort {
  readonly station: string;
  mac: string | null;
  carrier: boolean;
  sent: number;
  received: number;
}

export interface HubState extends RandomState {
  readonly ports: HubPort[];
  faults: Fault[];
  busyUntilUs: number;
  /** The frames of this instant. They wait for its end, so that a station that starts in it gets them too. */
  arrived: { readonly station: string; readonly frame: EthernetFrame; readonly atUs: number }[];
}

/** One collision domain: frames take turns on the cable, in the order in which they come. */
export class Hub implements Model<HubState, EthernetMessage, FaultStep> {
  private readonly ports: ReadonlyMap<string, HubPort>;

  constructor(
    private readonly config: HubConfig,
    readonly state: HubState = {
      ports: config.stations.map((station) => ({ station, mac: null, carrier: true, sent: 0, received: 0 })),
      faults: [],
      busyUntilUs: 0,
      arrived: [],
      seed: config.seed,
    },
  ) {
    this.ports = new Map(state.ports.map((port) => [port.station, port]));
  }

  dueUs(): number {
    return this.state.arrived[0]?.atUs ?? this.firstFaultEndsUs();
  }

  wake(context: Context): void {
    if (this.firstFaultEndsUs() <= context.nowUs) this.applyFaults(context);
    for (const { station, frame } of this.state.arrived.splice(0)) {
      const sender = this.ports.get(station) as HubPort;
      const { destination, detail, etherType, hex, source } = frame;
      const fate = this.carry(sender, frame, context);
      sender.sent++;
      context.emit(EthernetFrameEvent, { destination, detail, etherType, fate, hex, source, station });
    }
  }

  input(step: FaultStep, context: Context): void {
    const fault = faultOf(step, this.config.stations, context.nowUs);
    this.state.faults = fault ? [...this.state.faults, fault].slice(-MAX_FAULTS) : [];
    this.applyFaults(context);
  }

  receive(station: string, message: EthernetMessage, context: Context): void {
    if (message.kind === 'listen') (this.ports.get(station) as HubPort).mac = message.mac;
    if (message.kind === 'frame')
      this.state.arrived.push({ station, frame: message.frame, atUs: context.nowUs });
  }

  view(): View {
    const { ports, faults } = this.state;
    return {
      status: [...new Set(faults.map(({ kind }) => kind))].join(', ') || 'up',
      fault: faults.length > 0,
      leds: ports.map(({ station, carrier }) => ({ name: station, colour: 'green', lit: carrier })),
      tables: [
        {
          title: 'Stations',
          columns: ['station', 'Ethernet address', 'frames sent', 'frames received'],
          rows: ports.map(({ station, mac, sent, received }) => [station, mac ?? '', sent, received]),
        },
        {
          title: 'Faults',
          columns: ['fault', 'stations', 'rate', 'until'],
          rows: faults.map(({ kind, stations, rate, untilUs }) => [
            kind,
            stations.join(', '),
            rate,
            untilUs === NEVER ? 'cleared' : formatDuration(untilUs),
          ]),
        },
      ],
    };
  }

  private firstFaultEndsUs(): number {
    return this.state.faults.reduce((endUs, { untilUs }) => Math.min(endUs, untilUs), NEVER);
  }

  private applyFaults(context: Context): void {
    this.state.faults = this.state.faults.filter(({ untilUs }) => untilUs > context.nowUs);
    for (const port of this.state.ports) {
      const up = !this.state.faults.some(
        ({ kind, stations }) => kind === 'cut' && stations.includes(port.station),
      );
      if (up !== port.carrier) context.send(port.station, { kind: 'carrier', up } satisfies EthernetMessage);
      port.carrier = up;
    }
  }

  private carry(sender: HubPort, frame: EthernetFrame, context: Context): FrameFate {
    const { state, config } = this;
    if (!sender.carrier) return 'cut';
    if (state.busyUntilUs - context.nowUs > MAX_BACKLOG_US) return 'congested';
    const frameUs = Math.ceil((Math.max(frame.hex.length / 2, MIN_PAYLOAD_BYTES) + OVERHEAD_BYTES) * BYTE_US);
    state.busyUntilUs = Math.max(state.busyUntilUs, context.nowUs) + frameUs;
    if (this.hits('drop', sender, config.loss)) return 'lost';

    const isBroadcast = frame.destination === BROADCAST_MAC;
    const addressees = state.ports.filter(
      (port) => port !== sender && (isBroadcast ? port.mac !== null : port.mac === frame.destination),
    );
    if (addressees.length === 0) return 'unclaimed';
    const reached = addressees.filter((port) => port.carrier && !this.areApart(sender, port));
    if (reached.length === 0) return addressees.some(({ carrier }) => carrier) ? 'partitioned' : 'cut';

    this.deliver(reached, frame, context);
    if (!this.hits('duplicate', sender, config.duplication)) return 'delivered';
    state.busyUntilUs += frameUs;
    this.deliver(reached, frame, context);
    return 'duplicated';
  }

  private deliver(ports: readonly HubPort[], frame: EthernetFrame, context: Context): void {
    const delayUs = this.state.busyUntilUs - context.nowUs + this.config.delayUs;
    for (const port of ports) {
      port.received++;
      context.send(port.station, { kind: 'frame', frame } satisfies EthernetMessage, delayUs);
    }
  }

  private areApart(a: HubPort, b: HubPort): boolean {
    return this.state.faults.some(
      ({ kind, stations }) =>
        kind === 'partition' && stations.includes(a.station) !== stations.includes(b.station),
    );
  }

  private hits(kind: Fault['kind'], sender: HubPort, steadyRate: number): boolean {
    const { state } = this;
    const fault = state.faults.find(
      (fault) =>
        fault.kind === kind && fault.stations.includes(sender.station) && nextRandom(state) < fault.rate,
    );
    if (fault && --fault.framesLeft === 0) state.faults = state.faults.filter((other) => other !== fault);
    return fault !== undefined || (steadyRate > 0 && nextRandom(state) < steadyRate);
  }
}
