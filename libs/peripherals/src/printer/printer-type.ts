import { choice, deviceType, durationText, ExpectationEvent } from '@plctwin/device-kit';
import { UART_EVENTS, type UartOptions, XOFF, XON } from '@plctwin/protocols';
import * as z from 'zod';
import { codePageOption } from '../code-page';
import { expectSchema } from '../operands';
import { configurePort, portOptions, wirePort } from '../port';
import { PrinterLineEvent, PrinterOverflowEvent, PrinterPageEvent, PrinterStatusEvent } from './events';
import { Printer, type PrinterState } from './printer';

const byte = z.int().min(0).max(0xff);

const optionsSchema = z
  .strictObject({
    ...portOptions,
    speed: z.number().min(1).max(100_000).optional().describe('Characters a second; without it, at once'),
    buffer: z.int().min(32).max(65_536).default(2048).describe('The receive buffer, in characters'),
    flow: choice('both', 'busy', 'xon-xoff', 'none').default('both').describe('How it stops the sender'),
    xon: byte.default(XON).describe('The character that lets the sender go on'),
    xoff: byte.default(XOFF).describe('The character that stops the sender'),
    columns: z.int().min(8).max(4096).default(1024).describe('A longer line goes on in the next'),
    codePage: codePageOption,
    commands: choice('ecma', 'epson').default('ecma').describe('Which control sequences it knows'),
  })
  .refine(({ xon, xoff }) => xon !== xoff, { path: ['xoff'], message: 'must differ from xon' });

export interface PrinterConfig extends Omit<z.output<typeof optionsSchema>, keyof typeof portOptions> {
  readonly port: UartOptions;
}

const actionSchema = z
  .strictObject({
    switch: z.enum(['power-off', 'power-on']).optional(),
    fault: z.enum(['paper-out', 'clear']).optional(),
    for: durationText.optional(),
    expect: expectSchema({ line: 'text', lines: 'number', page: 'number', status: 'text' }).optional(),
  })
  .refine((action) => action.for === undefined || action.fault === 'paper-out', {
    path: ['for'],
    message: 'goes only with fault: paper-out',
  });
export type PrinterAction = z.output<typeof actionSchema>;

export const PRINTER = deviceType({
  name: 'printer',
  section: 'devices',
  service: 'peripheral',
  summary: 'A serial printer with a buffer, flow control and paper that can run out.',
  options: optionsSchema,
  events: [
    PrinterLineEvent,
    PrinterPageEvent,
    PrinterStatusEvent,
    PrinterOverflowEvent,
    ...UART_EVENTS,
    ExpectationEvent,
  ],
  wire: (options, wiring) => wirePort(options, wiring),
  configure: (options, setup): PrinterConfig => {
    const { serial: _serial, interface: _interface, ...settings } = options;
    return { ...settings, port: configurePort(options, setup) };
  },
  actions: () => actionSchema,
  create: (config, saved?: PrinterState) => new Printer(config, saved),
});
