import type { BusModule } from '@plctwin/bosch-cl';
import type { Context } from '@plctwin/kernel';
import { type UartOptions, type SerialMessage, Uart, type UartState, uartState } from '@plctwin/protocols';
import type { Station } from '../station';
import { ENTRIES, type EntryName } from './entries';
import { dataLines } from './messages';
import { arpRequests, busParameters, rackModules, stationList } from './reports';

const KEY = {
  backspace: 0x08,
  return: 0x0d,
  lineFeed: 0x0a,
  escape: 0x1b,
  space: 0x20,
  delete: 0x7f,
} as const;

const HELP = [
  'T    job listing on or off',
  'E    error listing on or off',
  'O    message data on or off',
  'D    data as hex or as text',
  'K C  communicating stations',
  'A    received ARP requests',
  'B    bus parameters and statistics',
  'P    modules in the rack',
  'I    enter the Internet address',
  'N    enter the module name',
  'R    enter the retransmission timer and counter',
  'M    the last message again',
  'H ?  these keys',
];

interface Switches {
  listing: 'off' | 'errors' | 'jobs';
  withData: boolean;
  dataFormat: 'hex' | 'text';
  /** The setting that is being typed. */
  entry: { name: EntryName; text: string } | null;
  lastMessage: string;
  lastKey: number;
}

export interface MonitorState extends Switches {
  readonly uart: UartState;
}

const AT_START: Switches = {
  listing: 'off',
  withData: false,
  dataFormat: 'hex',
  entry: null,
  lastMessage: '',
  lastKey: 0,
};

export function newMonitorState(options: UartOptions): MonitorState {
  return { ...AT_START, uart: uartState({ ...options, lines: { dtr: true, rts: true } }) };
}

/** Channel 0 without a protocol: the Ethernet job listing on a terminal or a printer (COM-E manual, 9). */
export class Monitor {
  readonly uart: Uart;

  constructor(
    port: string,
    readonly state: MonitorState,
    private readonly station: Station,
    private readonly bus: Pick<BusModule<unknown>, 'phase' | 'table' | 'config'>,
    /** Whether it sends only while DSR is on. */
    private readonly scansSignals: boolean,
  ) {
    this.uart = new Uart(port, state.uart);
  }

  /** The monitor itself while it lists jobs, so that no line is put together in vain. */
  get jobs(): Pick<Monitor, 'message' | 'data' | 'uart'> | undefined {
    return this.state.listing === 'jobs' ? this : undefined;
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.uart.nextArrivalUs);
  }

  wake(context: Context): void {
    this.uart.wake(context);
    for (let key = this.uart.read(context.nowUs); key; key = this.uart.read(context.nowUs)) {
      if (key.errors !== 0 || this.bus.phase !== 'ready') continue;
      if (this.state.entry) this.edit(this.state.entry, key.byte, context);
      else this.command(String.fromCharCode(key.byte).toUpperCase(), context);
      this.state.lastKey = key.byte;
    }
  }

  receive(message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    this.wake(context);
  }

  restart(context: Context): void {
    Object.assign(this.state, AT_START);
    this.uart.abort(context);
  }

  message(line: string, context: Context): void {
    this.state.lastMessage = line;
    this.print([line], context);
  }

  data(title: string, data: readonly number[], context: Context): void {
    if (this.state.withData && data.length > 0)
      this.print([title, ...dataLines(data, this.state.dataFormat)], context);
  }

  error(line: string, context: Context): void {
    if (this.state.listing !== 'off') this.message(line, context);
  }

  private command(key: string, context: Context): void {
    const entry = ({ I: 'ip', N: 'name', R: 'retransmissionMs' } as const)[key];
    if (entry) this.ask(entry, context);
    else this.print(this.toggle(key) ?? this.report(key, context.nowUs) ?? [], context);
  }

  private toggle(key: string): string[] | undefined {
    const { state } = this;
    switch (key) {
      case 'T':
        state.listing = state.listing === 'jobs' ? 'off' : 'jobs';
        return [`Job listing ${state.listing === 'jobs' ? 'on' : 'off'}`];
      case 'E':
        if (state.listing === 'jobs') return ['Switch the job listing off first'];
        state.listing = state.listing === 'errors' ? 'off' : 'errors';
        return [`Error listing ${state.listing === 'errors' ? 'on' : 'off'}`];
      case 'O':
        state.withData = !state.withData;
        return [`Data output ${state.withData ? 'on' : 'off'}`];
      case 'D':
        state.dataFormat = state.dataFormat === 'hex' ? 'text' : 'hex';
        return [`Data as ${state.dataFormat}`];
      default:
        return undefined;
    }
  }

  private report(key: string, nowUs: number): string[] | undefined {
    switch (key) {
      case 'H':
      case '?':
        return HELP;
      case 'K':
      case 'C':
        return stationList(this.station, nowUs);
      case 'A':
        return arpRequests(this.station);
      case 'B':
        return busParameters(this.station);
      case 'P':
        return rackModules(this.bus.table, this.bus.config.model);
      case 'M':
        return [this.state.lastMessage];
      default:
        return undefined;
    }
  }

  private ask(name: EntryName | undefined, context: Context): void {
    this.state.entry = name ? { name, text: '' } : null;
    if (name) this.write(`${ENTRIES[name].prompt}: `, context);
  }

  private edit(entry: NonNullable<Switches['entry']>, key: number, context: Context): void {
    if (key === KEY.return || (key === KEY.lineFeed && this.state.lastKey !== KEY.return)) {
      this.print(['', ...this.store(entry.name, entry.text, context)], context);
      this.ask(ENTRIES[entry.name].then, context);
    } else if (key === KEY.escape) {
      this.print(['', 'Not stored'], context);
      this.state.entry = null;
    } else if (key === KEY.delete || key === KEY.backspace) {
      if (entry.text !== '') this.write('\b \b', context);
      entry.text = entry.text.slice(0, -1);
    } else if (key > KEY.space && key < KEY.delete && entry.text.length < ENTRIES[entry.name].maxLength) {
      entry.text += String.fromCharCode(key);
      this.write(String.fromCharCode(key), context);
    }
  }

  /** Returns what there is to say about it. An empty entry leaves the setting as it is. */
  private store(name: EntryName, text: string, context: Context): string[] {
    if (text === '') return [];
    const value = ENTRIES[name].read(text);
    if (value === undefined) return ['Not valid, not stored'];
    this.station.change({ [name]: value }, context);
    return name === 'ip' && this.station.ip !== value ? ['The address in the system table has priority'] : [];
  }

  private print(lines: readonly string[], context: Context): void {
    this.write(lines.map((line) => `${line}\r\n`).join(''), context);
  }

  private write(text: string, context: Context): void {
    if (!this.scansSignals || this.uart.partner.dtr) this.uart.send(Buffer.from(text, 'latin1'), context);
  }
}
