import { hash } from 'node:crypto';
import { canonicalJson, type TwinEvent } from '@plctwin/kernel';

/**
 * Each cell's events form a SHA-256 chain that starts from the stored plant. A link depends on nothing but the link
 * before it and its event, so the same run gives the same chain however it was cut into batches. Digests are hex.
 */

export function sha256(content: string | Uint8Array): string {
  return hash('sha256', content);
}

export function plantDigest(sources: { entry: string; files: ReadonlyMap<string, Uint8Array> }): string {
  const files = [...sources.files]
    .map(([path, bytes]) => [path, sha256(bytes)])
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return sha256(JSON.stringify([sources.entry, files]));
}

export function chainStart(plant: string, cell: string): string {
  return sha256(JSON.stringify([plant, cell]));
}

export function chainLink(previous: string, event: TwinEvent, dataJson = canonicalJson(event.data)): string {
  return sha256(`${previous}\n${event.seq}\n${event.t}\n${event.device}\n${event.type}\n${dataJson}`);
}
