import { choice, type Complaints, type KeyPath } from '@plctwin/device-kit';
import { serialFormatSchema, serialInterfaceSchema } from '@plctwin/protocols';
import * as z from 'zod';

/** The DIP switches of one serial channel (R500 manual, 2.6, 7.2 and 9.2). */
export const channelSchema = z.strictObject({
  protocol: choice('buep64', 'buep19e', 'buep03e', 'none').describe('The protocol that is loaded'),
  serial: serialFormatSchema.prefault('9600-8E1'),
  interface: serialInterfaceSchema.optional(),
  controlSignals: z
    .boolean()
    .default(false)
    .describe("Whether it transmits only while the partner's DTR is on"),
  priority: choice('high', 'low')
    .optional()
    .describe(
      'BUEP64 and BUEP19E: high if its own jobs go first when both ends want the line; by default high',
    ),
  procedure: z
    .preprocess((value) => (value === 3964 ? '3964' : value), choice('3964r', '3964'))
    .optional()
    .describe('BUEP64: 3964r (the default) has a block check character, and 3964 has none'),
  ending: choice('etx', 'etb')
    .optional()
    .describe('BUEP64: what ends a follow-on telegram that it sends; by default etx'),
});
export type ChannelOptions = z.output<typeof channelSchema>;

const USED_BY = { priority: ['buep64', 'buep19e'], procedure: ['buep64'], ending: ['buep64'] } as const;

/** For `configure`: what the switches cannot be set to, and settings that have no effect. */
export function checkChannel(
  options: ChannelOptions,
  baudRates: readonly number[],
  key: KeyPath,
  complaints: Complaints,
): void {
  const { protocol, serial } = options;
  const wrongFormat = (cause: string): void => complaints.problem([...key, 'serial'], cause);
  if (!baudRates.includes(serial.baud)) wrongFormat(`the module runs at ${baudRates.join(', ')} baud`);
  if (serial.dataBits < 7) wrongFormat('the module sends 7 or 8 data bits');
  if (!'NEO'.includes(serial.parity)) wrongFormat('the module has even, odd or no parity');
  if (serial.dataBits === 7 && (protocol === 'buep64' || protocol === 'buep19e')) {
    wrongFormat(`${protocol} carries whole bytes, so it needs 8 data bits`);
  }
  for (const name of Object.keys(USED_BY) as (keyof typeof USED_BY)[]) {
    if (options[name] !== undefined && !USED_BY[name].some((user) => user === protocol)) {
      complaints.problem([...key, name], `${name} has no effect with protocol ${protocol}`, 'warning');
    }
  }
}
