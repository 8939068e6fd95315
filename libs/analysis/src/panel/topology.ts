import type { CellLayout } from '@plctwin/kernel';
import { deviceOf, type Plant, type PlantDevice } from '@plctwin/plant';

/** A plant as it stands on the floor: what sits in which rack, and where each cable ends. */
export interface Topology {
  readonly plant: string;
  /** What the plant's wall clocks show at t = 0, as milliseconds for the UTC methods of Date. */
  readonly localStartMs: number;
  readonly cells: readonly CellTopology[];
}

export interface CellTopology {
  readonly name: string;
  /** Each is a CPU and its modules in the order of their slots, or a device that stands alone. */
  readonly racks: readonly (readonly Unit[])[];
  readonly links: readonly Cable[];
}

export interface Unit {
  readonly name: string;
  readonly type: string;
  /** An S5 module's slot, or a Bosch module's line in the system table. */
  readonly slot?: number;
  /** Only a CPU has these. */
  readonly scanUs?: number;
  readonly tags?: readonly string[];
}

export interface Cable {
  readonly name: string;
  readonly type: string;
  /** `plug` is what the link itself calls that end. */
  readonly ends: readonly { readonly device: string; readonly port: string; readonly plug: string }[];
}

/** What the configs of CPUs and modules have in common. */
interface RackConfig {
  readonly slot?: number;
  readonly bus?: { readonly line: number };
  readonly scanUs?: number;
  readonly tags?: readonly { readonly name: string }[];
}

export function topologyOf(plant: Plant): Topology {
  return {
    plant: plant.name,
    localStartMs: plant.startMs + plant.utcOffsetMs,
    cells: plant.cells.map((layout) => cellTopology(plant, layout)),
  };
}

export function unitOf({ name, type, config }: PlantDevice): Unit {
  const { slot, bus, scanUs, tags = [] } = config as RackConfig;
  return type.service === 'cpu'
    ? { name, type: type.name, scanUs, tags: tags.map((tag) => tag.name) }
    : { name, type: type.name, slot: slot ?? bus?.line };
}

function cellTopology(plant: Plant, { name, devices: names, wires }: CellLayout): CellTopology {
  const devices = names.map((device) => deviceOf(plant, device));
  const isLink = (at: number): boolean => devices[at].type.section === 'links';
  const wiresFrom = (at: number): typeof wires => wires.filter(({ from }) => from === at);
  const racks: Unit[][] = [];
  const links: Cable[] = [];
  const racked = new Set<number>();
  devices.forEach((device, at) => {
    if (isLink(at)) {
      const ends = wiresFrom(at).map(({ to, toPort, fromPort }) => ({
        device: names[to],
        port: toPort,
        plug: fromPort,
      }));
      links.push({ name: device.name, type: device.type.name, ends });
    } else if (!racked.has(at)) {
      // Whatever joins two devices without a link between them is a backplane.
      const members = new Set([at]);
      for (const member of members) {
        racked.add(member);
        for (const { to } of wiresFrom(member)) if (!isLink(to)) members.add(to);
      }
      const units = [...members].map((member) => unitOf(devices[member]));
      racks.push(units.sort((a, b) => (a.slot ?? -1) - (b.slot ?? -1)));
    }
  });
  return { name, racks, links };
}
