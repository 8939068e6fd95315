import { Inject, Injectable } from '@nestjs/common';
import { BEGIN, Bus, DEFINITION, ENVIRONMENT, Log } from '@plctwin/bus';
import { formatProblem } from '@plctwin/device-kit';
import type { Input } from '@plctwin/kernel';
import {
  bundleSources,
  folderSources,
  loadPlant,
  loadScenario,
  type Plant,
  readSourceFile,
} from '@plctwin/plant';
import { defineRun, type RunDefinition, sourcesOf } from '@plctwin/record';
import type { ConductorEnvironment } from './environment';

export interface OpenedRun {
  readonly id: string;
  readonly plant: Plant;
  readonly steps: readonly Input[];
  readonly untilUs: number;
}

/** Finds the run to conduct: the stored one that the environment names, or the one that belongs to its plant file. */
@Injectable()
export class RunSource {
  private readonly fromFiles: { plant: Plant; definition: RunDefinition } | undefined;

  /** Reads the files at once, so that a wrong plant ends the process whether or not the journal is there. */
  constructor(
    @Inject(ENVIRONMENT) private readonly environment: ConductorEnvironment,
    @Inject(Bus) private readonly bus: Bus,
    @Inject(Log) log: Log,
  ) {
    const { PLCTWIN_RUN, PLCTWIN_PLANT, PLCTWIN_SCENARIO, PLCTWIN_UNTIL } = environment;
    if (PLCTWIN_RUN !== undefined || PLCTWIN_PLANT === undefined) return;
    const plant = loadPlant(folderSources(PLCTWIN_PLANT));
    for (const warning of plant.warnings) log.warn(formatProblem(warning));
    const scenario =
      PLCTWIN_SCENARIO === undefined ? undefined : loadScenario(readSourceFile(PLCTWIN_SCENARIO), plant);
    this.fromFiles = {
      plant,
      definition: defineRun(plant, scenario?.steps, PLCTWIN_UNTIL ?? scenario?.untilUs),
    };
  }

  async open(): Promise<OpenedRun> {
    const { PLCTWIN_RUN, PLCTWIN_SHARD, PLCTWIN_UNTIL } = this.environment;
    const journal = { service: 'journal', shard: PLCTWIN_SHARD } as const;
    if (this.fromFiles) {
      const { plant, definition } = this.fromFiles;
      const id = await this.bus.request(journal, BEGIN, definition);
      return { id, plant, steps: definition.steps, untilUs: definition.untilUs ?? Infinity };
    }
    const id = PLCTWIN_RUN as string;
    const definition = await this.bus.request(journal, DEFINITION, { run: id });
    const plant = loadPlant(bundleSources(sourcesOf(definition)));
    return { id, plant, steps: definition.steps, untilUs: PLCTWIN_UNTIL ?? Infinity };
  }
}
