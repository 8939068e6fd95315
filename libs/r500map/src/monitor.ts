import { type Context, NEVER } from '@plctwin/kernel';
import { type MmsDetail, serialFormat, Uart, uartState, type UartState } from '@plctwin/protocols';

/** The protocol monitor on the PG/COM4 port (R500MAP manual, 6). The manual prints none of its texts. */

export const MONITOR_PORT = 'pg';
export const MONITOR_FORMAT = serialFormat('9600-8N1');

type Settings = Record<'on' | 'toggle' | 'all' | 'objects' | 'data' | 'statistics' | 'reset', boolean>;

/** The dialogue, in order. A question is asked only if the answer that it `needs` was yes. */
const QUESTIONS: readonly { setting: keyof Settings; text: string; needs?: readonly (keyof Settings)[] }[] = [
  { setting: 'on', text: 'Protocol monitor on' },
  { setting: 'toggle', text: 'Toggle mode (wait for C after each message)', needs: ['on'] },
  { setting: 'all', text: 'All messages (N: only errors)', needs: ['on'] },
  { setting: 'objects', text: 'Additional information', needs: ['on', 'all'] },
  { setting: 'data', text: 'Data', needs: ['on', 'all'] },
  { setting: 'statistics', text: 'Output statistics' },
  { setting: 'reset', text: 'Reset statistics', needs: ['statistics'] },
];
const ANSWERS: Readonly<Record<string, boolean | undefined>> = { J: true, Y: true, N: false };

export interface MonitorState {
  readonly uart: UartState;
  settings: Settings;
  /** The question that waits for ENTER, and the answer so far. */
  question: number | null;
  answer: boolean | null;
  waitsForContinue: boolean;
}

function initialSettings(): Settings {
  return {
    on: false,
    toggle: false,
    all: true,
    objects: false,
    data: false,
    statistics: false,
    reset: false,
  };
}

export function monitorState(): MonitorState {
  const uart = uartState({ format: MONITOR_FORMAT, lines: { dtr: true, rts: true } });
  return { uart, settings: initialSettings(), question: null, answer: null, waitsForContinue: false };
}

export interface MonitoredModule {
  readonly localStartMs: number;
  statistics(): string[];
  resetStatistics(): void;
}

export class ProtocolMonitor {
  readonly uart: Uart;

  constructor(
    private readonly state: MonitorState,
    private readonly module: MonitoredModule,
  ) {
    this.uart = new Uart(MONITOR_PORT, state.uart);
  }

  get isOn(): boolean {
    return this.state.settings.on;
  }

  /** Messages would garble the dialogue, so none is printed during it. */
  get isTracing(): boolean {
    return this.isOn && this.state.question === null;
  }

  get showsObjects(): boolean {
    return this.isTracing && this.state.settings.all && this.state.settings.objects;
  }

  /** When the module may work on: it is no faster than its trace (6.1.1), and in toggle mode it waits for C (6.2.1). */
  get resumesUs(): number {
    if (!this.isTracing) return 0;
    return this.state.waitsForContinue ? NEVER : this.uart.sentAtUs;
  }

  holds(nowUs: number): boolean {
    return this.resumesUs > nowUs;
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.uart.nextArrivalUs);
  }

  /** Reads the keys that have arrived. They count only while the module is on-line. */
  advance(context: Context, isOnline: boolean): void {
    this.uart.wake(context);
    for (let key = this.uart.read(context.nowUs); key; key = this.uart.read(context.nowUs)) {
      if (isOnline && key.errors === 0) this.pressed(String.fromCharCode(key.byte).toUpperCase(), context);
    }
  }

  trace(context: Context, isError: boolean, message: (detail: MmsDetail) => string): void {
    const { all, objects, data, toggle } = this.state.settings;
    if (!this.isTracing || !(all || isError)) return;
    this.report(context, message(all && data ? 'data' : !all || objects ? 'objects' : 'service'));
    this.state.waitsForContinue = toggle;
  }

  /** A line with the date and time in front. */
  report(context: Context, text: string): void {
    const iso = new Date(this.module.localStartMs + Math.floor(context.nowUs / 1000)).toISOString();
    this.print(context, `${iso.slice(0, 10)} ${iso.slice(11, 23)} ${text}\r\n`);
  }

  /** Off-line no key counts, so toggle mode would hold the module for good. */
  carryOn(): void {
    this.state.settings.toggle = this.state.waitsForContinue = false;
  }

  reset(context: Context): void {
    this.uart.abort(context);
    Object.assign(this.state, {
      settings: initialSettings(),
      question: null,
      answer: null,
      waitsForContinue: false,
    });
  }

  private pressed(key: string, context: Context): void {
    const { state } = this;
    if (state.question === null) {
      if (key === 'C') state.waitsForContinue = false;
      if (key !== 'T') return;
      state.waitsForContinue = state.settings.statistics = state.settings.reset = false;
      this.print(
        context,
        '\r\nR500MAP protocol monitor: J or N and ENTER; ENTER alone keeps the setting\r\n',
      );
      this.ask(0, context);
    } else if (key === '\r') {
      this.answered(state.question, context);
    } else if (ANSWERS[key] !== undefined) {
      this.print(context, state.answer === null ? key : `\b${key}`);
      state.answer = ANSWERS[key];
    }
  }

  private answered(question: number, context: Context): void {
    const { state, module } = this;
    const { setting } = QUESTIONS[question];
    state.settings[setting] = state.answer ?? state.settings[setting];
    this.print(context, '\r\n');
    if (setting === 'statistics' && state.settings.statistics)
      this.print(context, `${module.statistics().join('\r\n')}\r\n`);
    if (setting === 'reset' && state.settings.reset) module.resetStatistics();
    this.ask(question + 1, context);
  }

  private ask(from: number, context: Context): void {
    const { state } = this;
    const next = QUESTIONS.findIndex(
      ({ needs = [] }, n) => n >= from && needs.every((one) => state.settings[one]),
    );
    state.question = next < 0 ? null : next;
    state.answer = null;
    if (next >= 0)
      this.print(
        context,
        `${state.settings[QUESTIONS[next].setting] ? 'J' : 'N'}  ${QUESTIONS[next].text}? `,
      );
  }

  private print(context: Context, text: string): void {
    this.uart.send(Buffer.from(text.replace(/[^ -~\r\n\b]/g, '?'), 'latin1'), context);
  }
}
