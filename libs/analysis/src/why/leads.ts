import type { Place } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import type { Past } from './past';
import { overlaps } from './places';
import type { Reading, TraceWindow } from './trace-window';

/** Dating an operand costs a few seconds of execution, so only so many are compared. */
const MAX_DATED = 8;

/** An exchange with a module takes no longer. */
export const HANDSHAKE_US = 5 * SECOND;

export interface Leads {
  /** The operands that went into the statement, and into the branches that led to it. */
  readonly deciders: readonly Reading[];
  /** Those of them that made it act now and not a scan earlier, most telling first. */
  readonly leads: readonly Reading[];
}

/** What decided a statement that wrote `written`. The operand's own earlier value is no cause of its change. */
export async function leadsOf(
  past: Past,
  window: TraceWindow,
  index: number,
  written?: Place,
): Promise<Leads> {
  const ofBranch = (at: number | undefined): Reading[] => (at === undefined ? [] : window.operandsOf(at));
  const operands = window.operandsOf(index).filter(({ place }) => !written || !overlaps(place, written));
  const turning = ofBranch(window.turningOf(index));
  const isOccasional = !window.ranBefore(index);
  const guard = isOccasional ? window.branchBefore(index) : undefined;
  const guarding = guard === undefined || window.ranBefore(guard) ? [] : ofBranch(guard);
  const all = [...operands, ...turning, ...ofBranch(guard)];
  const deciders = all.filter(
    ({ place }, at) => all.findIndex((other) => other.place.name === place.name) === at,
  );
  const leads = [
    ...(isOccasional && written ? await broughtIn(past, window, index, operands, written) : []),
    // Where a sequence comes to a step and there makes a choice, the choice says more than the step.
    ...(await latest(past, window, guarding, window.steps[index].t - HANDSHAKE_US)),
    ...[...operands, ...turning].filter((reading) => window.isNew(reading)),
  ];
  return { deciders, leads: leads.length > 0 ? leads : await latest(past, window, deciders) };
}

/**
 * What a statement that runs only now and then took from its own operands, whatever opened its branch. A word always
 * comes from where it was loaded. A bit does if that has changed since the bit itself last did.
 */
async function broughtIn(
  past: Past,
  window: TraceWindow,
  index: number,
  operands: readonly Reading[],
  written: Place,
): Promise<Reading[]> {
  if (operands.length === 0) return [];
  if (written.bits === 1)
    return latest(past, window, operands, (await past.dateIn(window, written, index))?.t);
  // A plain copy may also have read a pointer, which only chose its place.
  const { value } = window.steps[index].writes.find(({ place }) => overlaps(place, written)) ?? {};
  const copied = operands.filter((operand) => operand.value === value);
  const sources = copied.length > 0 ? copied : operands;
  return sources.length === 1 ? [...sources] : latest(past, window, sources);
}

/** Of some operands, the one that changed last, if any has since `sinceUs`. */
async function latest(
  past: Past,
  window: TraceWindow,
  readings: readonly Reading[],
  sinceUs = -1,
): Promise<Reading[]> {
  let last: { reading: Reading; t: number } | undefined;
  for (const reading of readings.slice(0, MAX_DATED)) {
    const dating = await past.dateIn(window, reading.place, reading.index);
    if (dating && dating.t > (last?.t ?? sinceUs)) last = { reading, t: dating.t };
  }
  return last ? [last.reading] : [];
}
