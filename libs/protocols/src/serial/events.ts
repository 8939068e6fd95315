import { eventType, type EventType, fromHex, hexSchema } from '@plctwin/device-kit';
import * as z from 'zod';

const CONTROL_NAMES = (
  'NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI ' +
  'DLE XON DC2 XOFF DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US'
).split(' ');
const MAX_DESCRIBED = 80;

export const XON = 0x11;
export const XOFF = 0x13;

/** Bytes as a line analyser shows them: `<STX>OK<CR><E4>`. */
export function describeCharacters(hex: string): string {
  const shown = fromHex(hex.slice(0, 2 * MAX_DESCRIBED)).map((byte) =>
    byte >= 0x20 && byte < 0x7f
      ? String.fromCharCode(byte)
      : `<${CONTROL_NAMES[byte] ?? byte.toString(16).toUpperCase()}>`,
  );
  return shown.join('') + (hex.length > 2 * MAX_DESCRIBED ? `... (${hex.length / 2} characters)` : '');
}

export const SerialTxEvent = eventType({
  type: 'serial.tx',
  summary: 'A burst of characters, back to back. Its time is the first start bit.',
  data: z.strictObject({
    characterUs: z.number().describe('The time of one character, to the nearest nanosecond'),
    format: z.string().describe('As in 9600-8E1'),
    hex: hexSchema,
    port: z.string(),
  }),
  describe: ({ hex, format }) => `sends ${describeCharacters(hex)} at ${format}`,
});

export const SerialCutEvent = eventType({
  type: 'serial.cut',
  summary: "Only that many characters of the port's last burst went out.",
  data: z.strictObject({ port: z.string(), sent: z.int() }),
  describe: ({ sent }) => `stops sending after ${sent} character${sent === 1 ? '' : 's'}`,
});

export const SerialLinesEvent = eventType({
  type: 'serial.lines',
  summary: 'The control lines that a port drives, when they change.',
  data: z.strictObject({
    break: z.boolean(),
    busy: z.boolean(),
    dtr: z.boolean(),
    port: z.string(),
    rts: z.boolean(),
  }),
  describe: ({ port: _port, ...lines }) =>
    Object.entries(lines)
      .map(([line, on]) => `${line.toUpperCase()} ${on ? 'on' : 'off'}`)
      .join(', '),
});

/** For the `events` of every device that has a Uart. */
export const UART_EVENTS: readonly EventType[] = [SerialTxEvent, SerialCutEvent, SerialLinesEvent];
