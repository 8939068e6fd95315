import { openRecord } from '@plctwin/analysis';
import { defineRun } from '@plctwin/record';
import { TestTwin } from '@test/twin';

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

/** Stores all that a TestTwin has run. */
export function storeTwin(store, twin, closed = true) {
  return storeEvents(store, twin.events(), defineRun(twin.plant, [], twin.nowUs - 1), closed);
}

/** Two cells: one counts while its input is on, and the other sends over a cable. */
export function smallTwin() {
  const plant = `plant: small
start: 2026-01-05T06:00:00Z
devices:
  plc: { type: s5-95u, program: count.awl, tags: { count: FW 10, lamp: Q 32.0, '007': FY 12 } }
  host: { type: probe, serial: 9600-8E1 }
  printer: { type: printer }
links:
  cable: { type: serial, ends: [host, printer] }`;
  const program = 'OB 1\nA I 32.0\n= Q 32.0\nAN I 32.0\nBEC\nL FW 10\nL KF +1\n+F\nT FW 10\nBE\n';
  return new TestTwin({ 'plant.yaml': plant, 'count.awl': program })
    .at('95ms', 'plc', { set: { 'I 32.0': 1 } })
    .at('125ms', 'plc', { set: { 'I 32.0': 0 } })
    .at('200ms', 'host', { send: { text: '=SUM(A1:A9)\r\n\0M\xfcller; @x, "y"\r\n' } });
}

export async function bytesOf(chunks) {
  const all: Buffer[] = [];
  for await (const chunk of await chunks) all.push(Buffer.from(chunk));
  return Buffer.concat(all);
}
