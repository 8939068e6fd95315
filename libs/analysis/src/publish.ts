import { setTimeout as sleep } from 'node:timers/promises';
import { eventMessage, type MesMessage, REPLAY_PREFIX } from '@plctwin/bus';
import { MS } from '@plctwin/kernel';
import type { Effort } from './effort';
import { type RunRecord, selectedEvents, type Selection } from './events';

/** A long pause is cut into pieces, so that progress is shown and no timer overflows. */
const LONGEST_SLEEP_MS = 500;

export interface Outlet {
  send(message: MesMessage): void;
  /** Resolves once all that was sent has arrived. It is what bounds memory at full speed. */
  flush(): Promise<void>;
}

/**
 * Plays the record of a run as the messages that an MES got, at a multiple of real time. No device runs, and the
 * prefix is not the caller's to choose. Returns how many it sent.
 */
export async function publishRun(
  record: RunRecord,
  selection: Selection,
  speed: number | 'max',
  outlet: Outlet,
  { signal, onProgress }: Effort = {},
): Promise<number> {
  const { id, plant, startMs, endUs } = record.summary;
  const { fromUs = 0, toUs = endUs } = selection;
  const publication = { prefix: REPLAY_PREFIX, plant, run: id, startMs };
  const beganMs = performance.now();
  const msUntil = (t: number): number =>
    speed === 'max' ? 0 : beganMs + (t - fromUs) / MS / speed - performance.now();
  let sent = 0;
  for await (const page of selectedEvents(record, selection, { signal, onProgress })) {
    for (const event of page) {
      while (msUntil(event.t) > 0) {
        onProgress?.((event.t - fromUs) / (Math.min(toUs, endUs) + 1 - fromUs));
        await sleep(Math.max(1, Math.min(msUntil(event.t), LONGEST_SLEEP_MS)), undefined, { signal });
      }
      outlet.send(eventMessage(publication, event));
    }
    await outlet.flush();
    sent += page.length;
  }
  return sent;
}
