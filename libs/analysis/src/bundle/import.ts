import { createReadStream, statSync } from 'node:fs';
import { BadInput } from '@plctwin/device-kit';
import { headDigest, restoreRun, type Store } from '@plctwin/store';
import * as z from 'zod';
import type { Effort } from '../effort';
import { BUNDLE_LIMITS, GIB } from './format';
import type { BundleSource } from './lines';
import type { Bundle } from './read';

/** Postgres's classes of error for data that it cannot hold. */
const UNSTORABLE = /^(22|54)\w{3}$/;
const UNIQUE_VIOLATION = '23505';

export const importedSchema = z.object({
  run: z.string(),
  plant: z.string(),
  events: z.int(),
  head: z.string().describe('The head digest, as `audit` gives it'),
  added: z.boolean().describe('False if the store already held this very run'),
});
export type Imported = z.output<typeof importedSchema>;

export function bundleFile(path: string, maxBytes: number = BUNDLE_LIMITS.bytes): BundleSource {
  const refuse = (cause: string): BadInput => new BadInput([{ file: path, cause }]);
  let stats;
  try {
    stats = statSync(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw refuse(code === 'ENOENT' ? 'there is no such file' : message);
  }
  if (stats.isDirectory()) throw refuse('it is a folder');
  if (stats.size > maxBytes) throw refuse(`it is larger than the limit of ${maxBytes / GIB} GiB`);
  return { name: path, chunks: createReadStream(path), maxBytes };
}

/** Adds a bundle's run to the store, whole or not at all. To import it again does no harm. */
export async function importBundle(
  store: Store,
  bundle: Bundle,
  effort: Effort,
  id = bundle.header.run,
): Promise<Imported> {
  const { plant, version, parent, origin, cells } = bundle.header;
  const result = { run: id, plant, events: bundle.events, head: headDigest(cells) };
  const taken = new BadInput(
    `another record is already stored as run ${id}; import this one under another id`,
  );
  if (await store.runs.has(id)) {
    await bundle.verify(effort);
    if (headDigest(await store.runs.heads(id)) !== result.head) throw taken;
    return { ...result, added: false };
  }
  await restoreRun(store, {
    definition: bundle.definition,
    origin: { kind: 'import', id, version, parent, origin },
    heads: cells,
    pages: bundle.pages(effort),
  }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === UNIQUE_VIOLATION) throw taken;
    throw UNSTORABLE.test(error.code ?? '')
      ? new BadInput(`the bundle cannot be stored: ${error.message}`)
      : error;
  });
  return { ...result, added: true };
}
