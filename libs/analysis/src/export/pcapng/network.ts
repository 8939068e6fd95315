import { DatagramEvent } from '@plctwin/com-e';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { describeEvent } from '@plctwin/plant';
import {
  encodeIp,
  encodeUdp,
  EthernetFrameEvent,
  internetChecksum,
  IP_PROTOCOL,
  macBytes,
  parseIp,
  rfc1006Packets,
  withHeader,
} from '@plctwin/protocols';
import { MmsEvent } from '@plctwin/r500map';
import { LINK_TYPE, type Packet } from './blocks';

/**
 * Frames on an Ethernet link are captured as they are. Of a real port only the payloads are recorded, so IP, UDP and
 * TCP headers are made up, with the module on the well-known port at which Wireshark dissects its protocol.
 */

const WELL_KNOWN_PORT = { tftp: 69, isoOnTcp: 102 } as const;
/** Addresses from the range for documentation (RFC 5737): 192.0.2.1, and 192.0.2.2 for a peer without IPv4. */
const STAND_IN_IP = { module: 0xc0000201, peer: 0xc0000202 } as const;
const [FIRST_DYNAMIC_PORT, DYNAMIC_PORTS] = [49_152, 16_384];
const LEAST_FRAME_BYTES = 60;
const TCP = { protocol: 6, headerBytes: 20, pushAndAck: 0x18, window: 0xffff } as const;

export const NETWORK_TYPES = [EthernetFrameEvent, DatagramEvent, MmsEvent].map(({ type }) => type);

interface Endpoint {
  readonly ip: number;
  readonly port: number;
}

type DataOf<Kind extends { shape?: unknown }> = NonNullable<Kind['shape']>;

export class NetworkCapture {
  /** The next sequence number of each direction of each TCP connection. Ports are used again, so this is bounded. */
  private readonly sequences = new Map<string, number>();

  take(event: TwinEvent): Packet[] {
    const { t, device } = event;
    const comment = `${device}: ${describeEvent(event)}`;
    if (isEvent(event, EthernetFrameEvent))
      return [
        { t, tap: { name: device, linkType: LINK_TYPE.ethernet }, bytes: frameOf(event.data), comment },
      ];
    const tap = { name: `${device} (real port)`, linkType: LINK_TYPE.ip };
    if (isEvent(event, DatagramEvent))
      return [
        {
          t,
          tap,
          direction: event.data.direction === 'sent' ? 'out' : 'in',
          bytes: datagramOf(event.data),
          comment,
        },
      ];
    if (!isEvent(event, MmsEvent) || event.data.medium !== 'tcp') return [];
    return this.segmentsOf(device, event.data).map((segment) => ({ t, tap, ...segment, comment }));
  }

  private segmentsOf(device: string, step: DataOf<typeof MmsEvent>): Pick<Packet, 'bytes' | 'direction'>[] {
    const { association, direction, partner, role } = step;
    const ports = {
      caller: FIRST_DYNAMIC_PORT + (association % DYNAMIC_PORTS),
      responder: WELL_KNOWN_PORT.isoOnTcp,
    };
    const peerRole = role === 'caller' ? 'responder' : 'caller';
    const module = { ip: STAND_IN_IP.module, port: ports[role] };
    const peer = { ip: endpointOf(partner).ip, port: ports[peerRole] };
    return rfc1006Packets(step, direction === 'sent' ? role : peerRole).map(({ from, hex }) => {
      const data = Buffer.from(hex, 'hex');
      const [own, other] = [from, from === 'caller' ? 'responder' : 'caller'].map(
        (side) => `${device} ${ports.caller} ${side}`,
      );
      const [seq, ack] = [this.sequences.get(own) ?? 1, this.sequences.get(other) ?? 1];
      this.sequences.set(own, (seq + data.length) >>> 0);
      return from === role
        ? { direction: 'out', bytes: segmentOf(module, peer, seq, ack, data) }
        : { direction: 'in', bytes: segmentOf(peer, module, seq, ack, data) };
    });
  }
}

function frameOf({ destination, source, etherType, hex }: DataOf<typeof EthernetFrameEvent>): Buffer {
  const parts = [
    macBytes(destination),
    macBytes(source),
    Buffer.of(etherType >> 8, etherType & 0xff),
    Buffer.from(hex, 'hex'),
  ];
  const frame = Buffer.concat(parts);
  return Buffer.concat([frame], Math.max(frame.length, LEAST_FRAME_BYTES));
}

function datagramOf({ direction, source, destination, hex }: DataOf<typeof DatagramEvent>): Buffer {
  const module = { ip: STAND_IN_IP.module, port: WELL_KNOWN_PORT.tftp };
  const [from, to] = direction === 'sent' ? [module, endpointOf(destination)] : [endpointOf(source), module];
  const body = encodeUdp({ sourcePort: from.port, destinationPort: to.port, data: Buffer.from(hex, 'hex') });
  return ipPacket(from, to, IP_PROTOCOL.udp, body);
}

function segmentOf(from: Endpoint, to: Endpoint, seq: number, ack: number, data: Buffer): Buffer {
  const segment = withHeader(TCP.headerBytes, data);
  segment.writeUInt16BE(from.port, 0);
  segment.writeUInt16BE(to.port, 2);
  segment.writeUInt32BE(seq, 4);
  segment.writeUInt32BE(ack, 8);
  segment.set([(TCP.headerBytes / 4) << 4, TCP.pushAndAck], 12);
  segment.writeUInt16BE(TCP.window, 14);
  const withPseudoHeader = withHeader(12, segment);
  withPseudoHeader.writeUInt32BE(from.ip, 0);
  withPseudoHeader.writeUInt32BE(to.ip, 4);
  withPseudoHeader.writeUInt32BE(TCP.protocol * 0x10000 + segment.length, 8);
  segment.writeUInt16BE(internetChecksum(withPseudoHeader), 16);
  return ipPacket(from, to, TCP.protocol, segment);
}

function ipPacket(from: Endpoint, to: Endpoint, protocol: number, body: Buffer): Buffer {
  return encodeIp({ source: from.ip, destination: to.ip, protocol, id: 0, ttl: 64, body });
}

function endpointOf(hostAndPort: string): Endpoint {
  const [, host = '', port = FIRST_DYNAMIC_PORT] = /^(.*):(\d{1,5})$/.exec(hostAndPort) ?? [];
  return { ip: parseIp(host) ?? STAND_IN_IP.peer, port: Number(port) & 0xffff };
}
