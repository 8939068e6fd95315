import { JobRequestEvent } from '@plctwin/bosch-cl';
import { formatDuration, type Place, type TracedStep } from '@plctwin/device-kit';
import { INPUT, isEvent, type TwinEvent } from '@plctwin/kernel';
import { describeEvent } from '@plctwin/plant';
import { ModeEvent } from '@plctwin/plc';
import { nameAccess } from '../scan';
import type { StoredRun } from '../stored-run';
import { causesOfExpiry } from './absence';
import { Crossing } from './crossing';
import { allOf, eventChain, eventFinding, type Finding } from './finding';
import { jobIssue, wordRead } from './handovers';
import { HANDSHAKE_US, leadsOf } from './leads';
import type { Change, Dating, Past } from './past';
import { overlaps } from './places';
import type { Reading, TraceWindow } from './trace-window';
import type { Traffic } from './traffic';
import { modeFinding } from './troubles';
import { changeText, decidersText, operandText, valueText } from './wording';

const MAX_BRANCHES = 3;
const MAX_INPUTS = 100;

type Statement = Extract<TracedStep['origin'], { kind: 'statement' }>;

/** What a step did, as the end of a sentence about the change, and what led to it. */
type Account = Omit<Finding, 't' | 'device'>;

/** Follows changes backwards through the programs of one cell. */
export class Inquiry {
  private readonly crossing: Crossing;
  /** The writes that have been told, and the statements on the way to the one that is being told. */
  private readonly told = new Set<string>();
  private readonly open: string[] = [];
  private stepsLeft: number;
  /** Set while a word is followed back from the module that sent it. How the program fed the module is then left out. */
  private followsData = false;

  constructor(
    private readonly run: StoredRun,
    private readonly past: Past,
    private readonly traffic: Traffic,
    private readonly maxDepth: number,
  ) {
    this.crossing = new Crossing(traffic, (event, index) => this.handover(event, index));
    this.stepsLeft = 2 * maxDepth;
  }

  /** The last change of a place at or before the end of a window; if it has none, what keeps it as it is. */
  async lastChange(window: TraceWindow, place: Place, value: number): Promise<Finding> {
    const reading = { place, value, index: window.steps.length };
    const dating = await this.past.dateIn(window, place);
    if (dating) return (await this.dated(window, reading, dating))[0];
    const write = window.lastWrite(place);
    const isKept = write !== undefined && window.steps[write.index].origin.kind === 'statement';
    return {
      ...this.unchanged(window, reading),
      causes: isKept ? await this.explain({ window, write }) : [],
    };
  }

  /** Where the value came from that a step read. */
  private async follow(window: TraceWindow, reading: Reading): Promise<readonly Finding[]> {
    const { device, steps } = window;
    const write = window.sourceOf(reading);
    // Only the last scan of a window has the one before it at hand, which a statement needs and a module does not.
    if (write && (steps[write.index].origin.kind === 'module' || steps[write.index].t === steps.at(-1)?.t))
      return this.explain({ window, write });
    const dating = write
      ? { t: steps[write.index].t }
      : await this.past.date(device, reading.place, window.fromUs);
    return dating ? this.dated(window, reading, dating) : [this.unchanged(window, reading)];
  }

  private async dated(window: TraceWindow, reading: Reading, dating: Dating): Promise<readonly Finding[]> {
    const { device, program } = window;
    const change = dating.loaded ? undefined : await this.past.changeAt(device, reading.place, dating.t);
    if (change) return this.explain(change);
    const named = nameAccess(program, reading);
    const text = `${changeText(named)} by ${dating.loaded ? 'the loading of the corrected program' : "the CPU's system"}`;
    return [{ kind: 'system', t: dating.t, device, text, ...named, causes: [] }];
  }

  private unchanged({ device, program }: TraceWindow, reading: Reading): Finding {
    const named = nameAccess(program, reading);
    const since = program.changes.covers(reading.place) ? 'since the start of the run' : 'for many scans';
    return {
      kind: 'start',
      t: 0,
      device,
      text: `${operandText(named)} has been ${valueText(reading.value)} ${since}`,
      ...named,
      causes: [],
    };
  }

  /** `what` words the write, if it is not told as a change of value. */
  private async explain(change: Change, what?: string): Promise<readonly Finding[]> {
    const { window, write } = change;
    const { device } = window;
    const step = window.steps[write.index];
    const site = `${device} ${JSON.stringify(step.origin)} ${write.place.name}`;
    const key = `${site} ${step.t} ${write.value}`;
    if (this.told.has(key)) return [];
    this.told.add(key);
    const named = nameAccess(window.program, write);
    const head = { t: step.t, device, ...named, place: write.place, text: what ?? changeText(named) };
    if (step.origin.kind !== 'module' && this.open.includes(site))
      return [
        { ...head, kind: 'limit', text: `${head.text}, in an earlier round of the same cycle`, causes: [] },
      ];
    if (this.open.length > this.maxDepth || this.stepsLeft-- <= 0)
      return [
        { ...head, kind: 'limit', text: `${head.text}; the story is not followed further`, causes: [] },
      ];
    this.open.push(site);
    const { text, ...rest } = await this.account(change, step);
    this.open.pop();
    return [{ ...head, ...rest, text: head.text + text }];
  }

  private async account(change: Change, { origin, t, startedUs }: TracedStep): Promise<Account> {
    const { window, write } = change;
    if (origin.kind === 'statement') return this.statement(window, write.index, origin, write.place);
    if (origin.kind === 'module') return this.transfer(origin.module, change);
    if (origin.kind === 'input') return this.input(window, write.place, t);
    if (startedUs === undefined)
      return { kind: 'system', text: `: ${origin.text}`, causes: await this.mode(window, write.index) };
    const text = `: ${origin.text}, ${formatDuration(t - startedUs)} after its start`;
    return { kind: 'timer', text, causes: await this.timer(window.device, write.place, startedUs, t) };
  }

  private async transfer(module: string, change: Change): Promise<Account> {
    const { event, index = 0 } = (await this.crossing.delivery(module, change)) ?? {};
    if (!event) return { kind: 'transfer', module, text: ` by ${module}`, causes: [] };
    const what = describeEvent(event);
    const text = what.startsWith(module) ? `: ${what}` : ` by ${module}: ${what}`;
    return {
      kind: 'transfer',
      module,
      event,
      text,
      causes: await this.crossing.causesOf(module, event, index),
    };
  }

  private async input({ device, program }: TraceWindow, place: Place, t: number): Promise<Account> {
    const inputs = await this.traffic.latest({ devices: [device], types: [INPUT] }, t, t, MAX_INPUTS);
    const sets = (name: string): boolean => overlaps(program.locate(name) ?? place, place);
    const event = inputs.find(({ data }) => Object.keys(data.set ?? {}).some(sets));
    return { kind: 'input', event, text: ` by ${event ? eventFinding(event).text : 'an input'}`, causes: [] };
  }

  private async statement(
    window: TraceWindow,
    index: number,
    { block, address, text }: Statement,
    written?: Place,
  ): Promise<Account> {
    const { deciders, leads } = await leadsOf(this.past, window, index, written);
    const causes: Finding[] = [];
    for (const lead of leads.slice(0, MAX_BRANCHES)) {
      causes.push(...(await this.follow(window, lead)));
      if (this.followsData && lead.place.bits > 1 && (written?.bits ?? 1) > 1) break;
      // Once data has just come from a module, the other leads are the handshake that fetched it.
      if ([...allOf(causes)].some(({ module, t }) => module && window.steps[index].t - t < HANDSHAKE_US))
        break;
    }
    causes.push(...this.revisionIn(window, index));
    const decidedBy = deciders.map((reading) => nameAccess(window.program, reading));
    // A Bosch call comes with its parameter lines.
    const told = ` by "${text.split(' / ')[0]}" in ${block} at ${address}${decidersText(decidedBy)}`;
    return { kind: 'statement', block, address, statement: text, decidedBy, text: told, causes };
  }

  private revisionIn({ device, steps, program }: TraceWindow, index: number): Finding[] {
    const { t } = steps[index];
    return this.run.revisions
      .filter(({ fromUs }) => fromUs > Math.max(0, t - program.scanUs) && fromUs <= t)
      .map(({ fromUs }) => ({
        kind: 'system',
        t: fromUs,
        device,
        text: 'the corrected plant took over',
        causes: [],
      }));
  }

  private async timer(
    device: string,
    place: Place,
    startedUs: number,
    t: number,
  ): Promise<readonly Finding[]> {
    const window = await this.past.window(device, startedUs);
    const write = window.lastWrite(place, undefined, (_, at) => window.steps[at].startedUs === undefined);
    const start = write && (await this.explain({ window, write }, `${place.area} was started`)).at(0);
    return start ? causesOfExpiry(this.past, this.traffic, { place, start, t }) : [];
  }

  /** The change of mode for which the system wrote, with the input or the statement that brought it about. */
  private async mode(window: TraceWindow, index: number): Promise<readonly Finding[]> {
    const { device, steps } = window;
    const { t } = steps[index];
    const mode = (await this.traffic.latest({ devices: [device], types: [ModeEvent.type] }, t, t)).at(0);
    if (!mode) return [];
    const finding = await modeFinding(this.traffic, mode);
    const at = steps.findLastIndex(
      ({ origin }) =>
        origin.kind === 'statement' &&
        origin.block === mode.data.block &&
        origin.address <= Number(mode.data.address),
    );
    if (at < 0) return [finding];
    return [{ ...finding, causes: (await this.statement(window, at, steps[at].origin as Statement)).causes }];
  }

  /** Takes the story up again in the CPU that gave a module a word of data or a job. */
  private async handover(event: TwinEvent, wordIndex?: number): Promise<readonly Finding[]> {
    const window = await this.past.window(event.device, event.t);
    if (isEvent(event, JobRequestEvent)) {
      const write = jobIssue(window, event.data);
      return eventChain(
        [event],
        write ? await this.explain({ window, write }, `${write.place.name} was issued`) : [],
      );
    }
    const read = wordRead(window, event, wordIndex ?? 0);
    const outer = this.followsData;
    this.followsData = wordIndex !== undefined;
    const causes = read ? await this.follow(window, read) : [];
    this.followsData = outer;
    return eventChain([event], causes);
  }
}
