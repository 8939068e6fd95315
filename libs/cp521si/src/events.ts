import { eventType } from '@plctwin/device-kit';
import * as z from 'zod';
import { describeJob, describeReply, fromWords, isFaultReply } from './transfer-memory';

const word = z.int().min(0).max(0xffff);

export const TransferInEvent = eventType({
  type: 'transfer.in',
  summary: 'The four words that a CP 521 SI offers the PII, when they change.',
  data: z.strictObject({ words: z.tuple([word, word, word, word]).readonly() }),
  describe: ({ words }) => describeReply(fromWords(words)),
  isFault: ({ words }) => isFaultReply(fromWords(words)),
});

export const JobRejectedEvent = eventType({
  type: 'job.rejected',
  summary: 'Why a CP 521 SI answered a job with status 4XH. The PLC program sees only the status.',
  data: z.strictObject({ job: word.describe('Word 0 of the PIQ'), reason: z.string() }),
  describe: ({ job, reason }) => `${describeJob(job)}: ${reason}`,
  isFault: () => true,
});
