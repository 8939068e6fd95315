import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, Page } from 'playwright-core';
import { type Figure, percentile } from '../benchmark';
import { launchChromium } from '../browser';
import { lightCells } from '../light-cells';
import { eventually, Workspace } from '../live-twin';

const CELLS = 100;
/** The plant runs this long before anybody looks, so that the gateway has to find its state. */
const HEAD_START_MS = 10_000;
const VISITS = 7;
/** What the first page of the diagram holds. */
const CPUS_IN_VIEW = 12;

export default async function* consoleViews(): AsyncIterable<Figure> {
  const workspace = new Workspace(lightCells(CELLS));
  const browser = await launchChromium();
  try {
    const { ready } = await workspace.up('plant.yaml', '--quiet');
    await eventually(async () => (await fetch(`${ready.http}/readyz`)).ok);
    await sleep(HEAD_START_MS);
    const isDrawn = (page: Page): Promise<void> =>
      page
        .locator('.cpu .status.good')
        .nth(CPUS_IN_VIEW - 1)
        .waitFor();
    const visitsMs: number[] = [];
    while (visitsMs.length < VISITS) visitsMs.push(await visit(browser, ready.http, isDrawn));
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

/** From entering the address, with an empty cache, until the page shows what was asked for. */
async function visit(browser: Browser, url: string, isDrawn: (page: Page) => Promise<void>): Promise<number> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const startedMs = performance.now();
  await page.goto(url, { waitUntil: 'commit' });
  await isDrawn(page);
  const tookMs = performance.now() - startedMs;
  await page.close();
  return tookMs;
}
