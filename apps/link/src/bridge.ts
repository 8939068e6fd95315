import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { fromHex, type OutsideHost, toHex } from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { type OutsideAction, SerialRxEvent } from '@plctwin/peripherals';
import { SerialTxEvent } from '@plctwin/protocols';
import { Telnet } from './telnet';

/** The peer is not read while this many of its bytes wait for the line. */
export const INBOUND_BYTES = 1024;
/** What the peer has not taken is dropped past this many bytes. */
export const OUTBOUND_BYTES = 64 * 1024;
const RETRY_MS = { first: 100, last: 2000 };

/** Joins a device on a simulated cable to one real stream after another, with bounded buffers both ways. */
export class Bridge {
  private peer: { stream: Duplex; telnet: Telnet } | undefined;
  private waitingBytes = 0;
  private readonly onRoom: (() => void)[] = [];
  private lastWarning = '';
  private readonly closing = new AbortController();

  constructor(private readonly host: OutsideHost) {
    // After a crash of this service, the device still knows the old connection.
    void this.record({ connection: 'down' });
  }

  get closed(): boolean {
    return this.closing.signal.aborted;
  }

  committed(event: TwinEvent): void {
    if (isEvent(event, SerialRxEvent)) this.peer?.telnet.send(fromHex(event.data.hex));
    // A burst takes all that was waiting.
    if (isEvent(event, SerialTxEvent)) this.makeRoom();
  }

  /** Carries a stream in place of any earlier one, until the peer has no more to send. Never rejects. */
  async carry(stream: Duplex, telnet = new Telnet(false, this.writerTo(stream))): Promise<void> {
    if (this.closed) return void stream.destroy();
    this.peer?.stream.destroy();
    this.peer = { stream, telnet };
    this.lastWarning = '';
    stream.on('error', (error) => this.warn(`the connection failed: ${error.message}`));
    stream.once('close', () => this.release(stream));
    void this.record({ connection: 'up' });
    try {
      for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
        await this.feed(telnet.receive(chunk as Buffer), stream);
      }
    } catch {
      // A failure has been reported above, and any other early end is our own doing.
    }
  }

  writerTo(stream: Duplex): (bytes: Uint8Array) => void {
    return (bytes) => {
      if (stream.writableLength + bytes.length > OUTBOUND_BYTES) {
        this.warn('the peer does not read, so characters for it are dropped');
      } else if (stream.writable) stream.write(bytes);
    };
  }

  /** Runs a connection again whenever it fails or ends, until the bridge is closed. */
  async keepTrying(what: string, attempt: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const { signal } = this.closing;
    for (let delayMs = RETRY_MS.first; !this.closed; delayMs = Math.min(2 * delayMs, RETRY_MS.last)) {
      const startedMs = Date.now();
      await attempt(signal).catch((error: Error & { code?: string }) =>
        this.warn(`cannot ${what}: ${error.message || error.code}; trying again`),
      );
      if (Date.now() - startedMs > RETRY_MS.last) delayMs = RETRY_MS.first;
      await sleep(delayMs, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Says a thing once, not at every attempt. */
  warn(message: string): void {
    if (!this.closed && message !== this.lastWarning) this.host.warn(message);
    this.lastWarning = message;
  }

  close(): void {
    this.closing.abort();
    this.peer?.stream.destroy();
    this.makeRoom();
  }

  private async feed(bytes: Uint8Array, stream: Duplex): Promise<void> {
    for (let at = 0; at < bytes.length; at += INBOUND_BYTES) {
      while (this.waitingBytes >= INBOUND_BYTES && !stream.destroyed) {
        await new Promise<void>((resolve) => this.onRoom.push(resolve));
      }
      if (this.waitingBytes >= INBOUND_BYTES) return;
      const piece = bytes.subarray(at, at + INBOUND_BYTES);
      this.waitingBytes += piece.length;
      await this.record({ send: { hex: toHex(piece) } });
    }
    // A flood of telnet commands holds no data, and must not keep the service from its other work.
    await nextTurn();
  }

  private makeRoom(): void {
    this.waitingBytes = 0;
    this.wakeReaders();
  }

  private wakeReaders(): void {
    for (const resolve of this.onRoom.splice(0)) resolve();
  }

  private release(stream: Duplex): void {
    this.wakeReaders();
    if (this.peer?.stream !== stream) return;
    this.peer = undefined;
    void this.record({ connection: 'down' });
  }

  private async record(action: OutsideAction): Promise<void> {
    if (!this.closed) await this.host.input(action);
  }
}
