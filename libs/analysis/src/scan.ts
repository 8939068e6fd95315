import { type Access, BadInput, type Program, suggestion, type TracedStep } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import type { Listing, NamedAccess, Scan, ScanStep } from './answers';
import type { Effort } from './effort';
import { Rewinder, scanTimeAt } from './rewinder';
import { instantIn, namedCpu, type StoredRun } from './stored-run';

/** A program in an endless loop makes millions before its watchdog stops it. */
export const MAX_SCAN_STEPS = 100_000;
/** No scan lasts longer, and a CPU that has just stopped still shows its last. */
const LOOK_BACK_US = 3 * SECOND;

interface TracedScan {
  readonly program: Program;
  readonly t: number | null;
  readonly steps: readonly TracedStep[];
  readonly omitted: number;
}

/** A CPU's last scan at or before `t`, step by step, with what its modules and timers did since the scan before. */
export async function scanAt(run: StoredRun, device: string, t: number, effort: Effort = {}): Promise<Scan> {
  const { program, t: scanUs, steps, omitted } = await traceScan(run, device, t, effort);
  return { device, t: scanUs, steps: steps.map((step) => describeStep(program, step)), omitted };
}

/** One block, with the status of each statement in the scan of `scanAt`. By default the first block that ran. */
export async function listingAt(
  run: StoredRun,
  device: string,
  t: number,
  wanted?: string,
  effort: Effort = {},
): Promise<Listing> {
  const { program, t: scanUs, steps } = await traceScan(run, device, t, effort);
  const listing = program.listing();
  const executed = new Set(steps.flatMap(({ origin }) => (origin.kind === 'statement' ? origin.block : [])));
  const name = wanted ?? [...executed].at(0) ?? listing.at(0)?.block ?? '';
  const compact = (text: string): string => text.replace(/\s/g, '').toUpperCase();
  const listed = listing.find(({ block }) => compact(block) === compact(name));
  if (!listed && wanted !== undefined)
    throw new BadInput(
      `${device} has no block "${wanted}"${suggestion(
        wanted,
        listing.map(({ block }) => block),
      )}`,
    );
  const passes = new Map<number, { passes: number; status: ScanStep }>();
  for (const step of steps) {
    if (step.origin.kind !== 'statement' || step.origin.block !== listed?.block) continue;
    const seen = passes.get(step.origin.address);
    if (seen) seen.passes++;
    else passes.set(step.origin.address, { passes: 1, status: describeStep(program, step) });
  }
  return {
    device,
    t: scanUs,
    blocks: listing.map(({ block }) => ({ block, executed: executed.has(block) })),
    block: listed?.block ?? null,
    statements: (listed?.statements ?? []).map((line) => ({
      ...line,
      passes: 0,
      ...passes.get(line.address),
    })),
  };
}

export function nameAccess(
  program: Program,
  { place, value, before }: Access & { before?: number },
): NamedAccess {
  const symbol = place.register ? undefined : program.symbol(place);
  return {
    operand: place.name,
    ...(symbol !== undefined && { symbol }),
    value,
    ...(before !== undefined && { before }),
  };
}

async function traceScan(run: StoredRun, device: string, time: number, effort: Effort): Promise<TracedScan> {
  const t = instantIn(run, namedCpu(run, device).cell, time);
  const rewinder = new Rewinder(run, device, effort);
  const periodUs = scanTimeAt(run, device, t);
  let scanUs: number | null = null;
  const noteScan = (step: TracedStep): void => void (step.origin.kind === 'scan' && (scanUs = step.t));
  const traceBack = (backUs: number): Promise<Program> =>
    rewinder.trace(device, t + 1 - backUs, t + 1, noteScan);
  const program = await traceBack(periodUs);
  if (scanUs === null) await traceBack(periodUs + LOOK_BACK_US);
  const steps: TracedStep[] = [];
  let omitted = 0;
  const keep = (step: TracedStep): unknown => (steps.length < MAX_SCAN_STEPS ? steps.push(step) : omitted++);
  if (scanUs === null) return { program, t: null, steps, omitted };
  return {
    program: await rewinder.trace(device, scanUs + 1 - periodUs, scanUs + 1, keep),
    t: scanUs,
    steps,
    omitted,
  };
}

function describeStep(program: Program, { origin, reads, writes, registers }: TracedStep): ScanStep {
  const named = (accesses: readonly Access[]): NamedAccess[] =>
    accesses.filter(({ place }) => !place.register).map((access) => nameAccess(program, access));
  const accesses = { reads: named(reads), writes: named(writes) };
  if (origin.kind === 'input') return { text: 'a set from outside', ...accesses };
  if (origin.kind === 'module') return { text: `data exchange with ${origin.module}`, ...accesses };
  if (origin.kind !== 'statement') return { text: origin.text, ...accesses };
  const { block, address, depth, text } = origin;
  return { block, address, depth, text, ...accesses, registers };
}
