import type { Place } from '@plctwin/device-kit';
import { allOf, type Finding } from './finding';
import type { Past } from './past';
import type { Traffic } from './traffic';
import { troubles } from './troubles';
import { operandText } from './wording';

/** A timer that has run out, and the story of its last start. */
export interface Expiry {
  readonly place: Place;
  readonly start: Finding;
  readonly t: number;
}

/**
 * A delay runs out because it was started. A watchdog runs out because something that kept starting it did not come,
 * which no trace shows. So this takes the way by which the last start came, and asks what went wrong on it since.
 */
export async function causesOfExpiry(past: Past, traffic: Traffic, expiry: Expiry): Promise<Finding[]> {
  if (!(await isWatchdog(past, expiry))) return [expiry.start];
  const { start, t } = expiry;
  const { device } = start;
  const transfers = [...allOf(start.causes)].filter(({ kind }) => kind === 'transfer');
  const crossed = [...new Set(transfers.flatMap(({ module }) => module ?? []))];
  const found = await troubles(traffic, crossed.length > 0 ? crossed : traffic.modulesOf(device), start.t, t);
  const { operand = '', symbol } = transfers.at(0) ?? start.causes[0];
  const missed = operandText({ operand, symbol });
  const text =
    crossed.length > 0
      ? `it was not started again, as nothing new came for ${missed} by way of ${crossed.join(' and ')}`
      : `it was not started again by ${missed}${found.length > 0 ? '; meanwhile:' : ''}`;
  const absence: Finding = { kind: 'absence', t, device, text, operand, symbol, causes: found };
  return found.length > 0 ? [upToModule(start), absence] : [{ ...absence, causes: [start] }];
}

/** Whether what started the timer had been through a whole cycle shortly before, in which the timer did not run out. */
async function isWatchdog(past: Past, { place, start, t }: Expiry): Promise<boolean> {
  const trigger = start.causes.at(0);
  if (!trigger?.place) return false;
  const before = await past.date(trigger.device, trigger.place, trigger.t);
  const cycle = before && (await past.date(trigger.device, trigger.place, before.t));
  if (!cycle || trigger.t - cycle.t > 2 * (t - start.t)) return false;
  return ((await past.date(start.device, place, start.t))?.t ?? -1) <= cycle.t;
}

/** Where the last good message came from is of no interest once the next is known to have failed. */
function upToModule(finding: Finding): Finding {
  return { ...finding, causes: finding.module === undefined ? finding.causes.map(upToModule) : [] };
}
