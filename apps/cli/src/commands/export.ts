import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import {
  EXPORT_FORMATS,
  type ExportFormatName,
  exportRun,
  openRecord,
  writeWhole,
  type WrittenSelection,
} from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { exitInOrderOnSignal } from '../interrupt';
import { printable, printResult } from '../output';
import { withProgress } from '../progress';
import { noteIfCutOff, type StoreOptions, withStore } from '../stored';

const STDOUT = '-';

interface ExportOptions extends StoreOptions, WrittenSelection {
  readonly format?: ExportFormatName;
  readonly out: string;
}

export function exportCommand(reference: string, options: ExportOptions): Promise<void> {
  const { out, format = formatOf(out) } = options;
  if (out === STDOUT && options.json)
    throw new BadInput('--json needs stdout for itself; name a file with --out');
  exitInOrderOnSignal();
  return withStore(options, async (store) => {
    const record = await openRecord(store, reference);
    const { id } = record.summary;
    await withProgress('Exporting', async (effort) => {
      const chunks = await exportRun(record, format, options, effort);
      await (out === STDOUT ? pipeline(chunks, process.stdout, { end: false }) : writeWhole(out, chunks));
    });
    noteIfCutOff(record.summary);
    if (out === STDOUT) return;
    const { size } = statSync(out);
    await printResult(
      options,
      { type: 'exported', run: id, format, file: out, bytes: size },
      printable(`Wrote ${out}: run ${id} as ${format}, ${size} bytes.`),
    );
  });
}

function formatOf(file: string): ExportFormatName {
  const names = Object.keys(EXPORT_FORMATS) as ExportFormatName[];
  const format = names.find((name) => `.${EXPORT_FORMATS[name].extension}` === extname(file).toLowerCase());
  if (format) return format;
  throw new BadInput(`choose a --format: ${names.join(', ')}`);
}
