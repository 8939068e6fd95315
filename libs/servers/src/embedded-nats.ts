import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIVE_PREFIX, REPLAY_PREFIX, STREAM } from '@plctwin/bus';
import { endWithThisProcess, Supervised } from './child';
import { DataFolder } from './data-folder';
import { freePort } from './free-port';
import { natsBinary } from './nats-binary';

const DEFAULT_PORT = 4222;
export const SERVICES_USER = 'services';

/** An operator sends commands and reads the stream, but can neither publish an event nor change the stream. */
export const OPERATOR_PERMISSIONS = {
  publish: [
    'cmd.>',
    '$JS.API.INFO',
    '$JS.API.STREAM.NAMES',
    '$JS.API.STREAM.LIST',
    ...[
      'STREAM.INFO',
      'STREAM.MSG.GET',
      'DIRECT.GET',
      'CONSUMER.CREATE',
      'CONSUMER.NAMES',
      'CONSUMER.LIST',
    ].map((call) => `$JS.API.${call}.${STREAM}`),
    ...[
      'DIRECT.GET',
      'CONSUMER.CREATE',
      'CONSUMER.DURABLE.CREATE',
      'CONSUMER.INFO',
      'CONSUMER.DELETE',
      'CONSUMER.MSG.NEXT',
    ].map((call) => `$JS.API.${call}.${STREAM}.>`),
    '$JS.ACK.>',
    '$JS.FC.>',
    `${REPLAY_PREFIX}.>`,
  ],
  subscribe: [`${LIVE_PREFIX}.>`, `${REPLAY_PREFIX}.>`, '_INBOX.>'],
};
export const SUBSCRIBER_PERMISSIONS = { publish: { deny: ['>'] }, subscribe: [`${LIVE_PREFIX}.>`] };

/** Starts a NATS server. `ready` resolves when it takes clients. */
export function spawnNats(
  binary: string,
  args: readonly string[],
): { child: ChildProcess; ready: Promise<void>; output: () => string } {
  const child = spawn(binary, args, { detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
  endWithThisProcess(child);
  let output = '';
  const ready = new Promise<void>((resolve) => {
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-2000);
      if (text.includes('Server is ready')) resolve();
    });
  });
  return { child, ready, output: () => output };
}

/** A real NATS server with JetStream, on loopback. */
export class EmbeddedNats {
  readonly process: Supervised;
  private port: number | undefined;

  constructor(
    private readonly folder: DataFolder,
    onRestart: (name: string, pid: number) => void,
  ) {
    const launch = async (isRestart: boolean): Promise<ReturnType<typeof spawnNats>> => {
      const binary = await natsBinary(folder.path);
      if (!isRestart) this.port = await freePort(this.port === undefined ? DEFAULT_PORT : undefined);
      return spawnNats(binary, [
        '--config',
        folder.write('nats.conf', JSON.stringify(this.configuration(), null, 2)),
      ]);
    };
    this.process = new Supervised('nats', launch, onRestart);
  }

  /** The operator's way into the server of a data folder, as environment variables; undefined unless it is running. */
  static operatorLogin(data: string): NodeJS.ProcessEnv | undefined {
    try {
      process.kill(Number(readFileSync(join(data, 'nats.pid'), 'utf8')) || NaN, 0);
      const { listen } = JSON.parse(readFileSync(join(data, 'nats.conf'), 'utf8')) as { listen: string };
      return {
        NATS_URL: `nats://${listen}`,
        NATS_USER: 'operator',
        NATS_PASSWORD: new DataFolder(data).secrets.token,
      };
    } catch {
      return undefined;
    }
  }

  get url(): string {
    return `nats://127.0.0.1:${this.port}`;
  }

  private configuration(): object {
    const { token, natsServices } = this.folder.secrets;
    return {
      listen: `127.0.0.1:${this.port}`,
      pid_file: this.folder.file('nats.pid'),
      jetstream: { store_dir: this.folder.file('nats') },
      // A subscriber that does not read is cut off before it can hold up a publisher for long.
      write_deadline: '2s',
      no_auth_user: 'subscriber',
      authorization: {
        timeout: 10,
        users: [
          { user: SERVICES_USER, password: natsServices },
          { user: 'operator', password: token, permissions: OPERATOR_PERMISSIONS },
          { user: 'subscriber', permissions: SUBSCRIBER_PERMISSIONS },
        ],
      },
    };
  }
}
