/**
 * Why a station does not carry out a BUEP19E command. The same code means different things at the two levels: the
 * command itself is wrong, or the addressed module refuses it (R500 manual, 7.5.4; COM-E manual, 7.3.2).
 */
export interface Buep19eRefusal {
  readonly level: 'command' | 'module';
  readonly code: number;
}

export const BUEP19E_REFUSALS = {
  'internal-fault': { level: 'command', code: 0x05 },
  'command-code': { level: 'command', code: 0x20 },
  'protocol-identifier': { level: 'command', code: 0x21 },
  'invalid-coordination': { level: 'command', code: 0x23 },
  'block-length': { level: 'command', code: 0x26 },
  'message-type': { level: 'command', code: 0x28 },
  'command-type': { level: 'command', code: 0x29 },
  alignment: { level: 'command', code: 0x3a },
  'address-range': { level: 'command', code: 0x3b },
  parameter: { level: 'command', code: 0x3c },
  'operand-type': { level: 'command', code: 0x3d },
  'buffer-overflow': { level: 'command', code: 0x63 },
  'marker-disabled': { level: 'command', code: 0xd2 },
  'no-module': { level: 'module', code: 0x01 },
  'in-stop': { level: 'module', code: 0x20 },
  'in-run': { level: 'module', code: 0x21 },
  'access-prohibited': { level: 'module', code: 0x23 },
  'module-number': { level: 'module', code: 0x26 },
  'no-data-module': { level: 'module', code: 0x27 },
  'data-module-too-small': { level: 'module', code: 0x28 },
} as const satisfies Record<string, Buep19eRefusal>;

export type Buep19eRefusalName = keyof typeof BUEP19E_REFUSALS;

export function buep19eRefusalName({ level, code }: Buep19eRefusal): Buep19eRefusalName | undefined {
  return (Object.keys(BUEP19E_REFUSALS) as Buep19eRefusalName[]).find(
    (name) => BUEP19E_REFUSALS[name].level === level && BUEP19E_REFUSALS[name].code === code,
  );
}
