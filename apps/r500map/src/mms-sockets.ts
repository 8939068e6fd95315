import { randomBytes } from 'node:crypto';
import { connect, createServer, type Server, type Socket } from 'node:net';
import {
  type Address,
  MAX_SEND_BYTES,
  type OpenOutsideEnd,
  type OutsideEnd,
  type OutsideHost,
  toHex,
} from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { type MapConfig, SocketEvent, type SocketNews } from '@plctwin/r500map';

/** Above what the module takes, so that it is the module that refuses a surplus client, and says so. */
const MAX_CLIENTS = 128;
/** A peer that leaves this much unread is cut off. */
const MAX_UNSENT_BYTES = 1 << 20;
const LISTEN_AGAIN_MS = 1000;
/** How long a closed socket may take to deliver its last bytes. */
const LINGER_MS = 2000;
/** How long answers still go to a client that has shut its own side. */
const HALF_CLOSED_MS = 250;

export const openMmsSockets: OpenOutsideEnd<MapConfig> = (config, host) =>
  config.listen || config.connections.some((connection) => connection.connect)
    ? new MmsSockets(host, config.listen)
    : undefined;

function hangUp(socket: Socket): void {
  if (socket.bytesWritten === 0) return void socket.destroy();
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.end().unref();
}

/** The TCP connections of one R500MAP. They only move bytes: every protocol layer is inside the device. */
class MmsSockets implements OutsideEnd {
  private readonly sockets = new Map<string, Socket>();
  /** The device outlives this process, so the names of sockets must differ from those of an earlier one. */
  private readonly listener = randomBytes(4).toString('hex');
  private accepted = 0;
  private server?: Server;
  private retry?: NodeJS.Timeout;

  constructor(
    private readonly host: OutsideHost,
    address?: Address,
  ) {
    if (address) this.listen(address);
  }

  committed(event: TwinEvent): void {
    if (!isEvent(event, SocketEvent)) return;
    const order: Parameters<typeof SocketEvent.describe>[0] = event.data;
    const id = order.socket;
    const socket = this.sockets.get(id);
    if (order.action === 'connect') {
      const outgoing = connect(order.port, order.host, () => void this.tell({ id, connected: true }));
      this.attach(id, outgoing);
    } else if (order.action === 'close') {
      this.sockets.delete(id);
      if (socket) hangUp(socket);
    } else if (!socket) {
      void this.tell({ id, closed: 'the socket is gone' });
    } else if (socket.writableLength > MAX_UNSENT_BYTES) {
      socket.destroy(new Error('the partner does not read'));
    } else if (socket.writable) {
      socket.write(Buffer.from(order.hex, 'hex'));
    }
  }

  close(): Promise<void> {
    clearTimeout(this.retry);
    this.server?.close();
    const sockets = [...this.sockets.values()];
    this.sockets.clear();
    for (const socket of sockets) socket.destroy();
    return Promise.resolve();
  }

  private listen({ host, port }: Address): void {
    const server = createServer({ allowHalfOpen: true }, (socket) => {
      const id = `${this.listener}-${++this.accepted}`;
      void this.tell({
        id,
        accepted: `${socket.remoteAddress}:${socket.remotePort}`,
        listener: this.listener,
      });
      this.attach(id, socket);
    });
    let lastWarning = '';
    server.on('error', ({ message }) => {
      if (message !== lastWarning)
        this.host.warn(`cannot listen on ${host}:${port}, and keeps trying: ${message}`);
      lastWarning = message;
      if (!server.listening) this.retry = setTimeout(() => server.listen(port, host), LISTEN_AGAIN_MS);
    });
    server.maxConnections = MAX_CLIENTS;
    this.server = server.listen(port, host);
  }

  private attach(id: string, socket: Socket): void {
    let reason = 'the partner closed the socket';
    let recorded = Promise.resolve();
    this.sockets.set(id, socket);
    socket.setNoDelay(true);
    socket.on('readable', () => (recorded = recorded.then(() => this.record(id, socket))));
    socket.on(
      'error',
      (error: NodeJS.ErrnoException) => (reason = (error.message || String(error.code)).slice(0, 200)),
    );
    socket.on(
      'end',
      () => void recorded.then(() => setTimeout(() => socket.destroy(), HALF_CLOSED_MS).unref()),
    );
    socket.on('close', () => {
      void recorded.then(() => (this.sockets.delete(id) ? this.tell({ id, closed: reason }) : undefined));
    });
  }

  /** What arrives during one commit goes into the next. That gathers a trickle, and holds a flood to the twin's pace. */
  private async record(id: string, socket: Socket): Promise<void> {
    const read = (): Buffer | null => socket.read() as Buffer | null;
    for (let bytes = read(); bytes; bytes = read()) {
      for (let at = 0; at < bytes.length && this.sockets.has(id); at += MAX_SEND_BYTES) {
        await this.tell({ id, hex: toHex(bytes.subarray(at, at + MAX_SEND_BYTES)) });
      }
    }
  }

  private tell(socket: SocketNews): Promise<void> {
    return this.host.input({ socket });
  }
}
