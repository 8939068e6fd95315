import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser } from 'playwright-core';
import { type Figure, percentile } from '../benchmark';
import { launchChromium } from '../browser';
import { lightCells } from '../light-cells';
import { eventually, Workspace } from '../live-twin';

/** In the page. */
declare const document: { querySelectorAll(selector: string): { length: number } };

const CELLS = 100;
/** The plant runs this long before anybody looks, so that the gateway has to find its state. */
const HEAD_START_MS = 10_000;
const VISITS = 7;
/** Chromium is busy with a new window's own parts for about this long. A user's window is already open. */
const NEW_WINDOW_MS = 1500;
/** What the first page of the diagram holds. */
const CPUS_IN_VIEW = 12;

/** From the start of navigation, with an empty cache. */
interface Visit {
  readonly drawnMs: number;
  readonly filledMs: number;
}

export default async function* consoleViews(): AsyncIterable<Figure> {
  const workspace = new Workspace(lightCells(CELLS));
  const browser = await launchChromium();
  try {
    const { ready } = await workspace.up('plant.yaml', '--quiet');
    await eventually(async () => (await fetch(`${ready.http}/readyz`)).ok);
    await sleep(HEAD_START_MS);
    const visits: Visit[] = [];
    while (visits.length < VISITS) visits.push(await visit(browser, ready.http));
    const [first, ...later] = visits;
    for (const [key, what] of [
      ['drawnMs', 'diagram drawn'],
      ['filledMs', 'with every state filled in'],
    ] as const) {
      const median = percentile(
        later.map((one) => one[key]),
        0.5,
      );
      const figure = { unit: 'ms', atMost: 1000 };
      yield { ...figure, what: `${CELLS} running cells, ${what}, median visit`, value: median };
      yield {
        ...figure,
        what: `${CELLS} running cells, ${what}, first visit to a new gateway`,
        value: first[key],
      };
    }
  } finally {
    await browser.close();
    await workspace.close();
  }
}

async function visit(browser: Browser, url: string): Promise<Visit> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await sleep(NEW_WINDOW_MS);
  await page.goto(url, { waitUntil: 'commit' });
  const firstFrameWith = async (selector: string): Promise<number> => {
    const atMs = await page.waitForFunction(
      (wanted) => document.querySelectorAll(wanted.selector).length === wanted.count && performance.now(),
      { selector, count: CPUS_IN_VIEW },
    );
    return Number(await atMs.jsonValue());
  };
  const [drawnMs, filledMs] = await Promise.all(['.cpu', '.cpu .status.good'].map(firstFrameWith));
  await page.close();
  return { drawnMs, filledMs };
}
