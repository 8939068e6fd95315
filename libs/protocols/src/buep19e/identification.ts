import { BUEP19E_INPUT, type Buep19eCommand } from './command';

/** The identification command, 76H (R500 manual, 7.4.2.1). */

const WITH_CODE = 0x0100;
const RESERVED_BITS = 0xe000;
const NO_NUMBER = 0xff;
const CL500_UNIT = 0x0000;

export interface Buep19eIdentity {
  readonly typeId: number;
  readonly softwareVersion: number;
  readonly hardwareVersion: number;
  readonly blockAddress: number;
}

/** The data of the answer: the identification code if it was asked for, and otherwise nothing. */
export function identifyBuep19e(
  { direction, operand, attribute, offset }: Buep19eCommand,
  { typeId, softwareVersion, hardwareVersion, blockAddress }: Buep19eIdentity,
): number[] | 'operand-type' | 'parameter' | 'address-range' {
  if (operand !== 0) return 'operand-type';
  if (offset !== 0) return 'address-range';
  if (attribute & RESERVED_BITS || (attribute & 0xff) === NO_NUMBER) return 'parameter';
  if (direction !== BUEP19E_INPUT || !(attribute & WITH_CODE)) return [];
  const word = (value: number): number[] => [value & 0xff, value >> 8];
  return [...word(CL500_UNIT), ...word(typeId), softwareVersion, hardwareVersion, ...word(blockAddress)];
}
