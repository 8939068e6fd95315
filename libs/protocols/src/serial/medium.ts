import { choice, type Medium } from '@plctwin/device-kit';
import { characterUs, MAX_BAUD, type SerialFormat } from './format';

/** A 20 mA current loop, or RS-232 voltages. */
export type SerialInterface = 'tty' | 'v24';

/** The `interface:` option. */
export const serialInterfaceSchema = choice('tty', 'v24').describe(
  "tty (20 mA current loop) or v24; by default the partner's",
);

/** What the plant file alone says about a serial port. */
export interface SerialSocket {
  /** The format that it starts with, if that is known. `check` compares the two ends. */
  readonly format?: SerialFormat;
  /** For a port whose format changes at run time: the one with the shortest character that it can ever send. */
  readonly fastest?: SerialFormat;
  readonly interface?: SerialInterface;
}

const FASTEST_OF_ALL: SerialFormat = { baud: MAX_BAUD, dataBits: 5, parity: 'N', stopBits: 1 };

export const LINK_TO_PORT_US = 1;

/**
 * A character is not there until its stop bit, so news of it may take almost that long to cross the cable. Port to
 * link plus link to port stay just below the sender's shortest character: a burst is then known before its first
 * character arrives, and a cut before the first character that it takes back.
 */
export const SERIAL: Medium<SerialSocket, unknown> = {
  noun: 'serial port',
  latencyUs: ({ fastest, format }) => ({
    toPlug: Math.floor(characterUs(fastest ?? format ?? FASTEST_OF_ALL)) - LINK_TO_PORT_US - 1,
    toSocket: LINK_TO_PORT_US,
  }),
};
