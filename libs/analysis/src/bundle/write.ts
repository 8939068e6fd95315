import { createHash } from 'node:crypto';
import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { BadInput } from '@plctwin/device-kit';
import { canonical } from '@plctwin/kernel';
import { chainLink, chainStart, digestOf, eventJson, type RunDefinition } from '@plctwin/record';
import type { CellHead, RunSummary } from '@plctwin/store';
import { breathe, type Effort } from '../effort';
import type { RunRecord } from '../events';
import { BUNDLE_FORMAT, BUNDLE_VERSION, type BundleHeader } from './format';

/** A whole run as one file. It throws BadInput if the record does not fit its chain, as `import` would. */
export function bundleOf(record: RunRecord, effort: Effort): AsyncIterable<Buffer> {
  return pipeline(
    Readable.from(sealed(lines(record, effort)), { highWaterMark: 1 }),
    createGzip(),
    () => undefined,
  );
}

async function* sealed(texts: AsyncIterable<string>): AsyncGenerator<string> {
  const seal = createHash('sha256');
  for await (const text of texts) {
    seal.update(text);
    yield text;
  }
  yield `${JSON.stringify({ sha256: seal.digest('hex') })}\n`;
}

async function* lines(record: RunRecord, effort: Effort): AsyncGenerator<string> {
  const { store, summary } = record;
  const definition = await store.runs.definition(summary.id);
  const plantDigest = digestOf(definition);
  yield `${JSON.stringify(headerOf(summary, definition))}\n`;
  for (const [path, base64] of definition.files) yield `${JSON.stringify({ path, base64 })}\n`;
  let written = 0;
  for (const head of summary.cells) {
    for await (const page of eventLines(record, head, plantDigest)) {
      yield page.join('');
      await breathe(effort, (written += page.length) / summary.events);
    }
  }
}

function headerOf(
  summary: RunSummary,
  { startMs, untilUs, entry, files, steps }: RunDefinition,
): BundleHeader {
  const { id, plant, version, createdAt, parent, origin, cells } = summary;
  return {
    format: BUNDLE_FORMAT,
    formatVersion: BUNDLE_VERSION,
    run: id,
    plant,
    version,
    created: createdAt.toISOString(),
    parent,
    origin: origin as BundleHeader['origin'],
    startMs,
    untilUs,
    entry,
    files: files.length,
    cells: cells.map(({ silentMs: _silentMs, ...head }) => head),
    steps: [...steps],
  };
}

async function* eventLines(
  { store, summary }: RunRecord,
  head: CellHead,
  plantDigest: string,
): AsyncGenerator<string[]> {
  const { cell } = head;
  let digest = chainStart(plantDigest, cell);
  for await (const page of store.events.pages(summary.id, { cell, afterSeq: 0, throughSeq: head.seq })) {
    yield page.map((stored) => {
      // Its keys are sorted once, for the link and for the line.
      const event = { ...stored, data: canonical(stored.data) };
      digest = chainLink(digest, event);
      return `${eventJson(event)}\n`;
    });
  }
  if (digest !== head.head)
    throw new BadInput(
      `cell ${cell} of run ${summary.id} was changed after it was stored; "plctwin audit" says where`,
    );
}
