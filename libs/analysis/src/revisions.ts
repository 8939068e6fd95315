import { BadInput } from '@plctwin/device-kit';
import { canonicalJson } from '@plctwin/kernel';
import { bundleSources, loadPlant, type Plant } from '@plctwin/plant';
import { defineRun, type RunDefinition, sourcesOf } from '@plctwin/record';
import * as z from 'zod';

/** It lies among a fork's plant files, so the hash chain covers it and a bundle carries it. */
const REVISIONS_FILE = '.plctwin-revisions.json';

const revisionsSchema = z.array(
  z.object({ fromUs: z.int().min(1), entry: z.string(), files: z.array(z.tuple([z.string(), z.string()])) }),
);

/** A plant and the time from which it holds. A run has more than one if it was forked with a corrected program. */
export interface Revision {
  readonly fromUs: number;
  readonly plant: Plant;
}

export function loadRevisions(definition: RunDefinition): Revision[] {
  const stored = sourcesOf(definition).files.get(REVISIONS_FILE);
  return [{ ...definition, fromUs: 0 }, ...(stored ? parseRevisions(stored) : [])].map(
    ({ fromUs, entry, files }) => ({
      fromUs,
      plant: loadPlant(bundleSources(sourcesOf({ ...definition, entry, files }))),
    }),
  );
}

/** The files that give these revisions back. */
export function filesOf([first, ...later]: readonly Revision[]): RunDefinition['files'] {
  const { files } = defineRun(first.plant);
  if (later.length === 0) return files;
  const stored = later.map(({ fromUs, plant }) => ({
    fromUs,
    entry: plant.sources.entry,
    files: defineRun(plant).files,
  }));
  return [...files, [REVISIONS_FILE, Buffer.from(JSON.stringify(stored)).toString('base64')]];
}

/** The devices that `next` configures otherwise than `old`. Throws BadInput unless they can take that at `fromUs`. */
export function changedDevices(old: Plant, { plant, fromUs }: Revision): string[] {
  const refuse = (cause: string): BadInput =>
    new BadInput(`${cause}; in mid-run only the programs, data and tags of CPUs can change, so fork at 0s`);
  const changed = [...plant.devices.values()].filter(({ name, type, config }) => {
    const was = old.devices.get(name);
    return was?.type !== type || canonicalJson(was.config) !== canonicalJson(config);
  });
  if (fromUs > 0) {
    const fixed = changed.find(({ name, type }) => !type.carryOver || old.devices.get(name)?.type !== type);
    if (fixed) throw refuse(`${fixed.name} is not set up as it was`);
    if (canonicalJson(plant.cells) !== canonicalJson(old.cells))
      throw refuse('the devices, their wiring or their scan times are not what they were');
  }
  return changed.map(({ name }) => name);
}

function parseRevisions(bytes: Uint8Array): z.output<typeof revisionsSchema> {
  try {
    return revisionsSchema.parse(JSON.parse(Buffer.from(bytes).toString()));
  } catch {
    throw new BadInput([{ file: REVISIONS_FILE, cause: "the run's list of corrected plants is damaged" }]);
  }
}
