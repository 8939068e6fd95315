import { macBytes, macOfBytes } from './addresses';

/** ARP (RFC 826), IPv4 (RFC 791) and UDP (RFC 768) as they are on the wire. A decoder refuses with undefined. */

export const ETHER_TYPE = { ip: 0x0800, arp: 0x0806 } as const;
export const IP_PROTOCOL = { icmp: 1, udp: 17 } as const;
export const IP_HEADER_BYTES = 20;
export const UDP_HEADER_BYTES = 8;
/** What fits into one frame. Nothing is ever fragmented. */
export const MAX_UDP_DATA_BYTES = 1472;

const ARP_FOR_IP_ON_ETHERNET = Buffer.from('000108000604', 'hex');
const ARP_BYTES = 28;
const IP_VERSION_AND_LENGTH = 0x45;

export interface ArpPacket {
  readonly isRequest: boolean;
  readonly senderMac: string;
  readonly senderIp: number;
  readonly targetMac: string;
  readonly targetIp: number;
}

export interface IpPacket {
  readonly source: number;
  readonly destination: number;
  readonly protocol: number;
  readonly id: number;
  readonly ttl: number;
  readonly body: Buffer;
}

export interface UdpDatagram {
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly data: Buffer;
}

export function encodeArp({ isRequest, senderMac, senderIp, targetMac, targetIp }: ArpPacket): Buffer {
  const bytes = Buffer.alloc(ARP_BYTES);
  bytes.set(ARP_FOR_IP_ON_ETHERNET);
  bytes.writeUInt16BE(isRequest ? 1 : 2, 6);
  bytes.set(macBytes(senderMac), 8);
  bytes.writeUInt32BE(senderIp, 14);
  bytes.set(macBytes(targetMac), 18);
  bytes.writeUInt32BE(targetIp, 24);
  return bytes;
}

export function decodeArp(bytes: Buffer): ArpPacket | undefined {
  if (bytes.length < ARP_BYTES || !ARP_FOR_IP_ON_ETHERNET.equals(bytes.subarray(0, 6))) return undefined;
  return {
    isRequest: bytes.readUInt16BE(6) === 1,
    senderMac: macOfBytes(bytes.subarray(8, 14)),
    senderIp: bytes.readUInt32BE(14),
    targetMac: macOfBytes(bytes.subarray(18, 24)),
    targetIp: bytes.readUInt32BE(24),
  };
}

export function encodeIp({ source, destination, protocol, id, ttl, body }: IpPacket): Buffer {
  const bytes = withHeader(IP_HEADER_BYTES, body);
  bytes[0] = IP_VERSION_AND_LENGTH;
  bytes.writeUInt16BE(bytes.length, 2);
  bytes.writeUInt16BE(id, 4);
  bytes[8] = ttl;
  bytes[9] = protocol;
  bytes.writeUInt32BE(source, 12);
  bytes.writeUInt32BE(destination, 16);
  bytes.writeUInt16BE(internetChecksum(bytes, IP_HEADER_BYTES), 10);
  return bytes;
}

/** The body may be shorter than the header says, as it is where an ICMP error quotes a packet. */
export function decodeIp(bytes: Buffer): IpPacket | undefined {
  if (bytes.length < IP_HEADER_BYTES || bytes[0] !== IP_VERSION_AND_LENGTH) return undefined;
  if (internetChecksum(bytes, IP_HEADER_BYTES) !== 0) return undefined;
  return {
    source: bytes.readUInt32BE(12),
    destination: bytes.readUInt32BE(16),
    protocol: bytes[9],
    id: bytes.readUInt16BE(4),
    ttl: bytes[8],
    body: bytes.subarray(IP_HEADER_BYTES, bytes.readUInt16BE(2)),
  };
}

/** Without the optional checksum: a link delivers a frame whole or not at all. */
export function encodeUdp({ sourcePort, destinationPort, data }: UdpDatagram): Buffer {
  const bytes = withHeader(UDP_HEADER_BYTES, data);
  bytes.writeUInt16BE(sourcePort, 0);
  bytes.writeUInt16BE(destinationPort, 2);
  bytes.writeUInt16BE(bytes.length, 4);
  return bytes;
}

export function decodeUdp(bytes: Buffer): UdpDatagram | undefined {
  if (bytes.length < UDP_HEADER_BYTES) return undefined;
  return {
    sourcePort: bytes.readUInt16BE(0),
    destinationPort: bytes.readUInt16BE(2),
    data: bytes.subarray(UDP_HEADER_BYTES, bytes.readUInt16BE(4)),
  };
}

/** RFC 1071. Over bytes that hold their own checksum it is 0. */
export function internetChecksum(bytes: Buffer, length = bytes.length): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += i % 2 === 0 ? bytes[i] << 8 : bytes[i];
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** The payload behind a header of zeros. */
export function withHeader(headerBytes: number, payload: ArrayLike<number>): Buffer {
  const bytes = Buffer.allocUnsafe(headerBytes + payload.length).fill(0, 0, headerBytes);
  bytes.set(payload, headerBytes);
  return bytes;
}
