import type { Model, View, ViewTable } from '@plctwin/device-kit';
import { isEvent, type LocalCell, SECOND } from '@plctwin/kernel';
import { EthernetFrameEvent, SerialTxEvent } from '@plctwin/protocols';
import type { CellRange } from '@plctwin/store';
import type { StoredRun } from '../stored-run';

/** A link counts as busy for this long after something was sent on it. */
const TRAFFIC_WINDOW_US = 2 * SECOND;
const MAX_TRAFFIC_EVENTS = 300;
const GLANCE_LINES = 3;

/** What one sees of a device or link when walking past it. */
export interface Front extends Pick<View, 'status' | 'fault' | 'leds' | 'displays'> {
  /** A CPU's first tags, or the last lines on a printer or a screen. */
  readonly tags?: readonly (readonly [name: string, value: string | number])[];
  readonly lines?: readonly string[];
}

export interface Fronts {
  readonly t: number;
  readonly fronts: Readonly<Record<string, Front>>;
  /** The links that have just carried something. */
  readonly busy: readonly string[];
}

export function frontsOf(cell: LocalCell<Model>, t: number): [string, Front][] {
  return Array.from(cell.devices, ([name, model]) => {
    const { status, fault, leds, displays, tables, screen } = model.view(t);
    const rowsOf = (wanted: string): ViewTable['rows'] | undefined =>
      tables?.find(({ title }) => title === wanted)?.rows;
    const lines = screen?.lines ?? rowsOf('Last lines')?.map((row) => String(row.at(-1)));
    const tags = rowsOf('Tags')?.slice(0, GLANCE_LINES);
    const front: Front = {
      status,
      fault,
      leds,
      displays,
      tags: tags?.map((row) => [String(row[0]), row[row.length - 1]]),
      lines: lines?.filter((line) => line.trim()).slice(-GLANCE_LINES),
    };
    return [name, front];
  });
}

export async function busyLinks(run: StoredRun, cells: readonly string[], t: number): Promise<string[]> {
  const ranges = await run.store.events.ranges(run.summary.id, t - TRAFFIC_WINDOW_US, t);
  const busy = ranges.filter(({ cell }) => cells.includes(cell)).map((range) => linksUsedIn(run, range));
  return (await Promise.all(busy)).flat();
}

async function linksUsedIn({ store, summary, plant }: StoredRun, range: CellRange): Promise<string[]> {
  const layout = plant.cells.find(({ name }) => name === range.cell);
  if (!layout || range.afterSeq === range.throughSeq) return [];
  const types = [SerialTxEvent.type, EthernetFrameEvent.type];
  const busy = new Set<string>();
  for (const event of await store.events.page(summary.id, range, { types }, MAX_TRAFFIC_EVENTS)) {
    const wire = isEvent(event, SerialTxEvent)
      ? layout.wires.find(
          ({ from, fromPort }) => layout.devices[from] === event.device && fromPort === event.data.port,
        )
      : undefined;
    busy.add(wire ? layout.devices[wire.to] : event.device);
  }
  return [...busy];
}
