import {
  bytesOf,
  checkExpectations,
  choice,
  deviceType,
  eventType,
  ExpectationEvent,
  type Model,
  type Reading,
  type Send,
  sendSchema,
  type Values,
  type View,
} from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  characterUs,
  type SerialMessage,
  Uart,
  UART_ERROR,
  UART_EVENTS,
  type UartOptions,
  type UartState,
  uartState,
  XOFF,
  XON,
} from '@plctwin/protocols';
import * as z from 'zod';
import { charactersOf, codePageOption, ERROR_CHARACTER } from '../code-page';
import { expectSchema } from '../operands';
import { configurePort, PORT, portOptions, wirePort } from '../port';
import { Vt100, type Vt100State, vt100State } from './vt100';

const LF = 0x0a;
/** A screen that is being written without a pause is reported this often. */
const CHARACTERS_PER_REPORT = 256;

export const TerminalLineEvent = eventType({
  type: 'terminal.line',
  summary: 'A row of the screen has changed. Rows are compared after each line feed and each pause.',
  data: z.strictObject({
    row: z.int().describe('From 1'),
    text: z.string().describe('Without trailing spaces'),
  }),
  describe: ({ row, text }) => `row ${row} shows "${text}"`,
});

const optionsSchema = z.strictObject({
  ...portOptions,
  rows: z.int().min(1).max(100).default(24).describe('The height of the screen'),
  columns: z.int().min(8).max(255).default(80).describe('The width of the screen'),
  echo: z.boolean().default(false).describe('Whether keys also appear on the screen'),
  flow: choice('none', 'xon-xoff').default('none').describe('Whether XOFF stops the keyboard until XON'),
  codePage: codePageOption,
});

interface TerminalConfig extends Omit<z.output<typeof optionsSchema>, keyof typeof portOptions> {
  readonly port: UartOptions;
}

interface TerminalAction {
  readonly send?: Send;
  readonly expect?: Values;
}

interface TerminalState {
  uart: UartState;
  vt100: Vt100State;
  /** The rows as the events have told them. */
  reported: string[];
}

class Terminal implements Model<TerminalState, SerialMessage, TerminalAction> {
  private readonly uart: Uart;
  private readonly vt100: Vt100;
  private readonly characters: string;

  constructor(
    private readonly config: TerminalConfig,
    readonly state: TerminalState = {
      uart: uartState(config.port),
      vt100: vt100State(config.rows, config.columns),
      reported: Array<string>(config.rows).fill(''),
    },
  ) {
    this.uart = new Uart(PORT, state.uart);
    this.vt100 = new Vt100(state.vt100);
    this.characters = charactersOf(config.codePage);
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.screenDueUs());
  }

  wake(context: Context): void {
    if (this.screenDueUs() <= context.nowUs) this.catchUp(context);
    this.uart.wake(context);
  }

  receive(_port: string, message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    this.wake(context);
  }

  input({ send, expect }: TerminalAction, context: Context): void {
    this.catchUp(context);
    if (send) {
      const keys = send.text === undefined ? bytesOf(send) : bytesOf(send).map((code) => this.keyFor(code));
      this.uart.send(keys, context);
      if (this.config.echo) this.vt100.write(keys.map((key) => this.characters[key]).join(''));
      this.report(context);
    }
    if (expect) checkExpectations(expect, (operand) => this.read(operand, context.nowUs), context);
  }

  read(operand: string, nowUs: number): Reading {
    const { lines, cursor } = this.screen(nowUs);
    const byName = { row: cursor.row + 1, column: cursor.column + 1 }[operand];
    return { value: byName ?? lines[Number(/^line (\d+)$/.exec(operand)?.[1]) - 1] ?? null };
  }

  view(nowUs: number): View {
    return {
      status: this.uart.held ? 'keyboard locked' : 'on line',
      screen: this.screen(nowUs),
      tables: [this.uart.viewTable(nowUs)],
    };
  }

  private screenDueUs(): number {
    return this.uart.watchUs({
      bytes: this.config.flow === 'none' ? [LF] : [LF, XON, XOFF],
      count: CHARACTERS_PER_REPORT,
      pauseUs: Math.ceil(1.5 * characterUs(this.uart.format)),
    });
  }

  /** Characters may have arrived since the terminal last woke. Looking must not change it, so a copy takes them. */
  private screen(nowUs: number): NonNullable<View['screen']> {
    const copy = new Terminal(this.config, structuredClone(this.state));
    copy.vt100.write(copy.arrivals(nowUs));
    const { lines, row, column } = copy.state.vt100.screen;
    return { lines: lines.map((line) => line.trimEnd()), cursor: { row, column } };
  }

  private arrivals(nowUs: number): string {
    let text = '';
    for (let character; (character = this.uart.read(nowUs));) {
      const { byte, errors } = character;
      if (!(errors & UART_ERROR.break)) text += this.characters[errors === 0 ? byte : ERROR_CHARACTER];
    }
    return text;
  }

  private catchUp(context: Context): void {
    const text = this.arrivals(context.nowUs);
    if (this.config.flow === 'xon-xoff') {
      const [stop, go] = [XOFF, XON].map((byte) => text.lastIndexOf(String.fromCharCode(byte)));
      if (stop > go) this.uart.hold(context);
      if (go > stop) this.uart.resume(context);
    }
    this.uart.send(bytesOf({ text: this.vt100.write(text) }), context);
    this.report(context);
  }

  private report(context: Context): void {
    const { vt100, reported } = this.state;
    vt100.screen.lines.forEach((line, at) => {
      const text = line.trimEnd();
      if (text !== reported[at]) context.emit(TerminalLineEvent, { row: at + 1, text });
      reported[at] = text;
    });
  }

  /** A key sends its character in the terminal's code page, where that has it. */
  private keyFor(code: number): number {
    const byte = this.characters.indexOf(String.fromCharCode(code));
    return byte < 0 ? code : byte;
  }
}

export const TERMINAL = deviceType({
  name: 'terminal',
  section: 'devices',
  service: 'peripheral',
  summary: 'A VT100 terminal: a screen and a keyboard.',
  options: optionsSchema,
  events: [TerminalLineEvent, ...UART_EVENTS, ExpectationEvent],
  wire: (options, wiring) => wirePort(options, wiring),
  configure: (options, setup): TerminalConfig => {
    const { serial: _serial, interface: _interface, ...settings } = options;
    return { ...settings, port: configurePort(options, setup) };
  },
  actions: ({ rows }): z.ZodType<TerminalAction> => {
    const lines = Array.from({ length: rows }, (_, at) => [`line ${at + 1}`, 'text'] as const);
    const operands = { ...Object.fromEntries(lines), row: 'number', column: 'number' } as const;
    return z.strictObject({
      send: sendSchema.optional(),
      expect: expectSchema(operands, `line 1 to line ${rows}, row, column`).optional(),
    });
  },
  create: (config, saved?: TerminalState) => new Terminal(config, saved),
});
