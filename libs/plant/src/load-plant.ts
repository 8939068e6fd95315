import {
  BadInput,
  type DeviceType,
  formatProblem,
  type Neighbourhood,
  type Problem,
  type Setup,
} from '@plctwin/device-kit';
import { type CellLayout, seedOf } from '@plctwin/kernel';
import { DEVICE_TYPES } from './catalogue';
import { Circuit } from './circuit';
import type { Plant, PlantDevice } from './plant';
import { type Entry, PlantFile } from './plant-file';
import type { Sources } from './sources';

/** Reads a plant and all that it names. Throws BadInput with every problem found. */
export function loadPlant(sources: Sources, types: readonly DeviceType[] = DEVICE_TYPES): Plant {
  const problems: Problem[] = [];
  const { head, entries, files } = new PlantFile(sources, types, problems);
  const start = head?.start ?? '2000-01-01T00:00:00Z';
  const localStartMs = Date.parse(start.replace(/[+-]\d\d:\d\d$/, 'Z'));
  const circuit = new Circuit(entries);
  const cells = circuit.cells();
  const cellOf = new Map(cells.flatMap((cell) => cell.devices.map((name) => [name, cell])));
  const report = (problem: Problem): void => void problems.push(problem);
  const once = memo();

  const devices = new Map<string, PlantDevice>();
  for (const { name, type, options, problem, file } of entries) {
    if (!type || options === undefined || !circuit.isPluggedIn(name)) continue;
    const seed = seedOf(`${head?.seed}/${name}`);
    const connections: Setup['connections'] = (medium, of = name) => circuit.connections(of, medium);
    const config = type.configure(options, {
      name,
      seed,
      localStartMs,
      connections,
      problem,
      report,
      file,
      once,
    });
    if (config !== undefined)
      devices.set(name, { name, type, config, cell: (cellOf.get(name) as CellLayout).name });
  }
  for (const entry of entries) {
    const device = devices.get(entry.name);
    device?.type.crossCheck?.(
      device.config,
      neighbourhood(entry, cellOf.get(entry.name) as CellLayout, devices, report),
    );
  }

  const found = inFileOrder(problems);
  if (!head || devices.size < entries.length || found.some(({ severity }) => severity !== 'warning')) {
    throw new BadInput(found);
  }
  return {
    name: head.plant,
    startMs: Date.parse(start),
    utcOffsetMs: localStartMs - Date.parse(start),
    devices,
    cells,
    sources: { entry: sources.entry, files: new Map([...files].map(([path, { bytes }]) => [path, bytes])) },
    warnings: found,
  };
}

function neighbourhood(
  { name, problem }: Entry,
  cell: CellLayout,
  devices: ReadonlyMap<string, PlantDevice>,
  report: Neighbourhood['report'],
): Neighbourhood {
  const members = cell.devices.flatMap((member) => devices.get(member) ?? []);
  return {
    name,
    problem,
    report,
    configs: (type) =>
      new Map(
        members.filter((member) => member.type.name === type.name).map((m) => [m.name, m.config as never]),
      ),
  };
}

function memo(): Setup['once'] {
  const results = new Map<string, unknown>();
  return <T>(key: string, work: () => T): T => {
    if (!results.has(key)) results.set(key, work());
    return results.get(key) as T;
  };
}

/** Each problem once, by file and line. */
export function inFileOrder(problems: readonly Problem[]): Problem[] {
  const distinct = new Map(problems.map((problem) => [formatProblem(problem), problem]));
  const rank = new Map([...new Set(problems.map(({ file }) => file))].map((file, index) => [file, index]));
  const rankOf = ({ file }: Problem): number => rank.get(file) ?? 0;
  return [...distinct.values()].sort((a, b) => rankOf(a) - rankOf(b) || (a.line ?? 0) - (b.line ?? 0));
}
