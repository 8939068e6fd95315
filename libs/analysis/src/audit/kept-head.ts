import { BadInput, decodeText, type SourceFile } from '@plctwin/device-kit';
import { chainStart } from '@plctwin/record';
import { headDigest } from '@plctwin/store';
import type { RunRecord } from '../events';
import { type Audit, auditSchema, type Finding } from './findings';

const DIGEST = /\b[0-9a-f]{64}\b/gi;

/** What was kept of an earlier audit. With its cells, it also fits a run that has grown since. */
export type KeptHead = Pick<Audit, 'head'> & Partial<Pick<Audit, 'cells'>>;

export function keptDigest(text: string): KeptHead | undefined {
  return /^[0-9a-f]{64}$/i.test(text.trim()) ? { head: text.trim().toLowerCase() } : undefined;
}

/** From the saved output of `audit`, with or without --json, or from a note that holds one digest. */
export function keptHeadIn({ name, bytes }: SourceFile): KeptHead {
  const text = decodeText(bytes);
  for (const candidate of [
    text,
    ...text
      .split('\n')
      .reverse()
      .filter((line) => line.includes('"cells"')),
  ]) {
    const saved = auditSchema.pick({ head: true, cells: true }).safeParse(jsonIn(candidate)).data;
    if (!saved) continue;
    if (saved.head === headDigest(saved.cells)) return saved;
    throw new BadInput([
      { file: name, cause: 'its head digest is not that of its cells, so this file was changed' },
    ]);
  }
  const digests = new Set((/head digest:\s*(\w+)/i.exec(text)?.[1] ?? text).toLowerCase().match(DIGEST));
  if (digests.size === 1) return { head: [...digests][0] };
  const found = digests.size === 0 ? 'no head digest' : 'several digests';
  throw new BadInput([{ file: name, cause: `it holds ${found}; keep the output of "plctwin audit --json"` }]);
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text.slice(text.indexOf('{')));
  } catch {
    return undefined;
  }
}

/** Compares with the stored links, which the audit has checked against their events. */
export async function keptHeadFindings({ store, summary }: RunRecord, kept: KeptHead): Promise<Finding[]> {
  if (kept.head === headDigest(summary.cells)) return [];
  const kind = 'kept-head';
  if (!kept.cells)
    return [
      {
        kind,
        text: `The head digest is not the kept one, ${kept.head}: the record has changed or grown, or is of another run.`,
      },
    ];
  const findings: Finding[] = [];
  for (const { cell, seq, head } of kept.cells) {
    const [row] = await store.events.hashedPage(summary.id, { cell, afterSeq: seq - 1, throughSeq: seq });
    if (head === (seq === 0 ? chainStart(summary.plantDigest, cell) : row?.hash)) continue;
    const text =
      row || seq === 0
        ? `Up to event ${seq}, cell ${cell} is not what it was when the head was kept.`
        : `Cell ${cell} had ${seq} events when the head was kept, and has fewer now.`;
    findings.push({ kind, cell, seq, text });
  }
  return findings;
}
