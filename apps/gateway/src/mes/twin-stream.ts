import { eventSubject, LIVE_PREFIX, type MesMessage, STREAM } from '@plctwin/bus';
import { EVENT_TYPES, type Plant } from '@plctwin/plant';
import { type JetStreamManager, type NatsConnection, type NatsError, StorageType } from 'nats';
import * as z from 'zod';
import type { GatewayEnvironment } from '../environment';

const TIMEOUT_MS = 3000;
const LOOKUPS_AT_ONCE = 50;
/** JetStream's error codes. */
const STREAM_NOT_FOUND = 10_059;
const NO_MESSAGE_FOUND = 10_037;
const WRONG_LAST_MESSAGE_ID = 10_070;

const placeSchema = z.object({ run: z.string(), cell: z.string(), seq: z.int() });

/** JetStream has answered, and will not store a message: its disk is full, for example. */
export class StreamRefusal extends Error {}

export const RETAINED_TYPES: readonly string[] = [...EVENT_TYPES.values()]
  .filter((e) => e.retained)
  .map((e) => e.type);

/** The JetStream stream TWIN. It is a view of the journal, and itself says how far it has been filled. */
export class TwinStream {
  private constructor(
    private readonly client: NatsConnection,
    private readonly manager: JetStreamManager,
  ) {}

  /** Nothing expires by age, so every subject keeps its last value. */
  static async open(client: NatsConnection, environment: GatewayEnvironment): Promise<TwinStream> {
    const manager = await client.jetstreamManager({ timeout: TIMEOUT_MS, checkAPI: false });
    const config = {
      subjects: RETAINED_TYPES.map((type) => eventSubject(LIVE_PREFIX, '*', '*', type, '*')),
      max_msgs_per_subject: environment.PLCTWIN_STREAM_PER_SUBJECT,
      max_bytes:
        environment.PLCTWIN_STREAM_MAX_MB === undefined ? -1 : environment.PLCTWIN_STREAM_MAX_MB * 2 ** 20,
      num_replicas: environment.PLCTWIN_STREAM_REPLICAS,
      allow_direct: true,
    };
    await manager.streams.update(STREAM, config).catch((error: unknown) => {
      if (codeOf(error) !== STREAM_NOT_FOUND) throw error;
      return manager.streams.add({ ...config, name: STREAM, storage: StorageType.File, deny_delete: true });
    });
    return new TwinStream(client, manager);
  }

  /** By cell, the seq of the last event of this run that the stream holds. */
  async filledThrough(plant: Plant, run: string): Promise<Map<string, number>> {
    const through = new Map<string, number>();
    const devices = [...plant.devices.values()].filter(({ type }) =>
      type.events.some(({ retained }) => retained),
    );
    while (devices.length > 0) {
      const lookups = devices
        .splice(0, LOOKUPS_AT_ONCE)
        .map(({ name }) => this.lastOn(`${LIVE_PREFIX}.${plant.name}.${name}.>`));
      for (const last of await Promise.all(lookups)) {
        if (last?.run === run) through.set(last.cell, Math.max(last.seq, through.get(last.cell) ?? 0));
      }
    }
    return through;
  }

  /**
   * Publishes a message that may only be stored straight after `previous`. Many can so be in flight, and one that is
   * lost leaves no gap: those behind it are refused. False if it was refused for that reason.
   */
  async append(
    { subject, payload, headers, id }: MesMessage,
    previous: MesMessage | undefined,
  ): Promise<boolean> {
    headers.set('Nats-Msg-Id', id);
    if (previous) headers.set('Nats-Expected-Last-Msg-Id', previous.id);
    else headers.delete('Nats-Expected-Last-Msg-Id');
    const ack = await this.client.request(subject, payload, { headers, timeout: TIMEOUT_MS });
    const { error } = ack.json<{ error?: { err_code: number; description: string } }>();
    if (error && error.err_code !== WRONG_LAST_MESSAGE_ID)
      throw new StreamRefusal(`JetStream: ${error.description}`);
    return !error;
  }

  /** NATS lets an operator have the server's answers sent to any subject, so what is last may be no event. */
  private async lastOn(subject: string): Promise<z.output<typeof placeSchema> | undefined> {
    try {
      const message = await this.manager.streams.getMessage(STREAM, { last_by_subj: subject });
      return placeSchema.safeParse(JSON.parse(message.string())).data;
    } catch (error) {
      if (error instanceof SyntaxError || codeOf(error) === NO_MESSAGE_FOUND) return undefined;
      throw error;
    }
  }
}

function codeOf(error: unknown): number | undefined {
  return (error as NatsError).api_error?.err_code;
}
