import { randomUUID } from 'node:crypto';
import type { Input, LocalCell, TwinEvent } from '@plctwin/kernel';
import { type Plant, Simulation } from '@plctwin/plant';
import {
  type Batch,
  defineRun,
  type PackedSnapshot,
  type RunDefinition,
  SnapshotPolicy,
} from '@plctwin/record';
import type { RunOrigin, Store } from '@plctwin/store';
import { breathe, type Effort } from './effort';
import { packedSnapshot } from './playback';

const BATCH_EVENTS = 10_000;
/** Readers take a run whose writer is silent for seconds as cut off. */
const BATCH_MS = 500;

interface Track {
  readonly epoch: number;
  readonly policy: SnapshotPolicy;
  seq: number;
  throughUs: number;
  events: TwinEvent[];
  snapshots: PackedSnapshot[];
}

/** Runs a plant in this process, up to and including `untilUs`, and stores the run. Returns its id. */
export function storeRun(
  store: Store,
  { plant, steps, untilUs }: { plant: Plant; steps: readonly Input[]; untilUs: number },
  effort: Effort = {},
  observe?: (events: readonly TwinEvent[]) => Promise<void>,
): Promise<string> {
  return Recorder.record(store, defineRun(plant, steps, untilUs), { kind: 'run' }, async (recorder) => {
    const simulation = new Simulation(plant, steps);
    const cells = [...simulation.cells.values()];
    for (const events of simulation.runThrough(untilUs)) {
      await recorder.add(cells, events);
      await observe?.(events);
      await breathe(effort, cells[0].nowUs / (untilUs + 1));
    }
  });
}

/** Stores a run that is made in this process, through the journal that `up` uses. */
export class Recorder {
  private unwritten = 0;
  private writtenMs = performance.now();
  /** Postgres stores one batch while the next is being made. */
  private writing: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly store: Store,
    readonly id: string,
    private readonly tracks: ReadonlyMap<string, Track>,
  ) {}

  /** Makes a new run of what `work` gives the recorder, and returns its id. If `work` throws, the run has failed. */
  static async record(
    store: Store,
    definition: RunDefinition,
    origin: RunOrigin,
    work: (recorder: Recorder) => Promise<void>,
  ): Promise<string> {
    const { cells } = definition;
    const id = await store.runs.create(definition, origin);
    const claims = await store.journal.claim(
      id,
      cells.map((cell) => ({ cell, token: randomUUID() })),
    );
    const tracks = cells.map((cell, place): [string, Track] => [
      cell,
      {
        epoch: claims[place].epoch,
        policy: new SnapshotPolicy(cell, 0, 0),
        seq: 0,
        throughUs: 0,
        events: [],
        snapshots: [],
      },
    ]);
    const recorder = new Recorder(store, id, new Map(tracks));
    try {
      await work(recorder);
    } catch (error) {
      await recorder.close({ failure: (error as Error).message }).catch(() => undefined);
      throw error;
    }
    await recorder.close({});
    return id;
  }

  /** Takes the events of a step that these cells have just made. */
  async add(cells: Iterable<LocalCell>, events: readonly TwinEvent[]): Promise<void> {
    for (const event of events) {
      const track = this.tracks.get(event.cell) as Track;
      track.events.push(event);
      track.seq = event.seq;
    }
    for (const cell of cells) {
      const track = this.tracks.get(cell.layout.name) as Track;
      track.throughUs = cell.nowUs;
      if (track.policy.take(cell.nowUs, track.seq)) track.snapshots.push(packedSnapshot(cell));
    }
    this.unwritten += events.length;
    if (this.unwritten >= BATCH_EVENTS || performance.now() - this.writtenMs >= BATCH_MS)
      await this.write({});
  }

  private async close(ending: Pick<Batch, 'failure'>): Promise<void> {
    await this.write({ ...ending, closed: true });
    await this.writing;
  }

  private async write(ending: Pick<Batch, 'closed' | 'failure'>): Promise<void> {
    await this.writing;
    const batches = [...this.tracks].map(([cell, { epoch, throughUs, events, snapshots }]) => ({
      cell,
      epoch,
      throughUs,
      events: events.splice(0),
      snapshots: snapshots.splice(0),
      ...ending,
    }));
    this.unwritten = 0;
    this.writtenMs = performance.now();
    this.writing = this.store.journal.append(this.id, batches);
    // Its failure is thrown by the next write.
    this.writing.catch(() => undefined);
  }
}
