import { BadInput, formatDuration, parseDuration, suggestion } from '@plctwin/device-kit';
import type { TwinEvent } from '@plctwin/kernel';
import { describeEvent, EVENT_TYPES } from '@plctwin/plant';
import type { EventFilter, RunSummary, Store } from '@plctwin/store';
import { namedDevice, openRun } from '../stored-run';
import { parseTime } from '../times';

/** A run as the store holds it. Reading it needs no model, so it opens whichever version wrote it. */
export interface RunRecord {
  readonly store: Store;
  readonly summary: RunSummary;
}

/** Both instants are included. */
export interface Span {
  readonly fromUs?: number;
  readonly toUs?: number;
}

export interface Selection extends EventFilter, Span {
  /** Only events whose decoded line holds this, in any letter case. */
  readonly text?: string;
}

/** Takes an id or `latest`. Throws BadInput if there is no such run. */
export async function openRecord(store: Store, reference: string): Promise<RunRecord> {
  return { store, summary: await store.runs.find(reference) };
}

/** The span between two times as a user writes them. Only a calendar time needs the plant to be read. */
export async function spanOf(
  { store, summary }: RunRecord,
  written: { from?: string; to?: string },
): Promise<Span> {
  const timeOf = async (text: string | undefined): Promise<number | undefined> =>
    text === undefined
      ? undefined
      : (parseDuration(text) ?? parseTime(text, await openRun(store, summary.id)));
  const [fromUs, toUs] = [await timeOf(written.from), await timeOf(written.to)];
  const run = `run ${summary.id}, which goes from 0s to ${formatDuration(summary.endUs)}`;
  if (toUs !== undefined && toUs < 0) throw new BadInput(`${written.to} is before ${run}`);
  if (fromUs === undefined) return { toUs };
  if (fromUs > summary.endUs && summary.state !== 'running')
    throw new BadInput(`${written.from} is after ${run}`);
  if (fromUs > (toUs ?? Infinity))
    throw new BadInput(`the span from ${written.from} to ${written.to} runs backwards`);
  return { fromUs: Math.max(0, fromUs), toUs };
}

/** A selection as the command line and HTTP both spell it. */
export interface WrittenSelection {
  readonly device?: readonly string[];
  readonly type?: readonly string[];
  readonly text?: string;
  readonly faults?: boolean;
  readonly from?: string;
  readonly to?: string;
}

/** Throws BadInput for a misspelt name, which would otherwise look as if nothing had happened. */
export async function selectionOf(record: RunRecord, written: WrittenSelection): Promise<Selection> {
  const { store, summary } = record;
  const { device: devices, type: types, text, faults: faultsOnly } = written;
  const recorded = new Set(
    devices && (await store.lookup.topics(summary.id, devices)).map(({ device }) => device),
  );
  const silent = devices?.filter((device) => !recorded.has(device)) ?? [];
  if (silent.length > 0) {
    const run = await openRun(store, summary.id);
    for (const device of silent) namedDevice(run, device);
  }
  for (const type of types?.filter((name) => !EVENT_TYPES.has(name)) ?? []) {
    if (!(await store.lookup.topics(summary.id)).some(({ topic }) => topic === type))
      throw new BadInput(`there is no event type "${type}"${suggestion(type, EVENT_TYPES.keys())}`);
  }
  return { ...(await spanOf(record, written)), devices, types, text, faultsOnly };
}

/** The part of a selection that the store cannot apply. */
export function textFilter({ text }: Selection): (event: TwinEvent) => boolean {
  const wanted = text?.toLowerCase();
  return (event) =>
    !wanted || `${event.device} ${event.type} ${describeEvent(event)}`.toLowerCase().includes(wanted);
}
