import type { TwinEvent } from '@plctwin/kernel';
import type { RunDefinition } from '@plctwin/record';
import { copyEvents, copyLine } from './copy';
import { toJsonb } from './jsonb';
import type { CellHead, RunOrigin } from './runs';
import type { Store } from './store';

/** An event with its canonical data and its link of the chain. */
export interface LinkedEvent {
  readonly event: TwinEvent;
  readonly json: string;
  readonly hash: string;
}

export interface WholeRun {
  readonly definition: RunDefinition;
  readonly origin: RunOrigin & { readonly id: string };
  readonly heads: readonly Omit<CellHead, 'silentMs'>[];
  readonly pages: AsyncIterable<readonly LinkedEvent[]>;
}

/** Stores a run that was recorded elsewhere, in one transaction. If `pages` throws, the store stays as it was. */
export async function restoreRun(
  store: Store,
  { definition, origin, heads, pages }: WholeRun,
): Promise<void> {
  const { id } = origin;
  await store.runs.create(definition, origin, async (client) => {
    for await (const page of pages) {
      const lastSeq = page.reduce((last, { event }) => Math.max(last, event.seq), 0);
      await client.query('SELECT make_room_for_events($1, $2)', [id, lastSeq]);
      await copyEvents(
        client,
        page.map(({ event, json, hash }) => copyLine(id, event.cell, event, json, hash)),
      );
    }
    // Nobody writes it here, so a run that was not closed must not look as if it were running.
    await client.query(
      `UPDATE cells SET seq = h.seq, head = h.head, committed_us = h."committedUs", closed = h.closed,
              failure = h.failure, written_at = 'epoch'
       FROM json_to_recordset($2) AS h(cell text, seq bigint, head text, "committedUs" bigint, closed boolean, failure text)
       WHERE cells.run = $1 AND cells.cell = h.cell`,
      [id, toJsonb(JSON.stringify(heads))],
    );
  });
}
