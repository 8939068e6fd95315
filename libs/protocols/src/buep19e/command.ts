import { hexNumber } from '@plctwin/device-kit';

/** What a BUEP19E job asks of either station, whatever carries it (R500 manual, 7.3 and 7.4). */

export const BUEP19E_INPUT = 0x45;
export const BUEP19E_OUTPUT = 0x41;
export const BUEP19E_IDENTIFY = 0x76;
/** The protocol's buffer, 800H bytes (7.5.4). */
export const BUEP19E_MAX_BYTES = 0x800;

const NO_COORDINATION = 0xff;
const FIRST_MASK_TYPE = 4;
const OPERAND_TYPES = 8;
const FIELD_NAMES = new Map([
  [0x43, 'DF'],
  [0x44, 'DM'],
  [0x4d, 'M'],
  [0x64, 'DB'],
]);

export interface Buep19eCommand {
  /** BUEP19E_INPUT reads from the station that carries the command out, and BUEP19E_OUTPUT writes to it. */
  readonly direction: number;
  /** 0 to 3: byte, word, double word, quad word. 4 to 7: a set mask and a reset mask of those sizes. */
  readonly operand: number;
  readonly code: number;
  readonly attribute: number;
  readonly blockAddress: number;
  readonly offset: number;
  /** In operands. */
  readonly count: number;
  readonly processMarker: number;
  readonly fieldMarker: number;
}

/** A job is two commands: one for the requester's own PLC and, in the opposite direction, one for the partner. */
export interface Buep19eJob {
  readonly own: Buep19eCommand;
  readonly partner: Buep19eCommand;
}

export type Buep19eJobFault = 'command-type' | 'operand-type' | 'own-code' | 'own-code-above-80' | 'length';

/** From the 16 parameter words. The partner's address is left for the partner to judge. */
export function decodeBuep19eJob(words: readonly number[]): Buep19eJob | Buep19eJobFault {
  const pw = (n: number): number => words[n - 1] ?? 0;
  const direction = pw(4) >> 8;
  const operand = pw(4) & 0xff;
  const count = pw(12);
  const ownCode = pw(5) >> 8;
  if (direction !== BUEP19E_INPUT && direction !== BUEP19E_OUTPUT) return 'command-type';
  if (!isBuep19eOperand(operand)) return 'operand-type';
  if (ownCode > 0x80) return 'own-code-above-80';
  if (!isBuep19eField(ownCode)) return 'own-code';
  if (!hasBuep19eLength({ operand, count }) && (pw(5) & 0xff) !== BUEP19E_IDENTIFY) return 'length';
  return {
    own: {
      operand,
      count,
      direction: direction === BUEP19E_INPUT ? BUEP19E_OUTPUT : BUEP19E_INPUT,
      code: ownCode,
      attribute: pw(6),
      blockAddress: pw(7),
      offset: pw(8),
      processMarker: NO_COORDINATION,
      fieldMarker: NO_COORDINATION,
    },
    partner: {
      operand,
      count,
      direction,
      code: pw(5) & 0xff,
      attribute: pw(9),
      blockAddress: pw(10),
      offset: pw(11),
      processMarker: pw(13) >> 8,
      fieldMarker: pw(13) & 0xff,
    },
  };
}

type Amount = Pick<Buep19eCommand, 'operand' | 'count'>;

export function isBuep19eField(code: number): boolean {
  return FIELD_NAMES.has(code);
}

export function isBuep19eOperand(operand: number): boolean {
  return operand < OPERAND_TYPES;
}

export function isBuep19eMask(operand: number): boolean {
  return operand >= FIRST_MASK_TYPE;
}

export function hasBuep19eLength({ operand, count }: Amount): boolean {
  return isBuep19eMask(operand) ? count === 1 : count > 0;
}

/** The size of one operand in memory. */
export function buep19eOperandBytes(operand: number): number {
  return 1 << (operand % FIRST_MASK_TYPE);
}

/** How many bytes travel: a mask takes twice its operand's size. */
export function buep19eDataBytes({ operand, count }: Amount): number {
  return count * buep19eOperandBytes(operand) * (isBuep19eMask(operand) ? 2 : 1);
}

export function describeBuep19eCommand(command: Buep19eCommand): string {
  const { direction, operand, code, attribute, blockAddress, offset } = command;
  if (code === BUEP19E_IDENTIFY) return `identification, control code ${hexNumber(attribute, 4)}`;
  const name = FIELD_NAMES.get(code) ?? `command ${hexNumber(code)}`;
  const verb = direction === BUEP19E_INPUT ? 'read' : isBuep19eMask(operand) ? 'mask' : 'write';
  const place = name === 'DM' ? `DM ${attribute}` : name;
  return `${verb} ${place} from byte ${offset}, ${buep19eDataBytes(command)} bytes, block ${hexNumber(blockAddress)}`;
}
