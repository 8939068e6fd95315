import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import {
  audit,
  Bundle,
  bundleFile,
  expiredRuns,
  exportRun,
  importBundle,
  openRecord,
  removeRun,
  selectedEvents,
} from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { headDigest } from '@plctwin/store';
import { usePostgres } from '@test/postgres';
import fc from 'fast-check';
import { bytesOf, smallTwin, storeTwin } from './records';

const postgres = usePostgres();
const twin = smallTwin().runUntil('1s');
let record;
let packed: Buffer;
let lines: string[];

beforeAll(async () => {
  record = await storeTwin(postgres.store, twin);
  packed = await bytesOf(exportRun(record, 'bundle', {}));
  lines = gunzipSync(packed).toString().split('\n').slice(0, -2);
});

const importFrom = (source, id?) =>
  Bundle.read(source, (bundle) => importBundle(postgres.store, bundle, {}, id));
const imported = (bytes: Buffer, id?, maxBytes = 2 ** 30) =>
  importFrom({ name: 'f', chunks: Readable.from([bytes]), maxBytes }, id);
const storeContents = () =>
  postgres.store.database.rows(
    `SELECT ${['runs', 'run_files', 'cells', 'events', 'pg_tables'].map((table) => `(SELECT count(*) FROM ${table}) AS ${table}`).join()}`,
  );

async function eventsOf(id) {
  const events: any[] = [];
  for await (const page of selectedEvents(await openRecord(postgres.store, id), {})) events.push(...page);
  return events;
}

/** A bundle of edited lines, with a seal that fits them. */
function resealed(edit: (all: string[]) => string[]) {
  const text = `${edit([...lines]).join('\n')}\n`;
  return gzipSync(`${text}${JSON.stringify({ sha256: createHash('sha256').update(text).digest('hex') })}\n`);
}
const withHeader = (change) =>
  resealed(([header, ...rest]) => [JSON.stringify({ ...JSON.parse(header), ...change }), ...rest]);

test('a run comes back whole, packed or not, and importing it twice does no harm', async () => {
  const head = headDigest(record.summary.cells);
  expect(await imported(packed, 'copy')).toEqual({
    run: 'copy',
    plant: 'small',
    events: twin.events().length,
    head,
    added: true,
  });
  expect(await eventsOf('copy')).toEqual(twin.events());
  expect(await postgres.store.runs.definition('copy')).toEqual(
    await postgres.store.runs.definition(record.summary.id),
  );
  const copy = await openRecord(postgres.store, 'latest');
  expect(copy.summary).toMatchObject({ id: 'copy', kind: 'import', state: 'complete', endUs: 999_999 });
  expect(await audit(copy, { kept: { head } })).toMatchObject({ intact: true });
  expect(await imported(gunzipSync(packed), 'copy')).toMatchObject({ added: false });
});

test('a run that was still going comes back as cut off, and never takes the place of another record', async () => {
  const going = await storeTwin(postgres.store, smallTwin().runUntil('110ms'), false);
  const bytes = await bytesOf(exportRun(going, 'bundle', {}));
  await imported(bytes, 'going');
  expect([going.summary.state, (await postgres.store.runs.find('going')).state]).toEqual([
    'running',
    'interrupted',
  ]);
  await expect(imported(bytes, record.summary.id)).rejects.toThrow('another record is already stored');
});

// Release 0.1.0 wrote this file from examples/shift-log. It is never to be made again.
test('a bundle of format 1 still imports', async () => {
  const { run, head, events } = await importFrom(bundleFile(join(__dirname, 'format-1.bundle')));
  expect([events, head]).toEqual([20, 'e4831d11d051b2ba2f002eb9a70d17ca1e5d9da6b5ceddf7d5c96a9e426d455f']);
  expect(await audit(await openRecord(postgres.store, run))).toMatchObject({ intact: true, head });
  expect(
    (await eventsOf(run)).filter(({ type }) => type === 'printer.line').map(({ data }) => data.text),
  ).toEqual(['05.01.26 06:00:00  Shift log started']);
});

test.each([
  ['nothing', () => Buffer.alloc(0), 'it is empty'],
  ['another file', () => Buffer.from('plant: small\n'), 'it is not a bundle'],
  ['packed zeros', () => gzipSync(Buffer.alloc(2 ** 24)), 'it is not a bundle'],
  [
    'a newer format',
    () => withHeader({ formatVersion: 2 }),
    'it has format 2, and this plctwin reads up to format 1',
  ],
  ['an id that is a path', () => withHeader({ run: '../x' }), /f:1: error: .*run: an id has/],
  ['another calendar', () => withHeader({ startMs: 0 }), 'start is not that of the plant file'],
  [
    'too many events',
    () => withHeader({ cells: [{ ...record.summary.cells[0], seq: 1e12 }] }),
    'more than the limit of 1 GiB',
  ],
  [
    'an endless line',
    () => gzipSync(`${lines[0]}\n${' '.repeat(2 ** 26 + 2 ** 20)}`, { level: 1 }),
    'f:2: error: a line is longer',
  ],
  [
    'deep nesting',
    () => resealed((all) => all.with(4, '['.repeat(1e5) + ']'.repeat(1e5))),
    'f:5: error: nested deeper',
  ],
  [
    'a changed event',
    () => resealed((all) => all.map((line) => line.replace('"value":3', '"value":4'))),
    'do not fit their hash chain',
  ],
  [
    'a missing event',
    () => resealed((all) => all.toSpliced(5, 1)),
    'f:6: error: the bundle is damaged: event 3 of cell plc belongs here',
  ],
  [
    'an event of another cell',
    () => resealed((all) => all.with(3, all[3].replace('"plc"', '"host"'))),
    'event 1 of cell plc belongs here',
  ],
  [
    'a missing program',
    () => resealed((all) => all.map((line) => line.replace('"path":"count', '"path":"../count'))),
    'its plant cannot be read',
  ],
  [
    'a changed header',
    () => Buffer.from(gunzipSync(packed).toString().replace('"parent":null', '"parent":"x"')),
    'do not fit their seal',
  ],
  ['two bundles', () => Buffer.concat([packed, packed]), 'it goes on after its seal'],
  ['CRLF', () => Buffer.from(gunzipSync(packed).toString().replaceAll('\n', '\r\n')), 'changed to CRLF'],
])('%s is refused, and the store is unchanged', async (_, bytes, cause) => {
  const before = await storeContents();
  await expect(imported(bytes(), 'refused')).rejects.toThrow(cause);
  expect(await storeContents()).toEqual(before);
});

test('so is one that unpacks past the limit', async () => {
  await expect(imported(packed, 'refused', gunzipSync(packed).length - 1)).rejects.toThrow(
    'more than the limit',
  );
});

test('so is one that is cut short or has a wrong bit, wherever that is', async () => {
  const before = await storeContents();
  const plain = gunzipSync(packed);
  const flipped = (bytes, at, bit) => Buffer.from(bytes.with(at, bytes[at] ^ (1 << bit)));
  const damaged = fc.oneof(
    fc.nat(packed.length - 1).map((length) => packed.subarray(0, length)),
    fc.nat(plain.length - 1).map((length) => plain.subarray(0, length)),
    // Gzip does not check its own header, nor the spare bits before its trailer.
    fc
      .tuple(
        fc.integer({ min: 10, max: packed.length - 1 }).filter((at) => at !== packed.length - 9),
        fc.nat(7),
      )
      .map(([at, bit]) => flipped(packed, at, bit)),
    fc.tuple(fc.nat(plain.length - 1), fc.nat(7)).map(([at, bit]) => flipped(plain, at, bit)),
  );
  await fc.assert(
    fc.asyncProperty(damaged, (bytes) => expect(imported(bytes, 'refused')).rejects.toBeInstanceOf(BadInput)),
    { numRuns: 120 },
  );
  expect(await storeContents()).toEqual(before);
});

describe('retention', () => {
  const folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  test('a policy spares the newest, the recent, the running and what may be resumed', () => {
    const DAY_MS = 864e5;
    const run = (id, plant, kind, state, idleDays) =>
      ({
        id,
        plant,
        kind,
        state,
        createdAt: new Date(0),
        cells: [{ closed: state === 'complete', silentMs: idleDays * DAY_MS }],
      }) as any;
    const runs = [
      run('crashed', 'a', 'live', 'interrupted', 50),
      run('other', 'b', 'run', 'complete', 40),
      run('outage', 'a', 'live', 'interrupted', 35),
      run('fresh', 'a', 'fork', 'complete', 1),
      run('busy', 'a', 'run', 'running', 0),
    ];
    const expired = (policy) => expiredRuns(runs, policy).map(({ id }) => id);
    expect(expired({ keep: 0 })).toEqual(['crashed', 'other', 'fresh']);
    expect(expired({ keep: 2 })).toEqual(['crashed']);
    expect(expired({ olderThanMs: 30 * DAY_MS })).toEqual(['crashed', 'other']);
    expect(expired({ olderThanMs: 30 * DAY_MS, plant: 'b' })).toEqual(['other']);
  });

  test('an archived run leaves a record, and can be imported again', async () => {
    const doomed = await storeTwin(postgres.store, twin);
    const { id, cells } = doomed.summary;
    const archive = await removeRun(doomed, 'operator', folder);
    expect(await postgres.store.runs.removals()).toMatchObject([
      { run: id, removedBy: 'operator', archive, head: headDigest(cells) },
    ]);
    await expect(openRecord(postgres.store, id)).rejects.toThrow(`its archive is ${archive}`);
    await importFrom(bundleFile(archive!));
    expect(await eventsOf(id)).toEqual(twin.events());
  });

  test('a run stays if it is running, was resumed meanwhile, or cannot be archived', async () => {
    const running = await storeTwin(postgres.store, twin, false);
    await expect(removeRun(running, 'operator', undefined)).rejects.toThrow('is running');

    const resumed = await storeTwin(postgres.store, twin);
    resumed.summary.cells[0].silentMs += 60_000;
    await expect(removeRun(resumed, 'operator', undefined)).rejects.toThrow('has changed meanwhile');

    const blocked = await storeTwin(postgres.store, twin);
    writeFileSync(join(folder, `${blocked.summary.id}.bundle`), 'notes');
    await expect(removeRun(blocked, 'operator', folder)).rejects.toThrow('not a bundle');

    const altered = await storeTwin(postgres.store, twin);
    await postgres.store.database.rows('UPDATE events SET t = t + 1 WHERE run = $1 AND seq = 2', [
      altered.summary.id,
    ]);
    await expect(removeRun(altered, 'operator', join(folder, 'new'))).rejects.toThrow(
      'was changed after it was stored',
    );
    expect(readdirSync(join(folder, 'new'))).toEqual([]);

    for (const { summary } of [running, resumed, blocked, altered])
      expect(await postgres.store.runs.has(summary.id)).toBe(true);
  });
});
