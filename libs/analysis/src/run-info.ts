import type { RunSummary } from '@plctwin/store';
import type { RunDetails, RunInfo } from './answers';
import type { ForkOrigin } from './fork';
import type { StoredRun } from './stored-run';

export function runInfo({
  id,
  plant,
  kind,
  state,
  createdAt,
  endUs,
  events,
  version,
  parent,
  origin,
}: RunSummary): RunInfo {
  const forkedAt = kind === 'fork' ? ((origin as ForkOrigin | null)?.t ?? null) : null;
  return {
    run: id,
    plant,
    kind,
    state,
    created: createdAt.toISOString(),
    t: endUs,
    events,
    version,
    parent,
    forkedAt,
  };
}

export function runDetails({ summary, plant, revisions }: StoredRun): RunDetails {
  const peers = new Map<string, Set<string>>([...plant.devices.keys()].map((name) => [name, new Set()]));
  for (const { devices, wires } of plant.cells)
    for (const { from, to } of wires) peers.get(devices[from])?.add(devices[to]);
  return {
    ...runInfo(summary),
    startMs: plant.startMs,
    utcOffsetMs: plant.utcOffsetMs,
    files: [...revisions[revisions.length - 1].plant.sources.files.keys()],
    cells: summary.cells.map(({ cell, committedUs, seq, failure }) => ({
      cell,
      t: Math.max(0, committedUs - 1),
      events: seq,
      failure,
    })),
    devices: [...plant.devices.values()].map(({ name, type, cell }) => ({
      device: name,
      type: type.name,
      section: type.section,
      cell,
      peers: [...(peers.get(name) ?? [])],
    })),
  };
}
