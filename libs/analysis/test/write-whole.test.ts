import { pbkdf2 } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { writeWhole } from '../src/write-whole';

const folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Fills Node's thread pool, so that file operations wait as on a busy machine. */
const occupyThreads = () =>
  Promise.all(Array.from({ length: 8 }, () => promisify(pbkdf2)('', '', 50_000, 32, 'sha256')));

test.each([0, 1])('a source that fails after %i chunks leaves the old file, and no draft', async (count) => {
  let busy;
  async function* failing() {
    busy = occupyThreads();
    yield* Array(count).fill('new');
    await Promise.reject(new Error('the record is broken'));
  }
  const path = join(folder, 'run.bundle');
  writeFileSync(path, 'old');
  await expect(writeWhole(path, failing())).rejects.toThrow('the record is broken');
  await busy;
  expect(await readdir(folder)).toEqual(['run.bundle']);
  expect(readFileSync(path, 'utf8')).toBe('old');
});
