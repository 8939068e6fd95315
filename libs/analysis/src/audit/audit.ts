import { BadInput } from '@plctwin/device-kit';
import { INPUT } from '@plctwin/kernel';
import { bundleSources, loadPlant } from '@plctwin/plant';
import { digestOf, sourcesOf } from '@plctwin/record';
import { type CellHead, type EventRow, headDigest } from '@plctwin/store';
import { breathe, type Effort } from '../effort';
import type { RunRecord } from '../events';
import { plantMismatch } from '../plant-mismatch';
import { ChainCheck } from './chain-check';
import type { Audit, Finding, SentCommand } from './findings';
import { type KeptHead, keptHeadFindings } from './kept-head';

export interface AuditOptions extends Effort {
  readonly kept?: KeptHead;
  /** Gets the commands as they are read, one cell after the other. */
  readonly onCommands?: (commands: readonly SentCommand[]) => Promise<void> | void;
}

/** Checks a run's plant and events against its hash chains. It runs no model. */
export async function audit(record: RunRecord, options: AuditOptions = {}): Promise<Audit> {
  const { store, summary } = record;
  const findings = await plantFindings(record);
  const strays = new Map((await store.events.strays(summary.id)).map(({ cell, seq }) => [cell, seq]));
  let checked = 0;
  for (const head of summary.cells) {
    const finding = await auditCell(record, head, async (commands, rows) => {
      await options.onCommands?.(commands);
      await breathe(options, (checked += rows) / summary.events);
    });
    // A renumbered row may stand past the head. It is then not a second finding.
    if (finding) strays.delete(head.cell);
    if (finding) findings.push(finding);
  }
  for (const [cell, seq] of strays)
    findings.push({
      kind: 'added',
      cell,
      seq,
      text: `Event ${seq} of cell ${cell} was added: the head does not count it.`,
    });
  if (options.kept) findings.push(...(await keptHeadFindings(record, options.kept)));
  const cells = summary.cells.map(({ cell, seq, head }) => ({ cell, seq, head }));
  return {
    run: summary.id,
    intact: findings.length === 0,
    events: summary.events,
    head: headDigest(cells),
    cells,
    findings,
  };
}

async function auditCell(
  record: RunRecord,
  head: CellHead,
  onPage: (commands: readonly SentCommand[], rows: number) => Promise<void>,
): Promise<Finding | undefined> {
  const chain = new ChainCheck(record, head);
  for (let afterSeq = 0; afterSeq < head.seq;) {
    const rows = await record.store.events.hashedPage(record.summary.id, {
      cell: head.cell,
      afterSeq,
      throughSeq: head.seq,
    });
    const commands: SentCommand[] = [];
    for (const row of rows) {
      const verified = chain.extend(row);
      if (!verified && !chain.finding) await chain.explain();
      if (row.type === INPUT) commands.push(...commandIn(row, verified));
    }
    await onPage(commands, rows.length);
    afterSeq = rows.at(-1)?.seq ?? head.seq;
  }
  await chain.finish();
  return chain.finding;
}

/** A step that only expects something commands nothing. */
function commandIn({ cell, seq, t, device, data }: EventRow, verified: boolean): SentCommand[] {
  const { by, id, expect: _expect, ...action } = { ...data };
  if (Object.keys(action).length === 0) return [];
  return [{ cell, seq, t, device, by: String(by), ...(typeof id === 'string' && { id }), action, verified }];
}

async function plantFindings({ store, summary }: RunRecord): Promise<Finding[]> {
  const definition = await store.runs.definition(summary.id);
  if (digestOf(definition) !== summary.plantDigest)
    return [
      {
        kind: 'plant',
        text: 'The stored plant was changed: its files do not fit the digest that the chains start from.',
      },
    ];
  try {
    const mismatch = plantMismatch(definition, loadPlant(bundleSources(sourcesOf(definition))));
    return mismatch === undefined
      ? []
      : [{ kind: 'plant', text: `The stored run was changed: ${mismatch}.` }];
  } catch (error) {
    // The files are the recorded ones, whatever this version makes of them.
    if (error instanceof BadInput) return [];
    throw error;
  }
}
