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
export async function causesOfExpiry(
  past: Past,
  traffic: Traffic,
  { place, start, t }: Expiry,
): Promise<Finding[]> {
  const story = [...allOf(start.causes)];
  const [trigger] = start.causes as Partial<Finding[]>;
  const crossed = [...new Set(story.flatMap(({ module }) => module ?? []))];
  const isClock =
    crossed.length === 0 &&
    story.some((finding) => finding.device === start.device && finding.place?.area === place.area);
  if (!trigger?.place || isClock || !(await recurs(past, trigger, trigger.place, t - start.t)))
    return [start];

  const found = await troubles(
    traffic,
    crossed.length > 0 ? crossed : traffic.modulesOf(start.device),
    start.t,
    t,
  );
  const subject = operandText({ operand: trigger.place.name, symbol: trigger.symbol });
  const way = crossed.length > 0 ? `, which came by way of ${crossed.join(' and ')},` : '';
  const text = `${subject}${way} had kept starting it and did not do so again`;
  if (found.length === 0) return [{ kind: 'absence', t, device: start.device, text, causes: [start] }];
  const absence: Finding = {
    kind: 'absence',
    t,
    device: start.device,
    text: crossed.length > 0 ? text : `${text}; meanwhile:`,
    causes: found,
  };
  return [crossed.length > 0 ? upToModule(start) : start, absence];
}

/** Whether the operand had been through a whole cycle shortly before it started the timer. */
async function recurs(
  past: Past,
  { device, t }: Finding,
  place: Place,
  durationUs: number,
): Promise<boolean> {
  const before = await past.date(device, place, t);
  const earlier = before && (await past.date(device, place, before.t));
  return earlier !== undefined && t - earlier.t <= 2 * durationUs;
}

/** Where the last good message came from is of no interest once the next is known to have failed. */
function upToModule(finding: Finding): Finding {
  return { ...finding, causes: finding.module === undefined ? finding.causes.map(upToModule) : [] };
}
