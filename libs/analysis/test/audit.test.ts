import { audit, keptHeadIn, openRecord } from '@plctwin/analysis';
import { usePostgres } from '@test/postgres';
import fc from 'fast-check';
import { smallTwin, storeTwin } from './records';

const postgres = usePostgres();
let id: string;
let cells;

const sql = (text: string) => postgres.store.database.rows(text.replaceAll('$run', `'${id}'`));
const audited = async (options = {}, run = id) => audit(await openRecord(postgres.store, run), options);
const TABLES = ['runs', 'run_files', 'cells', 'events'];

beforeAll(async () => {
  ({ id, cells } = (await storeTwin(postgres.store, smallTwin().runUntil('1s'))).summary);
  await sql(TABLES.map((table) => `CREATE TABLE kept_${table} AS TABLE ${table}`).join(';'));
});

/** What the audit finds after a change by the database's owner, which is then undone. */
async function findingsAfter(change: string, options = {}) {
  await sql(change);
  const { findings, intact } = await audited(options);
  await sql(`DELETE FROM runs WHERE id = $run; DELETE FROM events WHERE run = $run;
             ${TABLES.map((table) => `INSERT INTO ${table} TABLE kept_${table}`).join(';')}`);
  expect(intact).toBe(findings.length === 0);
  return findings.map(({ kind, cell, seq }) => [kind, cell, seq].filter((part) => part !== undefined));
}

const row = (seq, cell = 'plc') => `run = $run AND cell = '${cell}' AND seq = ${seq}`;
const copy = (seq, to, cell = 'plc', toCell = cell) =>
  `INSERT INTO events SELECT run, '${toCell}', ${to}, t, device, type, data, hash, fault FROM events WHERE ${row(seq, cell)}`;
const renumber = (where, to) =>
  `UPDATE events SET seq = 1000 + ${to} WHERE cell = 'plc' AND ${where}; UPDATE events SET seq = seq - 1000 WHERE seq > 1000`;

test('an untouched run is intact, and lists who sent which command', async () => {
  const commands: any[] = [];
  const result = await audited({ onCommands: (read) => void commands.push(...read) });
  expect(result).toMatchObject({ intact: true, findings: [], head: expect.stringMatching(/^[0-9a-f]{64}$/) });
  expect(
    commands.map(({ t, device, by, action, verified }) => [t, device, by, Object.keys(action), verified]),
  ).toEqual([
    [95_000, 'plc', 'test', ['set'], true],
    [125_000, 'plc', 'test', ['set'], true],
    [200_000, 'host', 'test', ['send'], true],
  ]);
});

test('every tampering with a single row is found, at that row', async () => {
  const rows = cells.flatMap(({ cell, seq }) =>
    Array.from({ length: seq }, (_, at) => ({ cell, seq: at + 1, last: seq })),
  );
  const edits = fc.oneof(
    fc
      .integer({ min: -1e9, max: 1e9 })
      .filter(Boolean)
      .map((us) => `t = t + ${us}`),
    fc
      .stringMatching(/^[a-z ]{1,5}$/)
      .chain((word) =>
        fc.constantFrom(
          `device = device || '${word}'`,
          `type = '${word}' || type`,
          `data = data || '{"_": "${word}"}'`,
          `cell = cell || '${word}'`,
        ),
      ),
    fc.constantFrom(
      "data = 'null'",
      "data = '[]'",
      'data = data - (SELECT min(key) FROM jsonb_object_keys(data) key)',
    ),
    fc.constantFrom('hash = NULL', 'hash = sha256(hash)', 'fault = NOT fault', 'seq = seq + 1000'),
  );
  const changes = fc.oneof(
    { arbitrary: edits.map((edit) => `UPDATE events SET ${edit}`), weight: 5 },
    fc.constant('DELETE FROM events'),
  );
  const property = fc.asyncProperty(fc.constantFrom<any>(...rows), changes, async ({ cell, seq }, change) => {
    const [[, ...place]] = await findingsAfter(`${change} WHERE ${row(seq, cell)}`);
    expect(place).toEqual([cell, seq]);
  });
  await fc.assert(property, { numRuns: 150 });
});

test.each([
  ['a changed event', () => `UPDATE events SET t = t + 1 WHERE ${row(6)}`, () => ['changed', 'plc', 6]],
  ['a removed event', () => `DELETE FROM events WHERE ${row(6)}`, () => ['removed', 'plc', 6]],
  [
    'a gap that was closed',
    () => `DELETE FROM events WHERE ${row(6)}; ${renumber('seq > 6', 'seq - 1')}`,
    () => ['removed', 'plc', 6],
  ],
  [
    'a removed tail',
    () => "DELETE FROM events WHERE cell = 'plc' AND seq > 8",
    () => ['removed-tail', 'plc', 9],
  ],
  ['an event added at the end', () => copy(6, cells[0].seq + 1), () => ['added', 'plc', cells[0].seq + 1]],
  ['an event added before the first', () => copy(6, 0), () => ['added', 'plc', 0]],
  ['an event added to no cell', () => copy(6, 1, 'plc', 'other'), () => ['added', 'other', 1]],
  [
    'an event added in the middle',
    () => `${renumber('seq >= 6', 'seq + 1')}; ${copy(2, 6)}`,
    () => ['added', 'plc', 6],
  ],
  [
    'two rows that changed places',
    () => renumber('seq IN (6, 7)', '13 - seq'),
    () => ['reordered', 'plc', 6],
  ],
  [
    'two events that changed rows',
    () => `UPDATE events e SET (t, device, type, data) = (o.t, o.device, o.type, o.data) FROM kept_events o
           WHERE e.cell = 'plc' AND o.cell = 'plc' AND e.seq IN (6, 9) AND o.seq = 15 - e.seq`,
    () => ['reordered', 'plc', 6],
  ],
  [
    'a changed head',
    () => "UPDATE cells SET head = repeat('0', 64) WHERE cell = 'plc'",
    () => ['head', 'plc', cells[0].seq],
  ],
  [
    'a head that was set back',
    () => "UPDATE cells SET committed_us = 5 WHERE cell = 'plc'",
    () => ['head', 'plc', cells[0].seq],
  ],
  [
    'a changed program',
    () => "UPDATE run_files SET content = content || ' ' WHERE path = 'count.awl'",
    () => ['plant'],
  ],
  ['a removed program', () => "DELETE FROM run_files WHERE path = 'count.awl'", () => ['plant']],
  ['an added file', () => "INSERT INTO run_files VALUES ($run, 'more.awl', '')", () => ['plant']],
  ['a changed calendar', () => 'UPDATE runs SET start_ms = start_ms + 1', () => ['plant']],
  [
    'a removed cell',
    () => "DELETE FROM cells WHERE cell = 'host'; DELETE FROM events WHERE cell = 'host'",
    () => ['plant'],
  ],
])('%s is named as such', async (_, change, finding) => {
  expect(await findingsAfter(change())).toEqual([finding()]);
});

describe('a head that was kept elsewhere', () => {
  const CUT_CLEANLY = `DELETE FROM events WHERE cell = 'plc' AND seq > 8;
    UPDATE cells SET seq = 8, head = (SELECT encode(hash, 'hex') FROM events WHERE ${row(8)}) WHERE cell = 'plc'`;

  test('finds a tail that was removed together with its head, which nothing else can', async () => {
    const kept = await audited();
    expect(await findingsAfter(CUT_CLEANLY)).toEqual([]);
    expect(await findingsAfter(CUT_CLEANLY, { kept: { head: kept.head } })).toEqual([['kept-head']]);
    expect(await findingsAfter(CUT_CLEANLY, { kept })).toEqual([['kept-head', 'plc', cells[0].seq]]);
    expect((await audited({ kept: { head: kept.head } })).intact).toBe(true);
  });

  test('fits a run that has grown since, but not one that went another way', async () => {
    const auditOf = async (twin) => audited({}, (await storeTwin(postgres.store, twin)).summary.id);
    expect((await audited({ kept: await auditOf(smallTwin().runUntil('110ms')) })).intact).toBe(true);
    const other = await auditOf(
      smallTwin()
        .at('1ms', 'plc', { set: { 'FW 10': 9 } })
        .runUntil('110ms'),
    );
    expect((await audited({ kept: other })).findings.map(({ text }) => text)).toEqual([
      expect.stringMatching(/cell plc is not what it was/),
    ]);
  });

  test('is read from a file however that was saved', async () => {
    const { head, cells: heads } = await audited();
    const read = (text, encoding: BufferEncoding = 'utf8') =>
      keptHeadIn({ name: 'kept', bytes: Buffer.from(text, encoding) });
    const saved = { type: 'audited', head, cells: heads };
    expect(read(`\ufeff{"type":"command"}\r\n${JSON.stringify(saved)}\r\n`, 'utf16le')).toEqual({
      head,
      cells: heads,
    });
    expect(read(JSON.stringify(saved, null, 2))).toEqual({ head, cells: heads });
    expect(read(`Night shift\n${head.toUpperCase()}\n`)).toEqual({ head });
    expect(() => read('nothing')).toThrow('kept: error: it holds no head digest');
    expect(() => read(JSON.stringify({ head, cells: [] }))).toThrow('this file was changed');
  });
});
