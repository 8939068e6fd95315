import { eventType, hexSchema } from '@plctwin/device-kit';
import { describeCharacters } from '@plctwin/protocols';
import * as z from 'zod';

const places = (error: string): z.ZodType<number[]> =>
  z.array(z.int()).describe(`Which received characters came with ${error}, counted from 0`);

export const SerialDamageEvent = eventType({
  type: 'serial.damage',
  summary: 'What a receiver really got where that is not what was sent. Its time is the end of that stretch.',
  data: z.strictObject({
    breaks: places('a break'),
    cause: z.string(),
    framingErrors: places('a framing error'),
    from: z.string(),
    parityErrors: places('a parity error'),
    received: hexSchema,
    sent: hexSchema,
    to: z.string(),
  }),
  describe: ({ cause, from, to, sent, received, parityErrors, framingErrors, breaks }) => {
    const errors = Object.entries({ parity: parityErrors, framing: framingErrors, break: breaks })
      .filter(([, at]) => at.length > 0)
      .map(([error, at]) => `${error} x${at.length}`);
    return (
      `${cause}: ${from} sent ${describeCharacters(sent) || 'nothing'}, ` +
      `${to} got ${describeCharacters(received) || 'nothing'}${errors.length ? ` (${errors.join(', ')})` : ''}`
    );
  },
  isFault: () => true,
});
