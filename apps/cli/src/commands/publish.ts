import { setImmediate as nextTurn } from 'node:timers/promises';
import { openRecord, type Outlet, publishRun, selectionOf, type WrittenSelection } from '@plctwin/analysis';
import { connectionOptions, messageOf, natsEnvironment, readEnvironment, REPLAY_PREFIX } from '@plctwin/bus';
import { BadInput } from '@plctwin/device-kit';
import { EmbeddedNats, withoutPassword } from '@plctwin/servers';
import { connect, type NatsConnection, NatsError } from 'nats';
import { printResult } from '../output';
import { withProgress } from '../progress';
import { DEFAULT_DATA, noteIfCutOff, type StoreOptions, withStore } from '../stored';

const CONNECT_TIMEOUT_MS = 5000;

export interface PublishOptions extends StoreOptions, WrittenSelection {
  readonly speed?: number | 'max';
}

export function publish(reference: string, options: PublishOptions): Promise<void> {
  return withStore(options, async (store) => {
    const record = await openRecord(store, reference);
    const selection = await selectionOf(record, options);
    const { id, plant } = record.summary;
    const subjects = `${REPLAY_PREFIX}.${plant}.>`;
    const events = await withNats(options, async (client, nats) => {
      await printResult(
        options,
        { type: 'publishing', run: id, nats, subjects },
        `Publishing run ${id} on ${subjects} at ${nats}`,
      );
      return withProgress('Publishing', (effort) =>
        publishRun(record, selection, options.speed ?? 1, outletOf(client), effort),
      );
    });
    await printResult(options, { type: 'published', run: id, events }, `Published ${events} events.`);
    noteIfCutOff(record.summary);
  });
}

/** The server at NATS_URL, or else that of the twin in the data folder. A lost connection ends it: events would be missing. */
async function withNats<T>(
  { data = DEFAULT_DATA }: StoreOptions,
  work: (client: NatsConnection, url: string) => Promise<T>,
): Promise<T> {
  const variables = process.env.NATS_URL ? process.env : EmbeddedNats.operatorLogin(data);
  if (!variables)
    throw new BadInput(
      `there is no NATS to publish on; set NATS_URL, or have "plctwin up" running in ${data}`,
    );
  const environment = readEnvironment(natsEnvironment, variables);
  const url = withoutPassword(environment.NATS_URL);
  const refusal = (error: unknown): BadInput =>
    new BadInput(`cannot publish on NATS at ${url}: ${messageOf(error)}`);
  const client = await connect({
    ...connectionOptions(environment),
    name: 'plctwin-replay',
    reconnect: false,
    timeout: CONNECT_TIMEOUT_MS,
  }).catch((error: unknown) => Promise.reject(refusal(error)));
  try {
    return await work(client, url);
  } catch (error) {
    throw error instanceof NatsError ? refusal(error) : error;
  } finally {
    await client.close();
  }
}

/** A server tells of a missing permission only on the side, and before it answers the next flush. */
function outletOf(client: NatsConnection): Outlet {
  let denied: NatsError | undefined;
  void (async (): Promise<void> => {
    for await (const { permissionContext } of client.status())
      if (permissionContext)
        denied ??= new NatsError(`this user may not publish on ${permissionContext.subject}`, 'denied');
  })();
  return {
    send({ subject, payload, headers }): void {
      if (denied) throw denied;
      client.publish(subject, payload, { headers });
    },
    async flush(): Promise<void> {
      await client.flush();
      await nextTurn();
      if (denied) throw denied;
    },
  };
}
