import { eventSubject, mesMessage, type MesMessage, type Publication } from '@plctwin/bus';
import { calendarTime } from '@plctwin/record';
import { type CellHead, isLive } from '@plctwin/store';
import * as z from 'zod';

/** Also how long the gateway may go without seeing the journal before it calls every cell stale. */
export const STATUS_INTERVAL_MS = 2000;

export const cellStatusSchema = z.strictObject({
  cell: z.string(),
  type: z.literal('status'),
  state: z.enum(['live', 'stale', 'stopped']),
  stale: z.boolean().describe("True unless the cell's last values are current"),
  lastSeq: z.int().describe("The cell's last committed event"),
  t: z.int().describe('The virtual time up to which its values are known'),
  run: z.string(),
  time: z.string().describe('t as a calendar time'),
});
export type CellStatus = z.output<typeof cellStatusSchema>;

/** `isCurrent` says whether the gateway itself is keeping up with the journal. */
export function cellStatus({ run, startMs }: Publication, head: CellHead, isCurrent: boolean): CellStatus {
  const state = head.closed ? 'stopped' : isCurrent && isLive(head) ? 'live' : 'stale';
  const t = Math.max(0, head.committedUs - 1);
  return {
    cell: head.cell,
    type: 'status',
    state,
    stale: state !== 'live',
    lastSeq: head.seq,
    t,
    run,
    time: calendarTime(startMs, t),
  };
}

export function statusMessage(publication: Publication, status: CellStatus): MesMessage {
  const { prefix, plant, run } = publication;
  const id = `${run}/${status.cell}/status/${Date.now()}`;
  return mesMessage(
    publication,
    eventSubject(prefix, plant, status.cell, status.type, ''),
    id,
    status.cell,
    status,
  );
}
