import type { Cable, CellTopology, Topology, Unit } from '@plctwin/analysis';
import { address } from './address';

const DEFAULT_SCAN_US = 10_000;

export function partsOf({ racks, links }: CellTopology): (Unit | Cable)[] {
  return [...racks.flat(), ...links];
}

export function cellOf({ cells }: Topology, device: string): CellTopology | undefined {
  return cells.find((cell) => partsOf(cell).some(({ name }) => name === device));
}

export function cpusOf(cells: readonly CellTopology[]): Unit[] {
  return cells.flatMap(({ racks }) => racks.flat()).filter(({ scanUs }) => scanUs !== undefined);
}

/** One scan of the CPU whose page is open, or else of the quickest CPU near it. */
export function scanUsHere(topology: Topology): number {
  const device = /\/devices\/([^/]+)/.exec(address.value.pathname)?.[1] ?? '';
  const cell = cellOf(topology, device);
  const cpus = cpusOf(cell ? [cell] : topology.cells);
  const quickestUs = cpus.reduce((least, { scanUs = least }) => Math.min(least, scanUs), Infinity);
  return cpus.find(({ name }) => name === device)?.scanUs ?? (cpus.length > 0 ? quickestUs : DEFAULT_SCAN_US);
}
