import { BadInput } from '@plctwin/device-kit';
import { canonicalJson, type CellLayout } from '@plctwin/kernel';
import type { Plant } from '@plctwin/plant';
import { chainLink, chainStart, digestOf, type RunDefinition } from '@plctwin/record';
import type { LinkedEvent } from '@plctwin/store';
import * as z from 'zod';
import { breathe, type Effort } from '../effort';
import { plantMismatch } from '../plant-mismatch';
import { loadRevisions } from '../revisions';
import {
  BUNDLE_LIMITS,
  BUNDLE_VERSION,
  type BundleHeader,
  eventLineSchema,
  fileSchema,
  headerSchema,
} from './format';
import { BundleLines, type BundleSource } from './lines';

const PAGE_BYTES = 2 ** 20;
/** No event's line is shorter. */
const LEAST_EVENT_BYTES = 50;

/** A bundle whose header and plant have been read and checked, and whose events are still to come. */
export class Bundle {
  private constructor(
    private readonly lines: BundleLines,
    readonly header: BundleHeader,
    readonly definition: RunDefinition,
    private readonly plant: Plant,
  ) {}

  /** Opens a bundle for one piece of work. Throws BadInput if it is damaged or too large. */
  static async read<T>(source: BundleSource, work: (bundle: Bundle) => Promise<T>): Promise<T> {
    const lines = new BundleLines(source);
    try {
      const header = await readHeader(lines);
      if (eventCount(header) * LEAST_EVENT_BYTES > source.maxBytes) throw lines.tooLarge();
      const { plant, startMs, entry, steps, untilUs } = header;
      const cells = header.cells.map(({ cell }) => cell);
      const definition = {
        plant,
        startMs,
        entry,
        steps,
        untilUs,
        cells,
        files: await readFiles(lines, header.files),
      };
      return await work(new Bundle(lines, header, definition, plantOf(definition, lines)));
    } finally {
      await lines.close();
    }
  }

  get events(): number {
    return eventCount(this.header);
  }

  /** The events, which are known to be sound only once the last page has been taken. */
  async *pages(effort: Effort): AsyncGenerator<LinkedEvent[]> {
    const { lines, events } = this;
    const plantDigest = digestOf(this.definition);
    let page: LinkedEvent[] = [];
    let [done, pageEndsAt] = [0, lines.bytesRead + PAGE_BYTES];
    for (const [place, head] of this.header.cells.entries()) {
      const chain = new Chain(head, this.plant.cells[place], plantDigest, lines);
      while (!chain.isWhole()) {
        page.push(chain.extend(await lines.next(eventLineSchema)));
        if (lines.bytesRead < pageEndsAt) continue;
        yield page;
        await breathe(effort, (done += page.length) / events);
        [page, pageEndsAt] = [[], lines.bytesRead + PAGE_BYTES];
      }
    }
    await lines.finish();
    if (page.length > 0) yield page;
  }

  /** Reads it to its end, only to check it. */
  async verify(effort: Effort): Promise<void> {
    const pages = this.pages(effort);
    while (!(await pages.next()).done);
  }
}

/** One cell's events, checked as they come. */
class Chain {
  private seq = 0;
  private t = 0;
  private digest: string;
  private readonly devices: ReadonlySet<string>;

  constructor(
    private readonly head: BundleHeader['cells'][number],
    layout: CellLayout,
    plantDigest: string,
    private readonly lines: BundleLines,
  ) {
    this.digest = chainStart(plantDigest, head.cell);
    this.devices = new Set(layout.devices);
  }

  isWhole(): boolean {
    if (this.seq < this.head.seq) return false;
    if (this.digest === this.head.head) return true;
    throw this.lines.damaged(
      `the plant and the events of cell ${this.head.cell} do not fit their hash chain`,
    );
  }

  extend(event: LinkedEvent['event']): LinkedEvent {
    const { cell, committedUs } = this.head;
    this.seq++;
    if (event.cell !== cell || event.seq !== this.seq)
      throw this.lines.damaged(`event ${this.seq} of cell ${cell} belongs here`);
    if (event.t < this.t || event.t >= committedUs)
      throw this.lines.damaged('the time of this event is out of order');
    if (!this.devices.has(event.device))
      throw this.lines.damaged(`this event is of no device of cell ${cell}`);
    const json = canonicalJson(event.data);
    this.t = event.t;
    this.digest = chainLink(this.digest, event, json);
    return { event, json, hash: this.digest };
  }
}

function eventCount({ cells }: BundleHeader): number {
  return cells.reduce((sum, { seq }) => sum + seq, 0);
}

async function readHeader(lines: BundleLines): Promise<BundleHeader> {
  const line = await lines.next(z.looseObject({ formatVersion: z.int() }));
  if (line.formatVersion > BUNDLE_VERSION)
    throw lines.refusal(
      `it has format ${line.formatVersion}, and this plctwin reads up to format ${BUNDLE_VERSION}; upgrade`,
    );
  return lines.check(headerSchema, line);
}

async function readFiles(lines: BundleLines, count: number): Promise<RunDefinition['files']> {
  const files = new Map<string, string>();
  for (let bytes = 0; files.size < count;) {
    const { path, base64 } = await lines.next(fileSchema);
    const content = Buffer.from(base64, 'base64');
    if (files.has(path)) throw lines.damaged(`it holds ${path} twice`);
    if ((bytes += content.length) > BUNDLE_LIMITS.plantBytes)
      throw lines.refusal(`its plant is larger than the limit of ${BUNDLE_LIMITS.plantBytes >> 20} MiB`);
    files.set(path, content.toString('base64'));
  }
  return [...files];
}

function plantOf(definition: RunDefinition, lines: BundleLines): Plant {
  let plant: Plant;
  try {
    plant = loadRevisions(definition)[0].plant;
  } catch (error) {
    if (!(error instanceof BadInput)) throw error;
    throw lines.refusal(`its plant cannot be read: ${error.message.split('\n')[0]}`);
  }
  const mismatch = plantMismatch(definition, plant);
  if (mismatch !== undefined) throw lines.refusal(`the bundle is damaged: ${mismatch}`, 1);
  return plant;
}
