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

export default async function* consoleViews(): AsyncIterable<Figure> {
  const workspace = new Workspace(lightCells(CELLS));
  const browser = await launchChromium();
  try {
    const { ready } = await workspace.up('plant.yaml', '--quiet');
    await eventually(async () => (await fetch(`${ready.http}/readyz`)).ok);
    await sleep(HEAD_START_MS);
    const visitsMs: number[] = [];
    while (visitsMs.length < VISITS) visitsMs.push(await visit(browser, ready.http));
    const what = `first view of ${CELLS} running cells`;
    yield { what: `${what}, the gateway's first visitor`, value: visitsMs[0], unit: 'ms', atMost: 1000 };
    yield {
      what: `${what}, median of later visitors`,
      value: percentile(visitsMs.slice(1), 0.5),
      unit: 'ms',
      atMost: 1000,
    };
  } finally {
    await browser.close();
    await workspace.close();
  }
}

/** With an empty cache, from the start of navigation to the first frame in which every CPU shows RUN. */
async function visit(browser: Browser, url: string): Promise<number> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await sleep(NEW_WINDOW_MS);
  await page.goto(url, { waitUntil: 'commit' });
  const drawnAtMs = await page.waitForFunction(
    (cpus) => document.querySelectorAll('.cpu .status.good').length === cpus && performance.now(),
    CPUS_IN_VIEW,
  );
  const tookMs = Number(await drawnAtMs.jsonValue());
  await page.close();
  return tookMs;
}
