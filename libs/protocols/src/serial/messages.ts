import type { SerialFormat } from './format';
import type { SerialInterface } from './medium';

/** What a UART reports with a character, as bits of `errors`. A break is 00H with a framing error too. */
export const UART_ERROR = { parity: 1, framing: 2, break: 4 } as const;

export function uartErrorNames(errors: number): string[] {
  return Object.entries(UART_ERROR).flatMap(([name, bit]) => (errors & bit ? [name] : []));
}

export interface SerialCharacter {
  /** The end of its stop bit. */
  readonly atUs: number;
  readonly byte: number;
  /** Bits of UART_ERROR; 0 for a good character. */
  readonly errors: number;
}

/** What one end drives. The cable is crossed: RTS is the partner's CTS, and DTR its DSR. */
export interface ControlLines {
  /** The data line is held at space. */
  readonly break: boolean;
  readonly busy: boolean;
  readonly dtr: boolean;
  readonly rts: boolean;
}

/** Also what an unplugged port sees. */
export const LINES_OFF: ControlLines = { break: false, busy: false, dtr: false, rts: false };

/** Characters back to back. From a link, it means that they all arrive as they were sent. */
export interface SerialBurst {
  readonly kind: 'burst';
  readonly startUs: number;
  readonly format: SerialFormat;
  readonly bytes: readonly number[];
}

/** From a port: only that many characters of its last burst go out. */
export interface SerialCut {
  readonly kind: 'cut';
  readonly sent: number;
}

/** From a link: forget what was to arrive at or after `fromUs`; these characters arrive instead. */
export interface SerialAmendment {
  readonly kind: 'amendment';
  readonly fromUs: number;
  readonly characters: readonly SerialCharacter[];
}

export interface SerialLines {
  readonly kind: 'lines';
  readonly lines: ControlLines;
}

/** A port's own settings, at power-on and on change. What is null follows the partner. */
export interface SerialSettings {
  readonly kind: 'settings';
  readonly format: SerialFormat | null;
  readonly interface: SerialInterface | null;
}

export type SerialToLink = SerialBurst | SerialCut | SerialLines | SerialSettings;
export type SerialToPort = SerialBurst | SerialAmendment | SerialLines | SerialSettings;
export type SerialMessage = SerialToLink | SerialToPort;
