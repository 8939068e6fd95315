import type { BusModule } from '@plctwin/bosch-cl';
import { hexNumber } from '@plctwin/device-kit';
import {
  BUEP19E_INPUT,
  type Buep19eCommand,
  type Buep19eRefusalName,
  describeBuep19eCommand,
} from '@plctwin/protocols';

/** The command that reads a PLC's operating mode, which an R500 does not have (COM-E manual, 7.2.2). */

export const READ_MODE = 0x7a;

export function readMode(
  { direction, operand, attribute, offset, blockAddress }: Buep19eCommand,
  bus: Pick<BusModule<unknown>, 'modeWord'>,
): number[] | Buep19eRefusalName {
  if (direction !== BUEP19E_INPUT) return 'access-prohibited';
  if (operand !== 0) return 'operand-type';
  if (attribute !== 0) return 'parameter';
  if (offset !== 0) return 'address-range';
  const word = bus.modeWord(blockAddress);
  return word === undefined ? 'no-module' : [word & 0xff, word >> 8];
}

export function describeCommand(command: Buep19eCommand): string {
  if (command.code !== READ_MODE) return describeBuep19eCommand(command);
  return `read the operating mode, block ${hexNumber(command.blockAddress)}`;
}
