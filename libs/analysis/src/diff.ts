import type { TwinEvent } from '@plctwin/kernel';
import { firstDifference } from '@plctwin/store';
import type { Comparison } from './answers';
import { CellCursor } from './cursor';
import { breathe, type Effort, partOf } from './effort';
import type { StoredRun } from './stored-run';

const EVENTS_PER_QUERY = 100_000;

type Parting = Comparison['partings'][number];

/** Where the records of two runs first part in each cell, and which tags end differently. */
export async function diffRuns(a: StoredRun, b: StoredRun, effort: Effort = {}): Promise<Comparison> {
  const cells = [...new Set([a, b].flatMap(({ summary }) => summary.cells.map(({ cell }) => cell)))];
  const partings: Parting[] = [];
  const tags: Comparison['tags'] = [];
  for (const [place, cell] of cells.entries()) {
    const parting = await partingIn(a, b, cell, partOf(effort, place, cells.length));
    if (!parting) continue;
    partings.push(parting);
    const [endA, endB] = await Promise.all(
      [a, b].map((run) => lastTags(run, cell, { signal: effort.signal })),
    );
    for (const [key, { device, name }] of new Map([...endA, ...endB])) {
      const tag = { device, name, a: endA.get(key)?.value ?? null, b: endB.get(key)?.value ?? null };
      if (tag.a !== tag.b) tags.push(tag);
    }
  }
  return {
    runs: [a.summary.id, b.summary.id],
    ends: [a.summary.endUs, b.summary.endUs],
    identical: partings.length === 0,
    partings: partings.sort((x, y) => x.t - y.t),
    tags,
  };
}

async function partingIn(
  a: StoredRun,
  b: StoredRun,
  cell: string,
  effort: Effort,
): Promise<Parting | undefined> {
  const counts = [a, b].map(({ summary }) => summary.cells.find((head) => head.cell === cell)?.seq ?? 0);
  const common = Math.min(...counts);
  let seq: number | undefined;
  for (let afterSeq = 0; seq === undefined && afterSeq < common; afterSeq += EVENTS_PER_QUERY) {
    const range = { cell, afterSeq, throughSeq: Math.min(common, afterSeq + EVENTS_PER_QUERY) };
    seq = await firstDifference(a.store.database, [a.summary.id, b.summary.id], range);
    await breathe(effort, range.throughSeq / common);
  }
  if (seq === undefined && counts[0] === counts[1]) return undefined;
  seq ??= common + 1;
  const range = { cell, afterSeq: seq - 1, throughSeq: seq };
  const [[inA], [inB]] = await Promise.all<Partial<TwinEvent[]>>(
    [a, b].map(({ store, summary }) => store.events.page(summary.id, range)),
  );
  return { cell, seq, t: Math.min(inA?.t ?? Infinity, inB?.t ?? Infinity), a: inA ?? null, b: inB ?? null };
}

interface TagValue {
  readonly device: string;
  readonly name: string;
  readonly value: number | null;
}

/** From the state at the end, since a tag's last event may lie anywhere in the record. */
async function lastTags(run: StoredRun, cell: string, effort: Effort): Promise<Map<string, TagValue>> {
  const tags = new Map<string, TagValue>();
  if (!run.summary.cells.some((head) => head.cell === cell && head.committedUs > 0)) return tags;
  await new CellCursor(run, cell).at(
    'head',
    ({ devices }) => {
      for (const [device, { program }] of devices)
        for (const [name, value] of program?.tags() ?? [])
          tags.set(`${device}:${name}`, { device, name, value });
    },
    effort,
  );
  return tags;
}
