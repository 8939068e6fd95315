import { BusTransferEvent, type JobRequestEvent } from '@plctwin/bosch-cl';
import type { Access } from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { overlaps } from './places';
import type { Reading, TraceWindow, Writing } from './trace-window';

/** Where in a trace a CPU handed a module what an event records. */

type JobRequest = NonNullable<(typeof JobRequestEvent)['shape']>;

/** The call of R5REQ that put a job into the job table. */
export function jobIssue({ steps }: TraceWindow, { module, number }: JobRequest): Writing | undefined {
  const isJob = ({ place }: Access): boolean =>
    place.area.endsWith(` ${module}`) && place.firstBit === 16 * number;
  const index = steps.findLastIndex(
    ({ origin, writes }) => origin.kind === 'statement' && writes.some(isJob),
  );
  const write = index < 0 ? undefined : steps[index].writes.find(isJob);
  return write && { ...write, index };
}

/** The module's read of one word of a `transfer.out` or a `bus.transfer`. */
export function wordRead(
  { steps, program }: TraceWindow,
  event: TwinEvent,
  wordIndex: number,
): Reading | undefined {
  const field = isEvent(event, BusTransferEvent) ? program.locate(event.data.field) : undefined;
  const isWord = ({ place }: Access, at: number): boolean =>
    field
      ? overlaps(place, { ...field, firstBit: field.firstBit + 16 * wordIndex, bits: 8 })
      : at === wordIndex;
  const index = steps.findLastIndex(
    ({ origin, reads }) =>
      origin.kind === 'module' && origin.module === event.data.module && reads.some(isWord),
  );
  const read = index < 0 ? undefined : steps[index].reads.find(isWord);
  return read && { ...read, index };
}
