import type { BusNotice } from '@plctwin/bosch-cl';
import type { View, ViewTable } from '@plctwin/device-kit';
import { type Context, MS } from '@plctwin/kernel';
import {
  BUEP_E_PORT,
  type BuepEResponderState,
  decodeBuepE,
  describeIcmp,
  type EthernetMessage,
  formatIp,
  ICMP,
  type IpArrival,
  newTftpServerState,
  type TftpServerState,
} from '@plctwin/protocols';
import { Client, type ClientState, ETHERNET_CHANNEL } from './buep-e/client';
import { Server } from './buep-e/server';
import { ethernetDisplay, type Shown } from './displays';
import type { AccessTag, Firmware } from './firmware';
import { knownStations, statistics } from './listing/reports';
import { ETHERNET_PORT } from './station';
import { FileService } from './tftp/file-service';

/** How long a frame keeps its LED lit. */
const LED_US = 50 * MS;

export interface EthernetChannelState {
  readonly client: ClientState;
  readonly server: BuepEResponderState;
  readonly tftp: TftpServerState;
  receivedUs: number;
}

export function newEthernetChannelState(seed: number): EthernetChannelState {
  return {
    client: { requester: { exchanges: [], sequence: seed >>> 0 }, failed: null },
    server: { clients: [] },
    tftp: newTftpServerState(),
    receivedUs: -LED_US,
  };
}

/** Channel 1: hands what comes from the cable and from the system bus to BUEP-E and TFTP. */
export class EthernetChannel {
  readonly files: FileService;
  private readonly client: Client;
  private readonly server: Server;

  constructor(
    private readonly firmware: Firmware,
    tftpEndpoint: string,
    private readonly state: EthernetChannelState,
  ) {
    this.client = new Client(firmware, state.client);
    this.server = new Server(firmware, state.server);
    this.files = new FileService(firmware, tftpEndpoint, state.tftp);
  }

  get hasFailed(): boolean {
    return this.state.client.failed !== null;
  }

  dueUs(): number {
    return Math.min(this.client.dueUs(), this.files.dueUs());
  }

  wake(context: Context): void {
    this.client.wake(context);
    this.files.wake(context);
    this.client.takeJobs(context);
  }

  receive(message: EthernetMessage, context: Context): void {
    const { bus, station } = this.firmware;
    if (message.kind === 'carrier') station.state.carrier = message.up;
    if (message.kind !== 'frame' || bus.phase !== 'ready') return;
    this.state.receivedUs = context.nowUs;
    const arrival = station.host.receive(message.frame, context);
    if (arrival?.kind === 'udp') this.takeDatagram(arrival, context);
    else if (arrival) this.takeIcmp(arrival, context);
    this.client.takeJobs(context);
  }

  /** Notices about the jobs and accesses of channel 0 are ignored. */
  notify(notice: BusNotice<AccessTag>, context: Context): void {
    if (notice.kind === 'down') this.shutDown(context);
    else if (notice.kind === 'ready') this.firmware.station.host.link.listen(context);
    else if (notice.kind === 'abort' && notice.job.channel === ETHERNET_CHANNEL)
      this.client.abort(notice.job, context);
    else if (notice.kind === 'accessed' && 'for' in notice.tag) {
      const { tag } = notice;
      const [result] = notice.results;
      if (tag.for === 'job') this.client.accessed(tag.job, tag.sendAtUs, result, context);
      else if (tag.for === 'partner') this.server.accessed(tag, result, context);
      else if (tag.for === 'tftp') this.files.accessed(tag.transfer, result, context);
    }
    this.client.takeJobs(context);
  }

  display(): Shown {
    return ethernetDisplay(this.firmware.station, this.state.client.failed, this.client.isBusy);
  }

  /** COM-E manual, 2.1. */
  leds(nowUs: number): View['leds'] {
    const { bus, station } = this.firmware;
    const { carrier, host } = station.state;
    return [
      { name: 'Link', colour: 'green', lit: carrier && bus.phase !== 'off' },
      { name: 'Receive', colour: 'yellow', lit: nowUs - this.state.receivedUs < LED_US },
      { name: 'Transmit', colour: 'yellow', lit: host.sentUs !== null && nowUs - host.sentUs < LED_US },
    ];
  }

  tables(nowUs: number): ViewTable[] {
    const { station } = this.firmware;
    const { ip, mac, mask, gateway } = station.host.settings;
    const { retransmissionMs, retransmissions, doubling } = station.retransmission;
    const settings = [
      ['name', station.name],
      ['IP address', ip === 0 ? 'none' : formatIp(ip)],
      ['Ethernet address', mac],
      ['subnet mask', formatIp(mask)],
      ['default gateway', gateway === 0 ? 'none' : formatIp(gateway)],
      [
        'retransmission',
        `${retransmissions} repeats after ${retransmissionMs} ms${doubling ? ', doubling' : ''}`,
      ],
    ];
    return [
      { title: 'Channel 1: BUEP-E', columns: ['what', 'value'], rows: [...settings, ...statistics(station)] },
      {
        title: 'Communicating stations',
        columns: ['IP address', 'Ethernet address', 'seconds left', 'entry'],
        rows: knownStations(station, nowUs).map((known) => [
          formatIp(known.ip),
          known.mac,
          known.secondsLeft,
          known.status,
        ]),
      },
    ];
  }

  private takeDatagram({ from, datagram }: IpArrival & { kind: 'udp' }, context: Context): void {
    if (datagram.destinationPort !== BUEP_E_PORT) return this.files.receive(from, datagram, context);
    const telegram = decodeBuepE(datagram.data);
    if (!telegram) this.firmware.monitor?.error(`Not a BUEP-E telegram, from ${formatIp(from)}`, context);
    else if (telegram.kind === 'response') this.client.answered(from, telegram, context);
    else
      this.server.receive(
        { ip: from, port: datagram.sourcePort, sequence: telegram.sequence },
        telegram,
        context,
      );
  }

  /** COM-E manual, 9.3.3. */
  private takeIcmp({ from, message, failed }: IpArrival & { kind: 'icmp' }, context: Context): void {
    if (message.type === ICMP.echoReply) return;
    const line = `${describeIcmp(message)}, type ${message.type} code ${message.code}, from ${formatIp(from)}`;
    this.firmware.monitor?.error(line, context);
    if (failed?.sourcePort === BUEP_E_PORT) this.client.unreachable(failed.destination, context);
  }

  private shutDown(context: Context): void {
    this.client.restart();
    this.server.restart();
    this.files.restart();
    this.firmware.station.restart();
    context.send(ETHERNET_PORT, { kind: 'listen', mac: null } satisfies EthernetMessage);
  }
}
