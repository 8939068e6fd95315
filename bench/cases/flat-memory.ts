import { setTimeout as sleep } from 'node:timers/promises';
import { type Figure, percentile } from '../benchmark';
import { type LiveTwin, Workspace } from '../live-twin';
import { residentMb } from '../usage';

const MINUTES = 5;
const SAMPLES_PER_MINUTE = 30;
/** The first minute, in which V8 sizes its heaps and compiles, is left out of the comparison. */
const MAX_GROWTH_PERCENT = 5;

/** The example plant at `--speed max`. */
export default async function* flatMemory(): AsyncIterable<Figure> {
  const workspace = new Workspace();
  try {
    const twin = await workspace.up('--quiet', '--speed', 'max');
    const minutes: Record<string, number>[] = [];
    while (minutes.length < MINUTES) minutes.push(await medianResidentMb(twin));
    const virtualS = await twin.metric('conductor', 'plctwin_virtual_seconds');
    yield { what: 'pace', value: virtualS / (60 * MINUTES), unit: 'times real time' };
    yield {
      what: 'stored',
      value: await twin.metric('journal', 'plctwin_journal_events_total'),
      unit: 'events',
    };
    for (const name of Object.keys(minutes[0])) {
      const sizes = minutes.map((minute) => minute[name]);
      yield {
        what: `${name} (${sizes.map(Math.round).join(', ')} MB), growth from the second minute to the last`,
        value: 100 * (sizes[MINUTES - 1] / sizes[1] - 1),
        unit: '%',
        atMost: MAX_GROWTH_PERCENT,
      };
    }
  } finally {
    await workspace.close();
  }
}

async function medianResidentMb(twin: LiveTwin): Promise<Record<string, number>> {
  const pids = Object.entries({ up: twin.child.pid as number, ...twin.ready.pids });
  const samples: number[][] = pids.map(() => []);
  while (samples[0].length < SAMPLES_PER_MINUTE) {
    await sleep(60_000 / SAMPLES_PER_MINUTE);
    pids.forEach(([, pid], index) => samples[index].push(residentMb(pid)));
  }
  return Object.fromEntries(pids.map(([name], index) => [name, percentile(samples[index], 0.5)]));
}
