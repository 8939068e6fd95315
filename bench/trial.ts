import { setTimeout as sleep } from 'node:timers/promises';
import type { Figure } from './benchmark';
import { type Files, Workspace } from './live-twin';
import { cpuSeconds, totalMb } from './usage';

const WARM_UP_S = 10;
const MEASURE_S = 20;
/** A plant holds real time if its hindmost cell is never further behind than this, and its MES neither. */
export const MAX_LAG_S = 1;

export interface Trial {
  readonly worstLagS: number;
  readonly cores: number;
  readonly memoryMb: number;
  readonly eventsPerS: number;
}

/** Runs a plant in real time through all services and both servers. It must make at least that many events. */
export async function tryRealTime(files: Files, leastEventsPerS: number): Promise<Trial> {
  const workspace = new Workspace(files);
  try {
    const twin = await workspace.up('plant.yaml', '--quiet');
    const stored = (): Promise<number> => twin.metric('journal', 'plctwin_journal_events_total');
    await sleep(WARM_UP_S * 1000);
    const before = { events: await stored(), cpuS: cpuSeconds(twin), ms: performance.now() };
    let worstLagS = 0;
    while (performance.now() - before.ms < MEASURE_S * 1000) {
      await sleep(500);
      worstLagS = Math.max(worstLagS, await twin.metric('conductor', 'plctwin_lag_seconds'));
    }
    const wallS = (performance.now() - before.ms) / 1000;
    const events = await stored();
    const eventsPerS = (events - before.events) / wallS;
    const unpublished = events - (await twin.metric('gateway', 'plctwin_published_events_total'));
    worstLagS = Math.max(worstLagS, unpublished / eventsPerS);
    if (worstLagS <= MAX_LAG_S && eventsPerS < leastEventsPerS)
      throw new Error(`Only ${eventsPerS} events a second were stored`);
    return {
      worstLagS,
      eventsPerS,
      cores: (cpuSeconds(twin) - before.cpuS) / wallS,
      memoryMb: totalMb(twin),
    };
  } finally {
    await workspace.close();
  }
}

/** Tries rising numbers of cells until one does not hold real time. `target` is the number that must. */
export async function* climb(
  kind: string,
  counts: readonly number[],
  target: number,
  trial: (count: number) => Promise<Trial>,
): AsyncGenerator<Figure> {
  let most = 0;
  for (const count of counts) {
    const { worstLagS, cores, memoryMb, eventsPerS } = await trial(count);
    const what = `${count} ${kind} cells`;
    yield {
      what: `${what}, worst lag`,
      value: worstLagS,
      unit: 's',
      atMost: count === target ? MAX_LAG_S : undefined,
    };

    yield { what: `${what}, processor`, value: cores, unit: 'cores' };
    yield {
      what: `${what}, memory`,
      value: memoryMb,
      unit: 'MB',
      atMost: count === target ? 2000 : undefined,
    };
    yield { what: `${what}, events`, value: eventsPerS, unit: 'a second' };
    if (worstLagS > MAX_LAG_S) break;
    most = count;
  }
  yield {
    what: `most ${kind} cells that held real time, of ${counts.join(', ')}`,
    value: most,
    unit: 'cells',
    atLeast: target,
  };
}
