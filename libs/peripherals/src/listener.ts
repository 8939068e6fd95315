import { eventType, hexSchema, toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { characterUs, describeCharacters, type Uart, uartErrorNames } from '@plctwin/protocols';
import * as z from 'zod';

export const SerialRxEvent = eventType({
  type: 'serial.rx',
  summary: 'Characters that arrived back to back. Its time is the stop bit of the last.',
  data: z.strictObject({
    errors: z.array(z.string()).optional().describe('What was wrong with the last: parity, framing, break'),
    hex: hexSchema,
    port: z.string(),
  }),
  describe: ({ hex, errors }) =>
    `receives ${describeCharacters(hex)}${errors ? `, the last with an error: ${errors.join(', ')}` : ''}`,
  isFault: ({ errors }) => errors !== undefined,
});

/** Turns what a port receives into events. A run of characters ends at a pause, an error or a number of them. */
export class Listener {
  constructor(
    private readonly uart: Uart,
    private readonly longestRun: (characterUs: number) => number,
  ) {}

  dueUs(): number {
    const stepUs = characterUs(this.uart.format);
    return this.uart.watchUs({ count: this.longestRun(stepUs), pauseUs: Math.ceil(1.5 * stepUs) });
  }

  /** Emits the runs that are complete, and returns them. */
  collect(context: Context): number[][] {
    const { uart } = this;
    const runs: number[][] = [];
    for (let endUs = this.dueUs(); endUs <= context.nowUs; endUs = this.dueUs()) {
      const bytes: number[] = [];
      let errors = 0;
      for (let character; errors === 0 && (character = uart.read(endUs)); errors = character.errors) {
        bytes.push(character.byte);
      }
      const data = { hex: toHex(bytes), port: uart.port };
      context.emit(SerialRxEvent, errors === 0 ? data : { errors: uartErrorNames(errors), ...data });
      runs.push(bytes);
    }
    return runs;
  }
}
