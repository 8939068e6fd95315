import type { Context } from '@plctwin/kernel';
import type { ToModule } from '../bus/system-bus';
import { areaOfFieldType, type Field, fieldFault } from '../memory/field';
import type { Memory } from '../memory/memory';
import { INTERFACES, NO_MODULE } from './codes';
import type { Interface, JobTable } from './job-table';

/** One call of a standard function module. */
export interface Call {
  readonly zs: number;
  readonly memory: Memory;
  readonly table: JobTable;
  readonly emit: Context['emit'];
  send(module: string, message: ToModule): void;
  /** The call did more than memory shows, so the next scan may go another way. */
  hadEffect(): void;
}

/** Takes the input parameters and returns the output parameters. */
export type FunctionModule = (inputs: readonly number[], call: Call) => readonly number[];

export function interfaceNumbered(
  number: number,
  table: JobTable,
): Interface | 'badModule' | 'notInitialised' | 'notInTable' {
  if (number >= INTERFACES) return 'badModule';
  const line = table.state.lines?.[number] ?? NO_MODULE;
  if (line === NO_MODULE) return 'notInitialised';
  const found = table.onLine(line);
  if (!found) return 'notInTable';
  return found.state.initialised ? found : 'notInitialised';
}

/** The data area that P0 to P2 of R5REQ and R5IND point to. */
export function dataArea(
  [type, index, offset]: readonly number[],
  bytes: number,
  { layout }: Memory,
): Field | 'badIndex' | 'noDataModule' | 'badOffset' | 'tooShort' {
  const area = areaOfFieldType(type);
  if (area === undefined || area === 'M') return 'badIndex';
  const field = { area, index: area === 'DM' ? index : 0, offset };
  const fault = fieldFault(layout.dataModules, field, 1);
  if (fault === 'index-too-large') return 'badIndex';
  if (fault === 'no-data-module') return 'noDataModule';
  if (fault !== undefined || offset % 2 === 1) return 'badOffset';
  return fieldFault(layout.dataModules, field, bytes) ? 'tooShort' : field;
}
