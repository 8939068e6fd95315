import type { Model, Value, View } from '@plctwin/device-kit';
import type { PlantDevice } from '@plctwin/plant';
import { type Verb, verbsOf } from './controls';
import { type CpuOperands, cpuOperands, type NamedOperand, namedOperand } from './operands';
import { unitOf } from './topology';

/** An S5 module's eight bytes lie at 64 + 8 * slot in both images. */
const FIRST_MODULE_BYTE = 64;
const BYTES_PER_SLOT = 8;

export interface ShownOperand extends NamedOperand {
  readonly value: Value | null;
}

/** All that a device's page shows of its state at one instant. */
export interface DeviceSheet {
  readonly t: number;
  readonly summary: string;
  readonly view: View;
  readonly verbs: readonly Verb[];
  readonly cpu?: CpuOperands<ShownOperand> & {
    /** In the order asked for; null where the CPU has no such operand. */
    readonly watched: readonly (ShownOperand | null)[];
  };
}

/** What follows from a device's config alone. Finding it means reading the whole program. */
const fixedParts = new WeakMap<PlantDevice, { verbs: Verb[]; operands?: CpuOperands }>();

export function deviceSheet(
  device: PlantDevice,
  model: Model,
  t: number,
  watched: readonly string[] = [],
): DeviceSheet {
  const { program } = model;
  const fixed = fixedParts.get(device) ?? {
    verbs: verbsOf(device),
    operands: program && cpuOperands(program, unitOf(device).tags ?? [], isWiredIn(device)),
  };
  fixedParts.set(device, fixed);
  const { verbs, operands } = fixed;
  const sheet = { t, summary: device.type.summary, view: model.view(t), verbs };
  if (!program || !operands) return sheet;

  const shown = (named: NamedOperand): ShownOperand => ({
    ...named,
    value: model.read?.(named.operand, t).value ?? null,
  });
  const places = watched.map((operand) => program.locate(operand));
  return {
    ...sheet,
    cpu: {
      inputs: operands.inputs.map(shown),
      outputs: operands.outputs.map(shown),
      tags: operands.tags.map(shown),
      watched: places.map((place) => (place && !place.register ? shown(namedOperand(program, place)) : null)),
    },
  };
}

function isWiredIn({ config }: PlantDevice): (byte: number) => boolean {
  const { modules = [] } = config as { modules?: readonly { slot: number }[] };
  return (byte) =>
    modules.every(({ slot }) => Math.floor((byte - FIRST_MODULE_BYTE) / BYTES_PER_SLOT) !== slot);
}
