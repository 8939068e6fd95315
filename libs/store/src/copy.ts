import { finished } from 'node:stream/promises';
import type { TwinEvent } from '@plctwin/kernel';
import { isFaultEvent } from '@plctwin/plant';
import type pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { toJsonb } from './jsonb';

/** An event as a row in COPY's text format. `json` is its canonical data, and `hash` its link of the chain. */
export function copyLine(run: string, cell: string, event: TwinEvent, json: string, hash: string): string {
  const { seq, t, device, type } = event;
  const data = toJsonb(json).replaceAll('\\', '\\\\');
  const fault = isFaultEvent(event) ? 't' : 'f';
  return `${run}\t${cell}\t${seq}\t${t}\t${field(device)}\t${field(type)}\t${data}\t\\\\x${hash}\t${fault}\n`;
}

function field(name: string): string {
  if (!/^[\w.-]+$/.test(name))
    throw new RangeError(`${JSON.stringify(name)} is not the name of a device or event type`);
  return name;
}

export async function copyEvents(client: pg.PoolClient, lines: readonly string[]): Promise<void> {
  const stream = client.query(
    copyStreams.from('COPY events (run, cell, seq, t, device, type, data, hash, fault) FROM STDIN'),
  );
  stream.end(lines.join(''));
  await finished(stream);
}
