import { isDeepStrictEqual } from 'node:util';
import { freePort } from '@plctwin/servers';
import { type Benchmark, percentile } from '../benchmark';
import { Workspace } from '../live-twin';
import { MmsClient } from '../mms-client';

const CONNECTIONS = 32;
const WARM_UP_MS = 1500;
const MEASURE_MS = 6000;

const valueOf = (n: number): number => 1000 + n;
const each = <T>(make: (n: number) => T): T[] => Array.from({ length: CONNECTIONS }, (_, n) => make(n));

function files(port: number): Record<string, string> {
  const objects = Object.fromEntries(each((n) => [`Word${n}`, { at: `DM10.D${2 * n}`, type: 'unsigned16' }]));
  const set = Object.fromEntries(each((n) => [`DM10.D${2 * n}`, valueOf(n)]));
  const devices = {
    packer: { type: 'cl400', dataModules: { 10: 512 } },
    'packer-map': { type: 'r500map', plc: 'packer', module: 7, listen: port, objects },
  };
  return {
    'plant.yaml': JSON.stringify({ plant: 'bench', devices }),
    'scenario.yaml': JSON.stringify({ steps: [{ at: '10ms', device: 'packer', set }] }),
  };
}

/** Reads its own word again and again, checks each value, and returns how long each read took. */
async function readFor(durationMs: number, client: MmsClient, n: number): Promise<number[]> {
  const expected = { service: 'read', results: [{ kind: 'unsigned', value: valueOf(n) }] };
  const latenciesMs: number[] = [];
  for (const endMs = performance.now() + durationMs; performance.now() < endMs;) {
    const askedMs = performance.now();
    const answer = await client.request({
      service: 'read',
      access: { variables: [{ scope: 'vmd', name: `Word${n}` }] },
    });
    latenciesMs.push(performance.now() - askedMs);
    if (answer.kind !== 'response' || !isDeepStrictEqual(answer.response, expected)) {
      throw new Error(`Connection ${n} got ${JSON.stringify(answer)}`);
    }
  }
  return latenciesMs;
}

/** 32 TCP clients read from a live twin in real time. Each request and each answer is committed to Postgres first. */
const benchmark: Benchmark = async function* () {
  const port = await freePort();
  const workspace = new Workspace(files(port));
  try {
    await workspace.up('plant.yaml', '--scenario', 'scenario.yaml', '--quiet');
    const clients = await Promise.all(each(() => MmsClient.associate(port)));
    await Promise.all(clients.map((client, n) => readFor(WARM_UP_MS, client, n)));
    const startedMs = performance.now();
    const byClient = await Promise.all(clients.map((client, n) => readFor(MEASURE_MS, client, n)));
    const wallS = (performance.now() - startedMs) / 1000;
    for (const client of clients) client.close();
    const latenciesMs = byClient.flat();
    const answered = byClient.filter((reads) => reads.length > 0).length;
    yield {
      what: 'MMS connections reading at once, all answered',
      value: answered,
      unit: 'connections',
      atLeast: CONNECTIONS,
    };
    yield { what: 'MMS reads', value: latenciesMs.length / wallS, unit: 'per second' };
    yield { what: 'MMS read latency, median', value: percentile(latenciesMs, 0.5), unit: 'ms' };
    yield { what: 'MMS read latency, p99', value: percentile(latenciesMs, 0.99), unit: 'ms' };
  } finally {
    await workspace.close();
  }
};

export default benchmark;
