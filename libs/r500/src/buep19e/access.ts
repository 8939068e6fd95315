import {
  type AccessFault,
  AREA_BYTES,
  areaOfFieldType,
  type BusAccess,
  type Coordination,
  coordinationOf,
  type Field,
} from '@plctwin/bosch-cl';
import {
  BUEP19E_INPUT,
  BUEP19E_OUTPUT,
  type Buep19eCommand,
  buep19eDataBytes,
  buep19eOperandBytes,
  type Buep19eRefusalName,
  hasBuep19eLength,
  isBuep19eMask,
  isBuep19eOperand,
} from '@plctwin/protocols';
import { isBlankIndex, type ProtocolHost } from '../channel/protocol';
import type { Buep19eLimits } from './dialect';

/** How a field command of BUEP19E or BUEP-E becomes an access to a ZS, at the requester and the partner alike. */

export interface Buep19eTarget extends Coordination {
  readonly zs: number;
  readonly field: Field;
}

export const BUEP19E_REFUSAL_OF_FAULT: Readonly<Record<AccessFault, Buep19eRefusalName>> = {
  'index-too-large': 'module-number',
  'no-data-module': 'no-data-module',
  'data-module-too-small': 'data-module-too-small',
  'out-of-range': 'address-range',
  'no-station': 'no-module',
  'in-stop': 'in-stop',
  'in-run': 'in-run',
  'marker-clear': 'marker-disabled',
  guarded: 'marker-disabled',
  busy: 'internal-fault',
};

/** Where the command acts, or all that can be held against it without asking the ZS. */
export function locateBuep19eCommand(
  command: Buep19eCommand,
  rack: Pick<ProtocolHost['rack'], 'fault' | 'stationAtBlock'>,
  limits: Buep19eLimits,
): Buep19eTarget | Buep19eRefusalName {
  const { direction, operand, attribute, offset } = command;
  const area = areaOfFieldType(command.code);
  const coordination = coordinationOf((command.processMarker << 8) | command.fieldMarker);
  const station = rack.stationAtBlock(command.blockAddress);
  if (direction !== BUEP19E_INPUT && direction !== BUEP19E_OUTPUT) return 'command-type';
  if (!area) return 'command-code';
  if (!isBuep19eOperand(operand)) return 'operand-type';
  if (!hasBuep19eLength(command)) return 'block-length';
  if (buep19eDataBytes(command) > limits.maxBytes) return 'buffer-overflow';
  if (!coordination) return 'invalid-coordination';
  if (!station) return 'no-module';
  if (area === 'DM' && attribute > limits.lastDataModule) return 'module-number';
  if (area !== 'DM' && !isBlankIndex(attribute)) return 'parameter';
  if (offset >= AREA_BYTES[area]) return 'address-range';
  const bytes = buep19eDataBytes(command) / (appliesMasks(command) ? 2 : 1);
  if (offset % 2 !== 0 && buep19eOperandBytes(operand) > 1) return 'alignment';
  const field = { area, index: area === 'DM' ? attribute : 0, offset };
  const fault = rack.fault(station.zs, field, bytes);
  return fault ? BUEP19E_REFUSAL_OF_FAULT[fault] : { zs: station.zs, field, ...coordination };
}

/** `data` is what an output command writes. Masks are read as plain data and applied where they are written. */
export function buep19eAccess(
  { field, ...where }: Buep19eTarget,
  command: Buep19eCommand,
  data: readonly number[],
): BusAccess {
  if (command.direction === BUEP19E_INPUT) {
    return { transfers: [{ field, read: buep19eDataBytes(command) }], ...where };
  }
  if (!appliesMasks(command)) return { transfers: [{ field, write: data }], ...where };
  const half = data.length / 2;
  return { transfers: [{ field, set: data.slice(0, half), reset: data.slice(half) }], ...where };
}

function appliesMasks({ direction, operand }: Buep19eCommand): boolean {
  return direction === BUEP19E_OUTPUT && isBuep19eMask(operand);
}
