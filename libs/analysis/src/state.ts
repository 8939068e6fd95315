import { BadInput, type Model } from '@plctwin/device-kit';
import type { LocalCell } from '@plctwin/kernel';
import { checkAction, deviceOf } from '@plctwin/plant';
import type { DeviceState, OperandValue } from './answers';
import { CellCursor, type Look } from './cursor';
import { type Effort, partOf } from './effort';
import { instantIn, namedDevice, plantAt, type StoredRun } from './stored-run';

/** `filler:Q 32.1` */
export interface DeviceOperand {
  readonly device: string;
  readonly operand: string;
}

/** Takes `DEVICE:OPERAND`, for an operand, symbol or tag that the device has at that time. */
export function parseOperand(run: StoredRun, text: string, t: number): DeviceOperand {
  const colon = text.indexOf(':');
  const operand = text.slice(colon + 1).trim();
  if (colon < 0 || operand === '')
    throw new BadInput(`"${text}" is not DEVICE:OPERAND, as in "filler:Q 32.1"`);
  const { name: device } = namedDevice(run, text.slice(0, colon).trim());
  // A device can be read wherever it can be expected something of, and says there what is wrong with a name.
  const [asNumber, asText] = [0, ''].map((value) =>
    checkAction(plantAt(run, t), device, { expect: { [operand]: value } }),
  );
  if (asNumber.length === 0 || asText.length === 0) return { device, operand };
  const complaint = asNumber.find(({ key }) => key.length === 2);
  throw new BadInput(complaint?.cause ?? `${device} has no operands`);
}

/** What these devices show after everything at `t` has happened. */
export async function statesAt(
  run: StoredRun,
  t: number,
  devices: readonly string[] = [...run.plant.devices.keys()],
  effort: Effort = {},
): Promise<DeviceState[]> {
  const named = devices.map((device) => ({ device, type: namedDevice(run, device).type.name }));
  return lookAtEach(run, t, named, effort, (item, model, atUs) => ({
    ...item,
    t: atUs,
    view: model.view(atUs),
  }));
}

export async function valuesAt(
  run: StoredRun,
  t: number,
  operands: readonly string[],
  effort: Effort = {},
): Promise<OperandValue[]> {
  const named = operands.map((text) => parseOperand(run, text, t));
  return lookAtEach(run, t, named, effort, (item, model, atUs) => ({
    ...item,
    value: model.read?.(item.operand, atUs).value ?? null,
  }));
}

/** Seeks once in each cell that is concerned. The results are in the order of the items. */
async function lookAtEach<Item extends { device: string }, Result>(
  run: StoredRun,
  t: number,
  items: readonly Item[],
  effort: Effort,
  look: (item: Item, model: Model, t: number) => Result,
): Promise<Result[]> {
  const indicesByCell = new Map<string, number[]>();
  items.forEach(({ device }, index) => {
    const { cell } = deviceOf(run.plant, device);
    indicesByCell.set(cell, [...(indicesByCell.get(cell) ?? []), index]);
  });
  const results = new Array<Result>(items.length);
  for (const [part, [name, indices]] of [...indicesByCell].entries()) {
    const lookAtCell: Look<void> = ({ devices }: LocalCell<Model>, atUs) => {
      for (const index of indices)
        results[index] = look(items[index], devices.get(items[index].device) as Model, atUs);
    };
    await new CellCursor(run, name).at(
      instantIn(run, name, t),
      lookAtCell,
      partOf(effort, part, indicesByCell.size),
    );
  }
  return results;
}
