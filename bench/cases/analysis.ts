import { join, resolve } from 'node:path';
import type { Cause, RunInfo } from '@plctwin/analysis';
import { nextRandom } from '@plctwin/kernel';
import { accessStore } from '@plctwin/servers';
import type { Figure } from '../benchmark';
import { Workspace } from '../live-twin';

const DAY_S = 24 * 3600;
const SEEKS = 12;
const WHYS = 4;
const FACTORY = resolve('examples/factory');
const REPORT_PEAK = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

interface Cost {
  readonly wallS: number;
  readonly peakMb: number;
}

/**
 * The example factory, one cell of four controllers, stored for a day and for a tenth of one. Each figure is that of
 * a whole command, from the start of its process, with Postgres already running.
 */
export default async function* analysis(): AsyncIterable<Figure> {
  const workspace = new Workspace(
    {},
    { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(REPORT_PEAK)}` },
  );
  const access = await accessStore(join(workspace.path, '.plctwin'), undefined);
  try {
    for (const lengthS of [DAY_S / 10, DAY_S]) yield* measure(workspace, lengthS);
  } finally {
    await access.close();
    await workspace.close();
  }
}

async function* measure(workspace: Workspace, lengthS: number): AsyncIterable<Figure> {
  const files = [join(FACTORY, 'plant.yaml'), '--scenario', join(FACTORY, 'scenario.yaml')];
  const stored = await timed(workspace, 'run', ...files, '--until', `${lengthS}s`, '--store');
  const { events } = (await workspace.json<RunInfo>('runs')).at(-1) as RunInfo;
  const run = `${lengthS / 3600} h`;
  yield {
    what: `${run}, ${events} events: run --store`,
    value: lengthS / stored.wallS,
    unit: 'times real time',
  };

  const random = { seed: 8 };
  const anyTime = (): string => `${Math.floor((60 + nextRandom(random) * (lengthS - 60)) * 1e6)}us`;
  const seeks: Cost[] = [];
  for (let n = 0; n < SEEKS; n++) seeks.push(await timed(workspace, 'replay', 'latest', '--at', anyTime()));
  yield* worst(`${run}: replay --at, worst of ${SEEKS}`, seeks, 1);

  const recent: Cost[] = [];
  for (let n = 0; n < WHYS; n++)
    recent.push(await story(workspace, 'warehouse:DM1.D0', anyTime(), 'palletiser'));
  yield* worst(`${run}: why, across controllers, worst of ${WHYS}`, recent, 2);
  // The scenario's incident, in the first minute, is the last change of this output.
  yield* worst(
    `${run}: why, for a change ${run} back`,
    [await story(workspace, 'filler:Q 32.3', 'end', 'palletiser')],
    2,
  );

  const replay = await timed(workspace, 'replay', 'latest');
  yield {
    what: `${run}: replay with comparison`,
    value: lengthS / replay.wallS,
    unit: 'times real time',
    atLeast: 1000,
  };
  yield { what: '  its memory', value: replay.peakMb, unit: 'MB', atMost: 500 };
}

async function story(workspace: Workspace, operand: string, at: string, reaching: string): Promise<Cost> {
  const result = await timed(workspace, 'why', 'latest', operand, '--at', at, '--json');
  const causes = result.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as Cause);
  if (!causes.some(({ device }) => device === reaching))
    throw new Error(`The story of ${operand} does not reach ${reaching}`);
  return result;
}

async function timed(workspace: Workspace, ...args: string[]): Promise<Cost & { stdout: string }> {
  const startedMs = performance.now();
  const { status, stdout, stderr } = await workspace.plctwin(...args);
  const wallS = (performance.now() - startedMs) / 1000;
  if (status !== 0) throw new Error(`plctwin ${args.join(' ')} exited with ${status}: ${stderr}`);
  return { wallS, peakMb: Number(/^peak (\d+)$/m.exec(stderr)?.[1]) / 1024, stdout };
}

function* worst(what: string, costs: readonly Cost[], atMost: number): Iterable<Figure> {
  yield { what, value: Math.max(...costs.map(({ wallS }) => wallS)), unit: 's', atMost };
  yield {
    what: '  its memory',
    value: Math.max(...costs.map(({ peakMb }) => peakMb)),
    unit: 'MB',
    atMost: 500,
  };
}
