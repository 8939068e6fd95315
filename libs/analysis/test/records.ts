import { openRecord } from '@plctwin/analysis';

/** Stores events as they are given, each cell's in order, and returns the run. `definition` may add to a bare one. */
export async function storeEvents(store, events, definition = {} as any, closed = true) {
  const cells = definition.cells ?? [...new Set(events.map(({ cell }) => cell))];
  const bare = {
    plant: 'p',
    startMs: 0,
    entry: 'plant.yaml',
    files: [['plant.yaml', '']],
    steps: [],
    untilUs: null,
  };
  const id = await store.runs.create({ ...bare, cells, ...definition }, { kind: 'run' });
  const claims = await store.journal.claim(
    id,
    cells.map((cell) => ({ cell, token: 'test' })),
  );
  const throughUs = (definition.untilUs ?? events.reduce((last, { t }) => Math.max(last, t), 0)) + 1;
  await store.journal.append(
    id,
    cells.map((cell, place) => ({
      cell,
      epoch: claims[place].epoch,
      events: events.filter((event) => event.cell === cell),
      throughUs,
      closed,
    })),
  );
  return openRecord(store, id);
}

/** Gives `[t, device, type, data]` rows their cell, which is the device's first letter, and their seq. */
export function numbered(rows) {
  const counts = {};
  return rows.map(([t, device, type, data]) => {
    const cell = device[0];
    return { cell, seq: (counts[cell] = (counts[cell] ?? 0) + 1), t, device, type, data };
  });
}
