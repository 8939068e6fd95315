import type { DeviceType, Model, Problem } from '@plctwin/device-kit';
import { type CellLayout, type CellSnapshot, LocalCell } from '@plctwin/kernel';
import type { SourceBundle } from './sources';

/** A plant that has been read and checked. */
export interface Plant {
  readonly name: string;
  /** The calendar time at t = 0, in milliseconds since 1970. */
  readonly startMs: number;
  /** How far the plant's wall clocks are ahead of UTC. */
  readonly utcOffsetMs: number;
  /** Devices and then links, in the order of the plant file. */
  readonly devices: ReadonlyMap<string, PlantDevice>;
  readonly cells: readonly CellLayout[];
  readonly sources: SourceBundle;
  readonly warnings: readonly Problem[];
}

export interface PlantDevice {
  readonly name: string;
  readonly type: DeviceType;
  readonly config: unknown;
  readonly cell: string;
}

export function deviceOf(plant: Plant, name: string): PlantDevice {
  const device = plant.devices.get(name);
  if (!device) throw new RangeError(`Plant ${plant.name} has no device ${name}`);
  return device;
}

/** One cell in this process: at power-on, or carrying on from a snapshot. */
export function openCell(plant: Plant, layout: CellLayout, snapshot?: CellSnapshot): LocalCell<Model> {
  const create = (name: string, saved: unknown): Model => {
    const { type, config } = deviceOf(plant, name);
    return type.create(config, saved);
  };
  return new LocalCell(layout, create, snapshot);
}
