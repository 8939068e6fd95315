import { FrameEvent, parseDuration } from '@plctwin/device-kit';
import { INPUT, isEvent, SECOND, type TwinEvent } from '@plctwin/kernel';
import { ModeEvent } from '@plctwin/plc';
import { eventChain, eventFinding, type Finding } from './finding';
import type { Traffic } from './traffic';

const MAX_EVENTS = 500;
/** What a fault has damaged is noticed up to a timeout later. */
const AFTERMATH_US = 10 * SECOND;

/**
 * What went wrong on the way to some modules in a span of time: the first failure that one of them noticed, the
 * damage on the line before it, and the fault behind that or a partner in STOP. Nothing if all went well.
 */
export async function troubles(
  traffic: Traffic,
  modules: readonly string[],
  fromUs: number,
  toUs: number,
  told?: TwinEvent,
): Promise<readonly Finding[]> {
  const links = modules.flatMap((module) => traffic.linksOf(module));
  const partners = modules.flatMap((module) => traffic.partnersOf(module));
  const devices = [...modules, ...links, ...partners];
  const faults = (await traffic.latest({ devices, faultsOnly: true }, fromUs, toUs, MAX_EVENTS)).filter(
    ({ seq, type }) => seq !== told?.seq && type !== INPUT,
  );
  const noticed = faults.filter(({ device }) => !links.includes(device));
  const frames = noticed.filter(({ type }) => type === FrameEvent.type);
  // A sender that gives up says more than a receiver that refuses one attempt.
  const telling = [frames.filter(({ data }) => data.direction === 'sent'), frames, noticed].find(
    ({ length }) => length > 0,
  );
  // What led to a known failure came last before it; what ended a flow came first.
  const failure = telling?.at(told ? 0 : -1);
  const damages = faults.filter(({ device, t }) => links.includes(device) && t <= (failure?.t ?? toUs));
  const damage = damages.at(failure ? 0 : -1);
  const origin =
    (await disturbance(traffic, damage ? [damage.device] : [], damage?.t ?? 0, damage?.t ?? 0)) ??
    (await stoppedPartner(traffic, partners, fromUs, toUs)) ??
    (await disturbance(traffic, devices, fromUs, failure?.t ?? toUs));
  return eventChain([failure, damage], origin ? [origin] : []);
}

/** A change of mode, with the input that made it. */
export async function modeFinding(traffic: Traffic, mode: TwinEvent): Promise<Finding> {
  const rack = [mode.device, ...traffic.cpusOf(mode.device)];
  const inputs = await traffic.latest({ devices: rack, types: [INPUT] }, mode.t - SECOND, mode.t, MAX_EVENTS);
  const switched = inputs.find(({ data }) => 'switch' in data || 'system' in data);
  return eventFinding(mode, mode.data.block === undefined ? eventChain([switched]) : []);
}

/** The last fault that was put on one of these devices and still had an effect in that span. */
async function disturbance(
  traffic: Traffic,
  devices: readonly string[],
  fromUs: number,
  toUs: number,
): Promise<Finding | undefined> {
  const inputs = await traffic.latest({ devices, types: [INPUT] }, 0, toUs, MAX_EVENTS);
  const mended = new Set<string>();
  for (const input of inputs) {
    const { fault, switch: position, for: lasting } = input.data;
    const isMending = fault === 'clear' || position === 'power-on' || position === 'run';
    if (isMending && input.t < fromUs - AFTERMATH_US) mended.add(input.device);
    if (isMending || mended.has(input.device) || (fault ?? position) === undefined) continue;
    const lastingUs =
      position === 'reset' ? 0 : typeof lasting === 'string' ? (parseDuration(lasting) ?? 0) : Infinity;
    if (input.t + lastingUs >= fromUs - AFTERMATH_US) return eventFinding(input);
  }
  return undefined;
}

async function stoppedPartner(
  traffic: Traffic,
  partners: readonly string[],
  fromUs: number,
  toUs: number,
): Promise<Finding | undefined> {
  const devices = partners.flatMap((partner) => traffic.cpusOf(partner));
  const settled = new Set<string>();
  for (const event of await traffic.latest({ devices, types: [ModeEvent.type] }, 0, toUs, MAX_EVENTS)) {
    if (!isEvent(event, ModeEvent) || settled.has(event.device)) continue;
    if (event.data.mode === 'STOP') return modeFinding(traffic, event);
    if (event.t <= fromUs) settled.add(event.device);
  }
  return undefined;
}
