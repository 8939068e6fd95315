import { driver3964 } from './3964/driver';
import { interpretiveDriver, transparentDriver } from './ascii/ascii-driver';
import type { DriverType } from './driver';
import type { Parameters } from './parameters';
import { printerDriver } from './printer/printer-driver';
import { sinecL1Driver } from './sinec-l1/driver';
import { terminalDriver } from './terminal-driver';

/** Every driver of the module, in the order in which job F0H lists their parameters. */
export const DRIVERS: readonly DriverType[] = [
  printerDriver,
  transparentDriver,
  interpretiveDriver,
  terminalDriver,
  driver3964,
  sinecL1Driver,
];

export function driverFor(mode: number): DriverType | undefined {
  return DRIVERS.find(({ modes }) => mode in modes);
}

export function modeName(mode: number): string {
  return driverFor(mode)?.modes[mode] ?? 'unknown';
}

export function settingsOf({ block7 }: DriverType, { settings }: Parameters): unknown {
  return block7 && (settings[block7.key] ?? block7.defaults);
}
