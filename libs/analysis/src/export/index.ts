import { BadInput } from '@plctwin/device-kit';
import { bundleOf } from '../bundle';
import type { Effort } from '../effort';
import { type RunRecord, type Selection, selectionOf, type WrittenSelection } from '../events';
import { openRun, type StoredRun } from '../stored-run';
import { csvOf } from './csv';
import { pcapngOf } from './pcapng';
import { scenarioOf } from './scenario';
import { vcdOf } from './vcd';

export { csvText } from './csv';

type Chunks = AsyncIterable<string | Buffer>;

export interface ExportFormat {
  readonly extension: string;
  readonly mediaType: string;
  /** The filters that make sense for it. */
  readonly filters: readonly (keyof WrittenSelection)[];
  write(record: RunRecord, selection: Selection, effort: Effort): Chunks;
}

const SPAN_AND_DEVICE = ['from', 'to', 'device'] as const;
const FILTERS = [...SPAN_AND_DEVICE, 'type', 'faults', 'text'] as const;

export const EXPORT_FORMATS = {
  pcapng: {
    extension: 'pcapng',
    mediaType: 'application/x-pcapng',
    filters: SPAN_AND_DEVICE,
    write: withPlant(pcapngOf),
  },
  csv: {
    extension: 'csv',
    mediaType: 'text/csv; charset=utf-8',
    filters: [...SPAN_AND_DEVICE, 'type', 'faults'],
    write: csvOf,
  },
  vcd: { extension: 'vcd', mediaType: 'text/plain', filters: SPAN_AND_DEVICE, write: withPlant(vcdOf) },
  bundle: {
    extension: 'bundle',
    mediaType: 'application/gzip',
    filters: [],
    write: (record, _, effort): Chunks => bundleOf(record, effort),
  },
  scenario: {
    extension: 'yaml',
    mediaType: 'application/yaml',
    filters: SPAN_AND_DEVICE,
    write: withPlant(scenarioOf),
  },
} as const satisfies Record<string, ExportFormat>;
export type ExportFormatName = keyof typeof EXPORT_FORMATS;

/** A run in another format, as a stream. Throws BadInput for a filter that does not fit, before anything is written. */
export async function exportRun(
  record: RunRecord,
  name: ExportFormatName,
  written: WrittenSelection,
  effort: Effort = {},
): Promise<Chunks> {
  const format: ExportFormat = EXPORT_FORMATS[name];
  const misfit = FILTERS.find((filter) => written[filter] !== undefined && !format.filters.includes(filter));
  if (misfit) throw new BadInput(`the format ${name} takes no "${misfit}" filter`);
  return format.write(record, await selectionOf(record, written), effort);
}

function withPlant(
  write: (run: StoredRun, selection: Selection, effort: Effort) => Chunks,
): ExportFormat['write'] {
  return async function* ({ store, summary }, selection, effort) {
    yield* write({ ...(await openRun(store, summary.id)), summary }, selection, effort);
  };
}
