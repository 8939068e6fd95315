import { BOSCH_CL_TYPES } from '@plctwin/bosch-cl';
import { COM_E_TYPES } from '@plctwin/com-e';
import { CP521SI_TYPES } from '@plctwin/cp521si';
import { type DeviceType, type EventType, InputEvent } from '@plctwin/device-kit';
import type { TwinEvent } from '@plctwin/kernel';
import { LINK_TYPES } from '@plctwin/links';
import { PERIPHERAL_TYPES } from '@plctwin/peripherals';
import { R500_TYPES } from '@plctwin/r500';
import { R500MAP_TYPES } from '@plctwin/r500map';
import { STEP5_TYPES } from '@plctwin/step5';

export const DEVICE_TYPES: readonly DeviceType[] = [
  ...STEP5_TYPES,
  ...CP521SI_TYPES,
  ...BOSCH_CL_TYPES,
  ...R500_TYPES,
  ...COM_E_TYPES,
  ...R500MAP_TYPES,
  ...PERIPHERAL_TYPES,
  ...LINK_TYPES,
];

export const EVENT_TYPES: ReadonlyMap<string, EventType> = new Map(
  [InputEvent, ...DEVICE_TYPES.flatMap(({ events }) => events)].map((declaration) => [
    declaration.type,
    declaration,
  ]),
);

/** An event in an engineer's words. One that today's declarations do not fit is shown as JSON. */
export function describeEvent({ type, data }: Pick<TwinEvent, 'type' | 'data'>): string {
  const declaration = EVENT_TYPES.get(type);
  return declaration?.data.safeParse(data).success ? declaration.describe(data) : JSON.stringify(data);
}

export function isFaultEvent({ type, data }: Pick<TwinEvent, 'type' | 'data'>): boolean {
  try {
    return EVENT_TYPES.get(type)?.isFault?.(data) ?? false;
  } catch {
    // Another version wrote it in another shape.
    return false;
  }
}
