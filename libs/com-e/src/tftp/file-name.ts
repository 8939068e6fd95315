import type { Area, BusModule, Field } from '@plctwin/bosch-cl';

/** The PLC's memory as a file system (COM-E manual, 8). */

const MAX_FILE_BYTES = 510;

/** Err1 of the error listing, and each Err2. */
export const TFTP_ERROR_CLASS = 0x42;
export const TFTP_FAULTS = { opcode: 0x01, controller: 0x02, operand: 0x03, length: 0x04 } as const;
export type TftpFault = keyof typeof TFTP_FAULTS;

export interface PlcFile {
  readonly zs: number;
  readonly field: Field;
  readonly bytes: number;
}

type Rack = Pick<BusModule<unknown>, 'config' | 'station' | 'fault'>;

/** `CL4M6L20`, `CL51DF100L200` or `CL4DM0D0L510`, in any letter case. `DM0` alone starts at its first byte. */
export function findFile(name: string, rack: Rack): PlcFile | TftpFault {
  const [, controller, cl500Zs = '0', rest] = /^CL(4|5([0-3]))(.*)$/s.exec(name.toUpperCase()) ?? [];
  const zs = Number(cl500Zs);
  if (!controller || (controller === '4') !== (rack.config.model === 'cl400') || !rack.station(zs))
    return 'controller';

  const operand = /^(?:DM(\d{1,9})(?:D(\d{1,9}))?|(DF|I|O|M)(\d{1,9}))(L.*)?$/s.exec(rest);
  if (!operand) return 'operand';
  const [, index = '0', dataOffset = '0', area = 'DM', offset = dataOffset, amount = ''] = operand;
  const field = { area: area as Area, index: Number(index), offset: Number(offset) };
  if (rack.fault(zs, field, 1)) return 'operand';

  const bytes = Number(/^L(\d{1,9})$/.exec(amount)?.[1]);
  return bytes <= MAX_FILE_BYTES && !rack.fault(zs, field, bytes) ? { zs, field, bytes } : 'length';
}
