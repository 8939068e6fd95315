import { encodeIp, internetChecksum, IP_HEADER_BYTES, type IpPacket, withHeader } from './packets';

/** RFC 792, with the types and codes that the COM-E manual lists in 9.3.3. */

export const ICMP = {
  echoReply: 0,
  unreachable: 3,
  redirect: 5,
  echoRequest: 8,
  timeExceeded: 11,
  parameterProblem: 12,
} as const;
export const ICMP_UNREACHABLE = { network: 0, host: 1, protocol: 2, port: 3 } as const;
export const ICMP_REDIRECT_FOR_HOST = 1;

const HEADER_BYTES = 8;
const QUOTED_BYTES = IP_HEADER_BYTES + 8;

/** For each type its name, then the names of its codes. */
const NAMES: Readonly<Record<number, readonly string[] | undefined>> = {
  0: ['echo reply'],
  3: [
    'destination unreachable',
    'network',
    'host',
    'protocol',
    'port',
    'fragmentation needed',
    'source route failed',
    'network unknown',
    'host unknown',
    'source host isolated',
    'network prohibited',
    'host prohibited',
    'network, for this type of service',
    'host, for this type of service',
    'filtered',
    'host precedence violation',
    'precedence cutoff',
  ],
  4: ['source quench'],
  5: ['redirect'],
  8: ['echo request'],
  9: ['router advertisement'],
  10: ['router solicitation'],
  11: ['time exceeded', 'in transit', 'in reassembly'],
  12: ['parameter problem', 'bad IP header', 'option missing'],
  13: ['timestamp request'],
  14: ['timestamp reply'],
  15: ['information request'],
  16: ['information reply'],
  17: ['address mask request'],
  18: ['address mask reply'],
};

export interface IcmpMessage {
  readonly type: number;
  readonly code: number;
  /** The header's second word: an echo's identifier and number, or a redirect's gateway. */
  readonly argument: number;
  readonly data: Buffer;
}

export function encodeIcmp({ type, code, argument, data }: IcmpMessage): Buffer {
  const bytes = withHeader(HEADER_BYTES, data);
  bytes.set([type, code]);
  bytes.writeUInt32BE(argument, 4);
  bytes.writeUInt16BE(internetChecksum(bytes), 2);
  return bytes;
}

export function decodeIcmp(bytes: Buffer): IcmpMessage | undefined {
  if (bytes.length < HEADER_BYTES || internetChecksum(bytes) !== 0) return undefined;
  return {
    type: bytes[0],
    code: bytes[1],
    argument: bytes.readUInt32BE(4),
    data: bytes.subarray(HEADER_BYTES),
  };
}

/** A complaint about a packet, which quotes its header and ports. */
export function icmpAbout(packet: IpPacket, type: number, code: number, argument = 0): IcmpMessage {
  return { type, code, argument, data: encodeIp(packet).subarray(0, QUOTED_BYTES) };
}

/** The three that say that a packet will never arrive. */
export function isIcmpFailure(type: number): boolean {
  return type === ICMP.unreachable || type === ICMP.timeExceeded || type === ICMP.parameterProblem;
}

export function describeIcmp({ type, code }: Pick<IcmpMessage, 'type' | 'code'>): string {
  const [name = `type ${type}`, ...codes] = NAMES[type] ?? [];
  return `ICMP ${name}${code < codes.length ? ` (${codes[code]})` : ''}`;
}
