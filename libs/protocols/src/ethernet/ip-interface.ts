import { toHex } from '@plctwin/device-kit';
import { type Context, NEVER, SECOND } from '@plctwin/kernel';
import { BROADCAST_MAC, formatIp } from './addresses';
import type { EthernetFrame, EthernetMessage } from './medium';
import {
  type ArpPacket,
  decodeArp,
  decodeIp,
  encodeArp,
  encodeIp,
  ETHER_TYPE,
  type IpPacket,
} from './packets';

/** The COM-E's ring of ARP requests has 64 entries (COM-E manual, 9). The other tables are taken to be as long. */
const TABLE_ENTRIES = 64;
const ARP_TIMEOUT_US = SECOND;
const UNKNOWN_MAC = '00-00-00-00-00-00';

export interface ArpEntry {
  readonly ip: number;
  readonly mac: string;
}

export interface IpInterfaceSettings {
  /** The device's port on the Ethernet link. */
  readonly port: string;
  readonly mac: string;
  /** 0 while it has none. It then neither answers nor takes anything. */
  readonly ip: number;
  readonly arpLifetimeUs: number;
  readonly staticArp: readonly ArpEntry[];
}

/** A packet that waits for an ARP reply. Only the latest between two stations does (RFC 1122, 2.3.2.2). */
interface HeldPacket {
  readonly nextHop: number;
  readonly flow: string;
  readonly hex: string;
  readonly detail: string;
  readonly untilUs: number;
}

export interface IpInterfaceState {
  learned: (ArpEntry & { untilUs: number })[];
  held: HeldPacket[];
  /** Who has asked for this station's address, oldest first. */
  askers: ArpEntry[];
  arpRequests: number;
  /** When it last sent a frame. */
  sentUs: number | null;
}

export function newIpInterfaceState(): IpInterfaceState {
  return { learned: [], held: [], askers: [], arpRequests: 0, sentUs: null };
}

/** IP on one Ethernet port: it finds Ethernet addresses by ARP, and gives its own. */
export class IpInterface {
  constructor(
    readonly settings: IpInterfaceSettings,
    readonly state: IpInterfaceState,
  ) {}

  dueUs(): number {
    return this.state.held.length > 0 ? this.state.held[0].untilUs : NEVER;
  }

  /** Returns the packets whose next hop has not answered. */
  wake(nowUs: number): IpPacket[] {
    if (this.dueUs() > nowUs) return [];
    const expired = this.state.held.filter(({ untilUs }) => untilUs <= nowUs);
    this.state.held = this.state.held.slice(expired.length);
    return expired.flatMap(({ hex }) => decodeIp(Buffer.from(hex, 'hex')) ?? []);
  }

  listen(context: Context): void {
    context.send(this.settings.port, { kind: 'listen', mac: this.settings.mac } satisfies EthernetMessage);
  }

  macOf(ip: number, nowUs: number): string | undefined {
    const entry =
      this.settings.staticArp.find((entry) => entry.ip === ip) ??
      this.state.learned.find((entry) => entry.ip === ip && entry.untilUs > nowUs);
    return entry?.mac;
  }

  send(nextHop: number, packet: IpPacket, detail: string, context: Context): void {
    const hex = toHex(encodeIp(packet));
    const mac = this.macOf(nextHop, context.nowUs);
    if (mac !== undefined) return this.transmit(mac, ETHER_TYPE.ip, hex, detail, context);

    const flow = flowOf(packet);
    const earlier = this.state.held.findIndex((held) => held.flow === flow);
    const untilUs = this.state.held[earlier]?.untilUs ?? context.nowUs + ARP_TIMEOUT_US;
    const held = { nextHop, flow, hex, detail, untilUs };
    if (earlier >= 0) this.state.held[earlier] = held;
    else if (this.state.held.length < TABLE_ENTRIES) this.state.held.push(held);
    this.ask(nextHop, context);
  }

  ask(targetIp: number, context: Context): void {
    this.sendArp({ isRequest: true, targetIp, targetMac: UNKNOWN_MAC }, context);
  }

  withdraw(source: number, destination: number): void {
    this.state.held = this.state.held.filter(({ flow }) => flow !== flowOf({ source, destination }));
  }

  /** Returns the IP packet in a frame, whoever it is for. */
  receive(frame: EthernetFrame, context: Context): IpPacket | undefined {
    if (this.settings.ip === 0) return undefined;
    const bytes = Buffer.from(frame.hex, 'hex');
    if (frame.etherType === ETHER_TYPE.arp) this.takeArp(decodeArp(bytes), context);
    if (frame.etherType !== ETHER_TYPE.ip) return undefined;
    for (const entry of this.state.learned) {
      if (entry.mac === frame.source && entry.untilUs > context.nowUs)
        entry.untilUs = context.nowUs + this.settings.arpLifetimeUs;
    }
    return decodeIp(bytes);
  }

  private takeArp(arp: ArpPacket | undefined, context: Context): void {
    const { state, settings } = this;
    if (arp?.targetIp !== settings.ip) return;
    const { senderIp: ip, senderMac: mac } = arp;
    const others = state.learned.filter((entry) => entry.ip !== ip && entry.untilUs > context.nowUs);
    state.learned = [...others, { ip, mac, untilUs: context.nowUs + settings.arpLifetimeUs }].slice(
      -TABLE_ENTRIES,
    );
    if (arp.isRequest) {
      state.arpRequests++;
      state.askers = [...state.askers, { ip, mac }].slice(-TABLE_ENTRIES);
      this.sendArp({ isRequest: false, targetIp: ip, targetMac: mac }, context);
    }
    for (const { nextHop, hex, detail, untilUs } of state.held)
      if (nextHop === ip && untilUs > context.nowUs) this.transmit(mac, ETHER_TYPE.ip, hex, detail, context);
    state.held = state.held.filter(({ nextHop }) => nextHop !== ip);
  }

  private sendArp(arp: Omit<ArpPacket, 'senderIp' | 'senderMac'>, context: Context): void {
    const { ip, mac } = this.settings;
    const hex = toHex(encodeArp({ ...arp, senderIp: ip, senderMac: mac }));
    const detail = arp.isRequest
      ? `ARP who has ${formatIp(arp.targetIp)}`
      : `ARP ${formatIp(ip)} is at ${mac}`;
    this.transmit(arp.isRequest ? BROADCAST_MAC : arp.targetMac, ETHER_TYPE.arp, hex, detail, context);
  }

  private transmit(
    destination: string,
    etherType: number,
    hex: string,
    detail: string,
    context: Context,
  ): void {
    this.state.sentUs = context.nowUs;
    const frame = { destination, source: this.settings.mac, etherType, hex, detail };
    context.send(this.settings.port, { kind: 'frame', frame } satisfies EthernetMessage);
  }
}

function flowOf({ source, destination }: Pick<IpPacket, 'source' | 'destination'>): string {
  return `${source}>${destination}`;
}
