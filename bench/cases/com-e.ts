import { setTimeout as sleep } from 'node:timers/promises';
import { MS, SECOND } from '@plctwin/kernel';
import { type Benchmark, type Figure, plantFrom, timeRun } from '../benchmark';
import { Workspace } from '../live-twin';

/** Example 1 of the COM-E manual, chapter 10: three controllers with five modules each read 512 bytes from one server. */

const CONTROLLERS = { one: 'cl500', two: 'cl400', three: 'cl500' } as const;
const MODULES = [0, 1, 2, 3, 4];
const CLIENTS = Object.keys(CONTROLLERS).length * MODULES.length;
const SERVER_IP = '142.2.26.1';
const SERVER_SCAN_MS = 70;
const FIRST_LINE = 5;
const RUN_US = 60 * SECOND;
const WARM_UP_MS = 2000;
const MEASURE_MS = 5000;

const hex = (value: number): string => `16#${value.toString(16)}`;
const call = (module: string, ...parameters: (string | number)[]): string =>
  [`CM -${module},${parameters.length}`, ...parameters.map((value, at) => `P${at} W ${value}`)].join('\n');

/** Each module reads DM 12 into a data module of its own, at the server's end of program or in STOP. */
function jobBlocks(block: number): string {
  const jobs = MODULES.flatMap((n) => [
    ...[0, (n << 8) | 1, n, 0x4500, 0x4444, 30 + n, block, 0, 12, 0xf0, 0, 512, 0x05ff].map(
      (word, at) => `${32 * n + 2 * at} UINT ${hex(word)}`,
    ),
    `${32 * n + 26} ISTRING "${SERVER_IP}"`,
  ]);
  return ['LENGTH=512', ...jobs].join('\n');
}

/** Issues each job again in the scan that finds it ended. */
const CLIENT_CYCLE = MODULES.map(
  (n) => `${call('R5CON', hex((n << 8) | 1), n, 'M0', 'M2', 'M4')}
L W M2,A
A W 16#FF00,A
CPLA W 16#0100,A
JPZ busy${n}
CPLA W 16#0200,A
JPZ busy${n}
${call('R5REQ', hex(0x44), 20, 0, 1 << n, 'M6', 'M8')}
busy${n}:`,
).join('\n');

function files(): Record<string, string> {
  const devices: Record<string, object> = {
    server: {
      type: 'cl400',
      scan: `${SERVER_SCAN_MS}ms`,
      program: { OM1: 'count.il' },
      dataModules: { 12: 512 },
    },
    'server-eth': { type: 'com-e', plc: 'server', module: FIRST_LINE, ip: SERVER_IP },
  };
  const program = { OM1: 'cycle.il', OM5: 'start.il', OM7: 'start.il' };
  Object.entries(CONTROLLERS).forEach(([plc, type], subnet) => {
    const targets = Object.fromEntries(MODULES.map((n) => [30 + n, 512]));
    devices[plc] = { type, program, dataModules: { 20: `${type}.dm`, ...targets } };
    for (const n of MODULES)
      devices[`${plc}-eth${n}`] = {
        type: 'com-e',
        plc,
        module: FIRST_LINE + n,
        ip: `142.2.${subnet}.${n + 1}`,
      };
  });
  const ends = Object.keys(devices).filter((name) => name.includes('eth'));
  return {
    'plant.yaml': JSON.stringify({ plant: 'bench', devices, links: { lan: { type: 'ethernet', ends } } }),
    'count.il': 'CM DM12\nL W D510,A\nINC W A,1\nT W A,D510\nEP',
    'cycle.il': `${CLIENT_CYCLE}\nEP`,
    'start.il': `${call('R5INIT', ...MODULES.map((n) => FIRST_LINE + n), 'M10')}\nEP`,
    'cl400.dm': jobBlocks(0xf0),
    'cl500.dm': jobBlocks(0),
  };
}

/** Each client must have been served in each scan of the server, but for the start and the end. */
function checkReads(reads: number, spanUs: number): void {
  const expected = CLIENTS * Math.floor((spanUs - 500 * MS) / (SERVER_SCAN_MS * MS));
  if (reads < expected) throw new Error(`Only ${reads} reads of ${expected} were made`);
}

function inOneProcess(): Figure[] {
  const { counts, simulation, timesRealTime, wallS } = timeRun(plantFrom(files()), RUN_US);
  const lastWord = (plc: string, dm: number): number =>
    Number(simulation.model(plc).read?.(`DM${dm}.D510`, RUN_US).value);
  const copies = Object.keys(CONTROLLERS).flatMap((plc) => MODULES.map((n) => lastWord(plc, 30 + n)));
  if (copies.some((copy) => lastWord('server', 12) - copy > 2))
    throw new Error(`Stale copies: ${copies.join(' ')}`);
  const reads = counts.get('job.result') ?? 0;
  checkReads(reads, RUN_US);
  return [
    { what: `${CLIENTS} BUEP-E clients, in run`, value: timesRealTime, unit: 'times real time', atLeast: 20 },
    { what: 'reads of 512 bytes, in run', value: reads / wallS, unit: 'per second' },
  ];
}

async function throughServices(): Promise<Figure> {
  const workspace = new Workspace(files());
  try {
    const twin = await workspace.up('plant.yaml', '--speed', 'max', '--quiet');
    const sample = async (afterMs: number): Promise<{ virtualS: number; wallS: number }> => {
      await sleep(afterMs);
      return {
        virtualS: await twin.metric('conductor', 'plctwin_virtual_seconds'),
        wallS: performance.now() / 1000,
      };
    };
    const [from, to] = [await sample(WARM_UP_MS), await sample(MEASURE_MS)];
    await twin.stop();
    const results = await workspace.json('events', 'latest', '--type', 'job.result');
    const storedUs = results.at(-1)?.t ?? 0;
    checkReads(results.filter(({ data }) => data.error === 0).length, storedUs);
    // Virtual time runs a little ahead of the journal, and only what was stored counts.
    const value = (Math.min(to.virtualS, storedUs / SECOND) - from.virtualS) / (to.wallS - from.wallS);
    return {
      what: `${CLIENTS} BUEP-E clients, through the services`,
      value,
      unit: 'times real time',
      atLeast: 1,
    };
  } finally {
    await workspace.close();
  }
}

const benchmark: Benchmark = async function* () {
  yield* inOneProcess();
  yield await throughServices();
};

export default benchmark;
