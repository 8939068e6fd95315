import type { EventType, ViewTable } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import type { SerialFormat, Uart } from '@plctwin/protocols';
import type { Mailboxes } from './mailbox/mailboxes';
import type { Parameters } from './parameters';
import type { SpoolState } from './printer/spool';
import type { Fields } from './submodule/fields';
import type { MessageTexts } from './submodule/message-texts';
import type { Block } from './transfer-memory';

/** What runs the serial port in one mode (CP 521 SI manual, 4.1.2). Each restart and each job 90H starts a new one. */
export interface Driver<State = unknown> {
  readonly state: State;
  /** The module offers them every job first, and tells them when the CPU stops. */
  readonly mailboxes?: Mailboxes;
  /** The module looks after `uart.dueUs()` itself. */
  dueUs(): number;
  /**
   * Reads all that has arrived and acts on every deadline that has come. It is called when the driver has just
   * started, on every wake-up, before and after every job, and before and after every message from the cable.
   */
  advance(context: Context): void;
  /** A job that is neither the module's own (00H, 10H, 90H) nor the mailboxes'. False makes it illegal. */
  job?(job: Block, context: Context): boolean;
  /** Job D000H has emptied the receive mailbox: a frame that was arriving is lost with it. */
  forgetReception?(context: Context): void;
  /** Its last call. The module then cuts off what the port is still sending. */
  stop?(context: Context, cause: StopCause): void;
  /** What it adds to the status that the module shows between jobs. A change must be a deadline in `dueUs`. */
  condition?(nowUs: number): DriverCondition;
  tables?(nowUs: number): ViewTable[];
}

export type StopCause = 'new parameters' | 'power off';

export interface DriverCondition {
  /** One of FAULT. */
  readonly fault: number;
  readonly peripheralNotReady: boolean;
}

/** How a job is answered. A reply stays until the next one. */
export interface Replies {
  reply(block: Block): void;
  /** 5000H, with the job in bytes 6 and 7. */
  accept(job: Block): void;
  /** 4XH, with the job in bytes 6 and 7. X is `fault`, or else the module's standing fault. */
  reject(job: Block, reason: string, context: Context, fault?: number): void;
}

/** The module as a driver sees it. Nothing here is replaced while that driver runs. */
export interface DriverHost extends Replies {
  readonly name: string;
  readonly uart: Uart;
  readonly parameters: Parameters;
  /** The bits of UART_ERROR that count: with parity "any", a parity error does not. */
  readonly errorMask: number;
  /** Whether the cable ties this port's RTS to its own CTS. */
  readonly ctsFollowsRts: boolean;
  readonly texts: MessageTexts;
  /** The message buffer and the page in progress, which outlive a driver. */
  readonly spool: SpoolState;
  clockSeconds(nowUs: number): number;
  /** The lines that job F0H prints. */
  parameterListing(): string[];
}

/** A driver's part of parameter block 7. Settings are JSON, and are never changed once made. */
export interface Block7<Settings = unknown> {
  /** The module keeps one set for each key, also while another driver runs. */
  readonly key: string;
  readonly defaults: Settings;
  /** The x of a job 907xH that carries more parameters instead of naming a mode. It selects the first mode. */
  readonly followOn?: number;
  /** From job 907xH; undefined if a value is illegal. */
  fromJob(job: Block, current: Settings): Settings | undefined;
  /** From the fields of DB 1 that follow the mode. */
  fromSubmodule(fields: Fields, mode: number): Settings;
  /** Its lines in the printout of job F0H (5.4), starting with "ACTUAL PARAMETERS FOR MODE n". */
  listing(settings: Settings): string[];
}

export interface DriverType<Settings = unknown, State = unknown> {
  /** The names of the modes that it runs, by driver number. */
  readonly modes: Readonly<Record<number, string>>;
  readonly block7?: Block7<Settings>;
  /** What it emits besides `frame` and the events of the UART. */
  readonly events?: readonly EventType[];
  /** Whether it needs message texts, so that the status tells when there are none. */
  readonly printsTexts?: boolean;
  /** For a driver that ignores the format in block 0. It must not be faster than 9600-8N1. */
  readonly format?: SerialFormat;
  create(host: DriverHost, settings: Settings, saved?: State): Driver<State>;
}

export function driverType<Settings, State>(type: DriverType<Settings, State>): DriverType<Settings, State> {
  return type;
}
