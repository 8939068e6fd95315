import { createWriteStream, openSync, rmSync } from 'node:fs';
import { mkdir, open, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { BadInput } from '@plctwin/device-kit';

type Chunks = AsyncIterable<string | Buffer>;

/** Writes a file that appears whole and on disk, or not at all. Throws BadInput if it cannot be written. */
export async function writeWhole(path: string, chunks: Chunks): Promise<void> {
  const refuse = (cause: string): BadInput =>
    new BadInput([{ file: path, cause: `cannot be written: ${cause}` }]);
  const present = await stat(path).catch(() => undefined);
  if (present?.isDirectory() || /[\\/]$|^$/.test(path)) throw refuse('it is a folder');
  try {
    // A pipe or a device cannot be replaced, only written to.
    if (present && !present.isFile()) await pipeline(chunks, createWriteStream(path));
    else await replace(present ? await realpath(path) : path, chunks);
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall === undefined ? error : refuse(message);
  }
}

async function replace(path: string, chunks: Chunks): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.${process.pid}.part`);
  await mkdir(dirname(path), { recursive: true });
  const discard = (): void => rmSync(draft, { force: true });
  process.once('exit', discard);
  try {
    // A stream would open the file later, perhaps after a failure has discarded it.
    await pipeline(chunks, createWriteStream(draft, { fd: openSync(draft, 'wx'), flush: true }));
    await rename(draft, path);
  } finally {
    process.off('exit', discard);
    discard();
  }
  // Not every system can sync a folder.
  const folder = await open(dirname(path)).catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}
