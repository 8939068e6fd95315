import type { Setup, Wiring } from '@plctwin/device-kit';
import { SERIAL, serialFormatSchema, serialInterfaceSchema, type UartOptions } from '@plctwin/protocols';

/** Every peripheral has one serial port. */
export const PORT = 'serial';

export const portOptions = {
  serial: serialFormatSchema.optional().describe("As in 9600-8E1; by default the partner's"),
  interface: serialInterfaceSchema.optional(),
};

interface PortOptions {
  readonly serial?: UartOptions['format'];
  readonly interface?: UartOptions['interface'];
}

export function wirePort(options: PortOptions, wiring: Wiring): void {
  wiring.socket(SERIAL, PORT, { format: options.serial, interface: options.interface });
}

/** A peripheral is switched on and ready from the start, so its RTS and DTR are on. */
export function configurePort(options: PortOptions, setup: Setup): UartOptions {
  const link = setup.connections(SERIAL).at(0)?.peer;
  const ends = link === undefined ? [] : setup.connections(SERIAL, link);
  return {
    format: options.serial,
    partnerFormat: ends.find(({ peer }) => peer !== setup.name)?.socket.format,
    interface: options.interface,
    lines: { dtr: true, rts: true },
  };
}
