import { type JsonOption, printResult } from '../output';
import { readPlantFiles } from '../plant-files';

export async function check(plantFile: string, options: JsonOption & { scenario?: string }): Promise<void> {
  const { plant } = readPlantFiles(plantFile, options.scenario);
  const { name, devices, cells, warnings } = plant;
  await printResult(
    options,
    { type: 'checked', plant: name, devices: devices.size, cells: cells.length, warnings },
    `${name} can run. Devices and links: ${devices.size}. Cells: ${cells.length}. Warnings: ${warnings.length}.`,
  );
}
