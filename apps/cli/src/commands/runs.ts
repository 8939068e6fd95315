import { formatDuration } from '@plctwin/device-kit';
import { printResult } from '../output';
import { storeExists, type StoreOptions, withStore } from '../stored';

export async function runs(options: StoreOptions): Promise<void> {
  const stored = storeExists(options) ? await withStore(options, (store) => store.runs.list()) : [];
  if (stored.length === 0) console.error('No run is stored yet.');
  for (const { id, plant, kind, state, createdAt, endUs, events, cells, version, parent } of stored) {
    await printResult(
      options,
      {
        run: id,
        id,
        plant,
        kind,
        state,
        created: createdAt,
        t: endUs,
        events,
        cells: cells.length,
        version,
        parent,
      },
      `${id}  ${plant}  ${state}  ${formatDuration(endUs)}  ${events} events${parent ? `  fork of ${parent}` : ''}`,
    );
  }
}
