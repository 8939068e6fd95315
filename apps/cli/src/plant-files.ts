import {
  folderSources,
  loadPlant,
  loadScenario,
  type Plant,
  readSourceFile,
  type Scenario,
} from '@plctwin/plant';
import { printProblems } from './output';

/** Reads the plant and scenario that a command names, and shows their warnings. */
export function readPlantFiles(
  plantFile: string,
  scenarioFile?: string,
): { plant: Plant; scenario?: Scenario } {
  const plant = loadPlant(folderSources(plantFile));
  printProblems(plant.warnings);
  const scenario = scenarioFile === undefined ? undefined : loadScenario(readSourceFile(scenarioFile), plant);
  printProblems(scenario?.warnings ?? []);
  return { plant, scenario };
}
