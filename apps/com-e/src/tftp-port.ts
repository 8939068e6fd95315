import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { type ComEConfig, DatagramEvent, formatEndpoint } from '@plctwin/com-e';
import {
  type Address,
  type OpenOutsideEnd,
  type OutsideEnd,
  type OutsideHost,
  toHex,
} from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { MAX_UDP_DATA_BYTES } from '@plctwin/protocols';

const RETRY_MS = 1000;
/** UDP cannot hold a sender back, so past this many uncommitted datagrams the rest are lost, and clients repeat. */
const MAX_UNCOMMITTED = 256;
const MAX_CLIENTS = 1024;

export const openTftpPort: OpenOutsideEnd<Pick<ComEConfig, 'tftp'>> = ({ tftp }, host) =>
  tftp ? new TftpPort(tftp, host) : undefined;

/** A COM-E's real UDP port. It only moves datagrams: the protocol runs in the device. */
class TftpPort implements OutsideEnd {
  private socket?: Socket;
  private retry?: NodeJS.Timeout;
  private lastWarning = '';
  private uncommitted = 0;
  /** Only those who have really sent to this port get answers, whatever sender a scenario or a command names. */
  private readonly clients = new Map<string, RemoteInfo>();

  constructor(
    private readonly address: Address,
    private readonly host: OutsideHost,
  ) {
    this.open();
  }

  committed(event: TwinEvent): void {
    if (!isEvent(event, DatagramEvent) || event.data.direction !== 'sent') return;
    const client = this.clients.get(event.data.destination);
    if (!client) return;
    this.socket?.send(Buffer.from(event.data.hex, 'hex'), client.port, client.address, (error) => {
      if (error) this.warn(`cannot send: ${error.message}`);
    });
  }

  async close(): Promise<void> {
    clearTimeout(this.retry);
    const { socket } = this;
    this.socket = undefined;
    if (socket) await new Promise<void>((resolve) => socket.close(resolve));
  }

  private open(): void {
    const socket = (this.socket = createSocket(isIPv6(this.address.host) ? 'udp6' : 'udp4'));
    socket.on('message', (bytes, client) => void this.record(bytes, client));
    socket.on('listening', () => (this.lastWarning = ''));
    socket.on('error', (error: NodeJS.ErrnoException) => {
      if (this.socket !== socket) return;
      this.warn(`${error.code === 'EADDRINUSE' ? 'the port is taken' : error.message}; trying again`);
      void this.close();
      this.retry = setTimeout(() => this.open(), RETRY_MS);
    });
    socket.bind(this.address.port, this.address.host);
  }

  private async record(bytes: Buffer, client: RemoteInfo): Promise<void> {
    if (bytes.length > MAX_UDP_DATA_BYTES || client.port === 0 || this.uncommitted >= MAX_UNCOMMITTED) return;
    const from = formatEndpoint(client.address, client.port);
    this.clients.delete(from);
    this.clients.set(from, client);
    if (this.clients.size > MAX_CLIENTS) this.clients.delete(this.clients.keys().next().value as string);
    this.uncommitted++;
    await this.host.input({ datagram: { from, hex: toHex(bytes) } });
    this.uncommitted--;
  }

  private warn(cause: string): void {
    if (cause !== this.lastWarning)
      this.host.warn(`TFTP on ${formatEndpoint(this.address.host, this.address.port)}: ${cause}`);
    this.lastWarning = cause;
  }
}
