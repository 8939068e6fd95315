import { type Context, SECOND } from '@plctwin/kernel';
import {
  decodeTftp,
  describeTftp,
  encodeTftp,
  ICMP,
  type IpArrival,
  type IpHost,
  TFTP_PORT,
  type TftpPacket,
} from '@plctwin/protocols';

/** A PC's requests other than BUEP-E. Each takes one packet there and one back. */

/** A TFTP client gives up after 26 s (COM-E manual, 8): five tries of 5.2 s. */
export const PROBE_TIMING = {
  ping: { tries: 1, waitUs: SECOND },
  get: { tries: 5, waitUs: 5.2 * SECOND },
} as const;
/** Each transfer has a port of its own, so that a late answer is not taken for the next one's (RFC 1350, 4). */
export const TFTP_CLIENT_PORTS = Array.from({ length: 16 }, (_, index) => 49_152 + index);

export type Probe = { readonly server: number } & (
  { readonly kind: 'ping' } | { readonly kind: 'get'; readonly file: string }
);

export interface Outcome {
  /** 0 if all went well. */
  readonly code: number;
  readonly data?: readonly number[];
  readonly cause?: string;
}

/** TFTP's own error codes start at 0, so they are reported in the class that the error listing gives them. */
const TFTP_CLASS = 0x4200;

export function sendProbe(probe: Probe, number: number, host: IpHost, context: Context): void {
  if (probe.kind === 'get')
    return sendTftp(probe.server, number, { kind: 'read', file: probe.file, mode: 'octet' }, host, context);
  host.sendIcmp(
    probe.server,
    { type: ICMP.echoRequest, code: 0, argument: number, data: Buffer.alloc(32) },
    context,
  );
}

/** What the probe came to, if this is its answer. */
export function answerToProbe(
  probe: Probe,
  number: number,
  arrival: IpArrival,
  host: IpHost,
  context: Context,
): Outcome | undefined {
  if (arrival.from !== probe.server) return undefined;
  if (arrival.kind === 'icmp') {
    const { type, argument } = arrival.message;
    return probe.kind === 'ping' && type === ICMP.echoReply && argument === number ? { code: 0 } : undefined;
  }
  const packet =
    probe.kind === 'get' &&
    arrival.datagram.destinationPort === portOf(number) &&
    decodeTftp(arrival.datagram.data);
  if (!packet) return undefined;
  if (packet.kind === 'error') return { code: TFTP_CLASS | (packet.code & 0xff), cause: packet.text };
  if (packet.kind !== 'data') return undefined;
  sendTftp(probe.server, number, { kind: 'ack', block: packet.block }, host, context);
  return { code: 0, data: [...packet.data] };
}

function portOf(number: number): number {
  return TFTP_CLIENT_PORTS[number % TFTP_CLIENT_PORTS.length];
}

function sendTftp(server: number, number: number, packet: TftpPacket, host: IpHost, context: Context): void {
  const datagram = { sourcePort: portOf(number), destinationPort: TFTP_PORT, data: encodeTftp(packet) };
  host.sendUdp(server, datagram, describeTftp(packet), context);
}
