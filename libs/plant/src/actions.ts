import { suggestion } from '@plctwin/device-kit';
import type { EventData } from '@plctwin/kernel';
import type * as z from 'zod';
import type { Plant, PlantDevice } from './plant';
import { type Complaint, validate } from './validation';

const schemas = new WeakMap<PlantDevice, z.ZodType>();

/** What is wrong with a scenario step or a command for a device; nothing if the device can take it. */
export function checkAction(plant: Plant, deviceName: string, action: EventData): Complaint[] {
  const device = plant.devices.get(deviceName);
  if (!device) {
    const cause = `there is no device "${deviceName}"${suggestion(deviceName, plant.devices.keys())}`;
    return [{ key: ['device'], cause }];
  }
  if (Object.keys(action).length === 0) {
    return [
      { key: [], cause: `${deviceName}: there is nothing to do; add set, send, switch, fault or expect` },
    ];
  }
  const schema = schemas.get(device) ?? device.type.actions(device.config);
  schemas.set(device, schema);
  const result = validate(schema, action);
  return result.ok
    ? []
    : result.complaints.map((fault) => ({ ...fault, cause: `${deviceName}: ${fault.cause}` }));
}
