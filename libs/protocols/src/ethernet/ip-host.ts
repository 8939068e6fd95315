import type { Context } from '@plctwin/kernel';
import { formatIp, inSameSubnet } from './addresses';
import {
  decodeIcmp,
  describeIcmp,
  encodeIcmp,
  ICMP,
  ICMP_UNREACHABLE,
  icmpAbout,
  type IcmpMessage,
  isIcmpFailure,
} from './icmp';
import {
  IpInterface,
  type IpInterfaceSettings,
  type IpInterfaceState,
  newIpInterfaceState,
} from './ip-interface';
import type { EthernetFrame } from './medium';
import { decodeIp, decodeUdp, encodeUdp, IP_PROTOCOL, type IpPacket, type UdpDatagram } from './packets';

export const DEFAULT_TTL = 32;
const MAX_REDIRECTS = 64;

export interface IpHostSettings extends IpInterfaceSettings {
  readonly mask: number;
  /** 0 for none. The mask then has no effect (COM-E manual, 2.6.1). */
  readonly gateway: number;
  readonly udpPorts: readonly number[];
}

export interface IpHostState extends IpInterfaceState {
  packetId: number;
  pings: number;
  redirects: { destination: number; gateway: number }[];
}

export function newIpHostState(): IpHostState {
  return { ...newIpInterfaceState(), packetId: 0, pings: 0, redirects: [] };
}

export type IpArrival =
  | { readonly kind: 'udp'; readonly from: number; readonly datagram: UdpDatagram }
  /** `failed` is the station that a packet of ours did not reach, and the UDP port that it came from. */
  | {
      readonly kind: 'icmp';
      readonly from: number;
      readonly message: IcmpMessage;
      readonly failed?: { readonly destination: number; readonly sourcePort?: number };
    };

/** A station with one IP address. It answers pings, follows redirects and refuses closed ports by itself. */
export class IpHost {
  readonly link: IpInterface;

  constructor(
    readonly settings: IpHostSettings,
    readonly state: IpHostState,
  ) {
    this.link = new IpInterface(settings, state);
  }

  /** Whether the station, or the gateway to it, has a known Ethernet address. */
  canReach(destination: number, nowUs: number): boolean {
    return this.link.macOf(this.nextHop(destination), nowUs) !== undefined;
  }

  /** Looks for that address ahead of the first packet. */
  prepare(destination: number, context: Context): void {
    if (!this.canReach(destination, context.nowUs)) this.link.ask(this.nextHop(destination), context);
  }

  /** Takes back what still waits for ARP on its way to that station. */
  giveUp(destination: number): void {
    this.link.withdraw(this.settings.ip, destination);
  }

  sendUdp(destination: number, datagram: UdpDatagram, detail: string, context: Context): void {
    this.send(destination, IP_PROTOCOL.udp, encodeUdp(datagram), detail, context);
  }

  sendIcmp(destination: number, message: IcmpMessage, context: Context): void {
    this.send(destination, IP_PROTOCOL.icmp, encodeIcmp(message), describeIcmp(message), context);
  }

  receive(frame: EthernetFrame, context: Context): IpArrival | undefined {
    const packet = this.link.receive(frame, context);
    if (packet?.destination !== this.settings.ip) return undefined;
    if (packet.protocol === IP_PROTOCOL.icmp) return this.takeIcmp(packet, context);
    const datagram = packet.protocol === IP_PROTOCOL.udp ? decodeUdp(packet.body) : undefined;
    if (datagram && this.settings.udpPorts.includes(datagram.destinationPort))
      return { kind: 'udp', from: packet.source, datagram };
    const code = datagram ? ICMP_UNREACHABLE.port : ICMP_UNREACHABLE.protocol;
    this.sendIcmp(packet.source, icmpAbout(packet, ICMP.unreachable, code), context);
    return undefined;
  }

  private takeIcmp({ source: from, body }: IpPacket, context: Context): IpArrival | undefined {
    const message = decodeIcmp(body);
    if (!message) return undefined;
    if (message.type === ICMP.echoRequest) {
      this.state.pings++;
      this.sendIcmp(from, { ...message, type: ICMP.echoReply }, context);
      return undefined;
    }
    const quoted = decodeIp(message.data);
    if (message.type === ICMP.redirect) {
      if (quoted && from === this.nextHop(quoted.destination))
        this.redirect(quoted.destination, message.argument);
      return undefined;
    }
    if (!quoted || !isIcmpFailure(message.type)) return { kind: 'icmp', from, message };
    const sourcePort = quoted.protocol === IP_PROTOCOL.udp ? decodeUdp(quoted.body)?.sourcePort : undefined;
    return { kind: 'icmp', from, message, failed: { destination: quoted.destination, sourcePort } };
  }

  private redirect(destination: number, gateway: number): void {
    const others = this.state.redirects.filter((redirect) => redirect.destination !== destination);
    this.state.redirects = [...others, { destination, gateway }].slice(-MAX_REDIRECTS);
  }

  private nextHop(destination: number): number {
    const { ip, mask, gateway } = this.settings;
    if (gateway === 0 || inSameSubnet(ip, destination, mask)) return destination;
    return this.state.redirects.find((redirect) => redirect.destination === destination)?.gateway ?? gateway;
  }

  private send(destination: number, protocol: number, body: Buffer, what: string, context: Context): void {
    const id = (this.state.packetId = (this.state.packetId + 1) & 0xffff);
    const packet = { source: this.settings.ip, destination, protocol, id, ttl: DEFAULT_TTL, body };
    // Nobody has to be told of a packet that ARP could not place, so a host drops those without a wake-up.
    this.link.wake(context.nowUs);
    this.link.send(this.nextHop(destination), packet, `to ${formatIp(destination)}, ${what}`, context);
  }
}
