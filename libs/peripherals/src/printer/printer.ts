import { checkExpectations, durationUs, type Model, type Reading, type View } from '@plctwin/device-kit';
import { type Context, NEVER, SECOND } from '@plctwin/kernel';
import {
  characterUs,
  type SerialCharacter,
  type SerialMessage,
  Uart,
  UART_ERROR,
  type UartState,
  uartState,
} from '@plctwin/protocols';
import { charactersOf, ERROR_CHARACTER } from '../code-page';
import { PORT } from '../port';
import { Carriage, type CarriageState, carriageState, LINE_ENDING, type Paper } from './carriage';
import {
  PrinterLineEvent,
  PrinterOverflowEvent,
  PrinterPageEvent,
  type PrinterStatus,
  PrinterStatusEvent,
} from './events';
import type { PrinterAction, PrinterConfig } from './printer-type';

/** The printer asks for a stop while there is still room for what is on its way. */
const RESERVE_CHARACTERS = 16;
const LINES_SHOWN = 20;

export interface PrinterState {
  uart: UartState;
  carriage: CarriageState;
  buffer: number[];
  /** When the first character in the buffer is on the paper; NEVER while nothing is being printed. */
  printedAtUs: number;
  powered: boolean;
  /** When the paper is back; null while there is paper. */
  paperAtUs: number | null;
  /** From the reserve being reached until the buffer is half empty. */
  full: boolean;
  status: PrinterStatus;
  /** Characters lost and not yet reported. */
  lost: number;
  recent: string[];
  lines: number;
  page: number;
}

function powerOnState({ port }: PrinterConfig): PrinterState {
  return {
    uart: uartState(port),
    carriage: carriageState(),
    buffer: [],
    printedAtUs: NEVER,
    powered: true,
    paperAtUs: null,
    full: false,
    status: 'ready',
    lost: 0,
    recent: [],
    lines: 0,
    page: 1,
  };
}

/**
 * The printer sleeps until the earliest time at which anything could be seen of it, and then goes through the
 * arrivals and the printing of the meantime in their true order.
 */
export class Printer implements Model<PrinterState, SerialMessage, PrinterAction> {
  private readonly uart: Uart;
  private readonly carriage: Carriage;
  private readonly stepUs: number;
  private readonly stopAt: number;
  private readonly goAt: number;

  constructor(
    private readonly config: PrinterConfig,
    readonly state: PrinterState = powerOnState(config),
  ) {
    this.uart = new Uart(PORT, state.uart);
    this.carriage = new Carriage({ ...config, characters: charactersOf(config.codePage) }, state.carriage);
    this.stepUs = config.speed === undefined ? 0 : Math.round(SECOND / config.speed);
    this.stopAt = config.buffer - RESERVE_CHARACTERS;
    this.goAt = Math.floor(this.stopAt / 2);
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.state.paperAtUs ?? NEVER, this.arrivalDueUs(), this.printDueUs());
  }

  wake(context: Context): void {
    const { state, uart } = this;
    const paper = this.paper(context);
    for (let character; (character = uart.read(context.nowUs));) {
      this.printUntil(character.atUs, paper);
      this.accept(character);
    }
    if (state.paperAtUs !== null && state.paperAtUs <= context.nowUs) this.loadPaper(context.nowUs);
    this.printUntil(context.nowUs, paper);
    if (state.lost > 0) context.emit(PrinterOverflowEvent, { lost: state.lost });
    state.lost = 0;
    this.signal(context);
    uart.wake(context);
  }

  receive(_port: string, message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    this.wake(context);
  }

  input(action: PrinterAction, context: Context): void {
    const { state } = this;
    this.wake(context);
    if (action.switch) state.powered = action.switch === 'power-on';
    if (action.switch === 'power-off') {
      Object.assign(state, { buffer: [], printedAtUs: NEVER, full: false });
      Object.assign(state.carriage, carriageState());
    }
    if (action.fault === 'clear' && state.paperAtUs !== null) this.loadPaper(context.nowUs);
    if (action.fault === 'paper-out') {
      state.paperAtUs = action.for === undefined ? NEVER : context.nowUs + durationUs(action.for);
      state.printedAtUs = NEVER;
    }
    this.wake(context);
    if (action.expect) checkExpectations(action.expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    const { recent, lines, page, status } = this.state;
    return { value: { line: recent.at(-1), lines, page, status }[operand] ?? null };
  }

  view(nowUs: number): View {
    const { status, powered, paperAtUs, buffer, recent, lines, page } = this.state;
    const counts = [
      ['buffer', `${buffer.length} of ${this.config.buffer}`],
      ['page', page],
    ];
    return {
      status,
      fault: status === 'paper out' || status === 'off',
      leds: [
        { name: 'POWER', colour: 'green', lit: powered },
        { name: 'BUSY', colour: 'yellow', lit: powered && status !== 'ready' },
        { name: 'PAPER', colour: 'red', lit: powered && paperAtUs !== null },
      ],
      tables: [
        {
          title: 'Last lines',
          columns: ['line', 'text'],
          rows: recent.map((text, at) => [lines - recent.length + at + 1, text]),
        },
        { title: 'Printer', columns: ['what', 'value'], rows: counts },
        this.uart.viewTable(nowUs),
      ],
    };
  }

  private arrivalDueUs(): number {
    const { buffer, full, powered, paperAtUs } = this.state;
    if (!powered) return NEVER;
    const untilFull = this.stepUs === 0 && paperAtUs === null ? Infinity : this.stopAt - buffer.length;
    const untilWrap = this.carriage.room - buffer.length;
    return this.uart.watchUs({
      bytes: LINE_ENDING,
      count: Math.min(full ? Infinity : untilFull, untilWrap > 0 ? untilWrap : Infinity),
      // So that a loss is reported when the sender is done.
      pauseUs: full ? Math.ceil(1.5 * characterUs(this.uart.format)) : undefined,
    });
  }

  private printDueUs(): number {
    const { buffer, full, printedAtUs } = this.state;
    if (printedAtUs === NEVER) return NEVER;
    const atMost = Math.min(this.carriage.room, full ? buffer.length - this.goAt : buffer.length);
    let count = 1;
    while (count < atMost && !LINE_ENDING.includes(buffer[count - 1])) count++;
    return printedAtUs + (count - 1) * this.stepUs;
  }

  private accept({ atUs, byte, errors }: SerialCharacter): void {
    const { state } = this;
    if (!state.powered || errors & UART_ERROR.break) return;
    if (state.buffer.length === this.config.buffer) state.lost++;
    else state.buffer.push(errors === 0 ? byte : ERROR_CHARACTER);
    if (state.buffer.length >= this.stopAt) state.full = true;
    if (state.printedAtUs === NEVER && state.paperAtUs === null) state.printedAtUs = atUs + this.stepUs;
  }

  private loadPaper(nowUs: number): void {
    this.state.paperAtUs = null;
    if (this.state.buffer.length > 0) this.state.printedAtUs = nowUs + this.stepUs;
  }

  private printUntil(timeUs: number, paper: Paper): void {
    const { state } = this;
    while (state.printedAtUs <= timeUs) {
      this.carriage.print(state.buffer.shift() as number, paper);
      state.printedAtUs = state.buffer.length > 0 ? state.printedAtUs + this.stepUs : NEVER;
      if (state.buffer.length <= this.goAt) state.full = false;
    }
  }

  private paper(context: Context): Paper {
    const { state } = this;
    return {
      line: (text) => {
        state.lines++;
        if (state.recent.push(text) > LINES_SHOWN) state.recent.shift();
        context.emit(PrinterLineEvent, { text });
      },
      page: () => context.emit(PrinterPageEvent, { page: ++state.page }),
    };
  }

  private signal(context: Context): void {
    const { state, uart } = this;
    const { flow, xon, xoff } = this.config;
    const status = this.status();
    if (status === state.status) return;
    const ready = status === 'ready';
    const isNews = ready || state.status === 'ready';
    state.status = status;
    context.emit(PrinterStatusEvent, { status });
    // BUSY reaches a CP 521 SI on its DSR pin (its manual, table 5-1), so the ready lines fall with it.
    const busy = !ready && (flow === 'busy' || flow === 'both');
    const on = state.powered && !busy;
    uart.setLines({ busy: busy && state.powered, dtr: on, rts: on }, context);
    if (isNews && (flow === 'xon-xoff' || flow === 'both')) uart.send([ready ? xon : xoff], context);
  }

  private status(): PrinterStatus {
    const { powered, paperAtUs, full } = this.state;
    if (!powered) return 'off';
    if (paperAtUs !== null) return 'paper out';
    return full ? 'buffer full' : 'ready';
  }
}
