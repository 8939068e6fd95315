import { pipeline } from 'node:stream/promises';
import type { TwinEvent } from '@plctwin/kernel';
import { isFaultEvent } from '@plctwin/plant';
import type pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { toJsonb } from './jsonb';

const PIECE_CHARACTERS = 12 * 1024;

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

/** The lines go out piece by piece as they are made, so that Postgres stores one piece while the next is hashed. */
export async function copyEvents(client: pg.PoolClient, lines: Iterable<string>): Promise<void> {
  const stream = client.query(
    copyStreams.from('COPY events (run, cell, seq, t, device, type, data, hash, fault) FROM STDIN'),
  );
  await pipeline(inPieces(lines), stream);
}

function* inPieces(lines: Iterable<string>): Generator<string> {
  let piece = '';
  for (const line of lines) {
    piece += line;
    if (piece.length < PIECE_CHARACTERS) continue;
    yield piece;
    piece = '';
  }
  if (piece) yield piece;
}
