import { Bundle, bundleFile, GIB, importBundle, runIdSchema } from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { printResult } from '../output';
import { withProgress } from '../progress';
import { type StoreOptions, withStore } from '../stored';

interface ImportOptions extends StoreOptions {
  readonly as?: string;
  readonly maxGib?: number;
}

export async function importCommand(file: string, options: ImportOptions): Promise<void> {
  const { error } = runIdSchema.optional().safeParse(options.as);
  if (error) throw new BadInput(`--as: ${error.issues[0].message}`);
  const imported = await Bundle.read(bundleFile(file, options.maxGib && options.maxGib * GIB), (bundle) =>
    withStore(
      options,
      (store) => withProgress('Importing', (effort) => importBundle(store, bundle, effort, options.as)),
      true,
    ),
  );
  const { run, plant, events, head, added } = imported;
  const text = added
    ? `Imported run ${run} of plant ${plant}: ${events} events.`
    : `Run ${run} is already stored.`;
  await printResult(options, { type: 'imported', ...imported }, `${text}\nHead digest: ${head}`);
}
