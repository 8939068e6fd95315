import { eventType } from '@plctwin/device-kit';
import * as z from 'zod';
import { hexWord } from '../mc5/constants';

export const TransferOutEvent = eventType({
  type: 'transfer.out',
  summary: 'The four words of the PIQ that belong to a module, when they change.',
  data: z.strictObject({ module: z.string(), words: z.array(z.int().min(0).max(0xffff)).length(4) }),
  describe: ({ module, words }) => `to ${module}: ${words.map(hexWord).join(' ')}`,
});
