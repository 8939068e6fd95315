import { eventType } from '@plctwin/device-kit';
import * as z from 'zod';

export const PrinterLineEvent = eventType({
  type: 'printer.line',
  summary:
    'One printed line, without its line end. Its time is when that end arrived or, if later, was printed.',
  retained: true,
  data: z.strictObject({ text: z.string() }),
  describe: ({ text }) => `prints "${text}"`,
});

export const PrinterPageEvent = eventType({
  type: 'printer.page',
  summary: 'A form feed.',
  data: z.strictObject({ page: z.int().describe('The page that begins, counted from 1') }),
  describe: ({ page }) => `form feed to page ${page}`,
});

export const PRINTER_STATUSES = ['ready', 'buffer full', 'paper out', 'off'] as const;
export type PrinterStatus = (typeof PRINTER_STATUSES)[number];

export const PrinterStatusEvent = eventType({
  type: 'printer.status',
  summary: 'The printer has stopped taking characters, or takes them again.',
  data: z.strictObject({ status: z.enum(PRINTER_STATUSES) }),
  describe: ({ status }) => status,
  isFault: ({ status }) => status === 'paper out' || status === 'off',
});

export const PrinterOverflowEvent = eventType({
  type: 'printer.overflow',
  summary: 'Characters were lost, because the sender went on while the buffer was full.',
  data: z.strictObject({ lost: z.int() }),
  describe: ({ lost }) => `buffer overflow: ${lost} character${lost === 1 ? '' : 's'} lost`,
  isFault: () => true,
});
