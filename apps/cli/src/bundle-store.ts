import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bundle, bundleFile, importBundle } from '@plctwin/analysis';
import { accessStore } from '@plctwin/servers';
import { exitInOrderOnSignal } from './interrupt';
import { withProgress } from './progress';
import type { StoreOptions } from './stored';

/** Runs a command on a run, or on a bundle. That goes into a temporary store, so the user's own is not touched. */
export async function onRunOrBundle<Options extends StoreOptions>(
  reference: string,
  options: Options,
  command: (run: string, options: Options) => Promise<void>,
): Promise<void> {
  if (!namesFile(reference)) return command(reference, options);
  await Bundle.read(bundleFile(reference), async (bundle) => {
    const folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
    exitInOrderOnSignal();
    const access = await accessStore(folder, undefined);
    try {
      const { run } = await withProgress('Reading the bundle', (effort) =>
        importBundle(access.store, bundle, effort),
      );
      await command(run, { ...options, opened: access.store });
    } finally {
      await access.close();
    }
  });
}

function namesFile(reference: string): boolean {
  if (/[./\\]/.test(reference)) return true;
  try {
    return reference !== 'latest' && statSync(reference).isFile();
  } catch {
    return false;
  }
}
