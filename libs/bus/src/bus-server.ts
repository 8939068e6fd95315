import { type MessageHandler, type NatsContext, ServerNats, type WritePacket } from '@nestjs/microservices';
import type { Msg, NatsConnection } from 'nats';
import type { Address, Bus } from './bus';
import { Assembly } from './parts';

/**
 * Nest's NATS transport on the process's own connection. `@MessagePattern(CALL.name)` listens on this service's and
 * shard's subject, and messages travel in parts, without Nest's envelope.
 */
export class BusServer extends ServerNats {
  private readonly requests = new Assembly();

  constructor(
    private readonly bus: Bus,
    private readonly address: Address,
  ) {
    super({
      deserializer: {
        deserialize: (data: unknown, options) => ({ id: 'request', pattern: options?.channel, data }),
      },
    });
  }

  override createNatsClient(): Promise<NatsConnection> {
    return this.bus.connection;
  }

  override addHandler(
    pattern: string,
    handler: MessageHandler,
    isEvent?: boolean,
    extras?: Record<string, unknown>,
  ): void {
    super.addHandler(this.bus.subjectOf(this.address, pattern), handler, isEvent, extras);
  }

  override async handleMessage(channel: string, { subject, reply, data }: Msg): Promise<void> {
    const request = this.requests.add(data);
    if (request) await super.handleMessage(channel, { subject, reply, data: request.value });
  }

  override getPublisher({ reply }: Msg, _id: string, _context: NatsContext): (packet: WritePacket) => void {
    return ({ response, err }) => {
      if (reply && (err || response !== undefined))
        this.bus.answer(reply, err ? { error: String(err) } : { value: response });
    };
  }

  /** The bus itself reports on the connection. */
  override handleStatusUpdates(): Promise<void> {
    return Promise.resolve();
  }

  /** Nest closes its transport before it calls the shutdown hooks, and those still need the connection. */
  override close(): Promise<void> {
    return Promise.resolve();
  }
}
