import type { ViewTable } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { ASCII, MODE } from '../codes';
import { type Driver, type DriverCondition, type DriverHost, driverType } from '../driver';
import { TIME_STEP_US } from '../parameters';
import { notWaiting, watch, type WatchState } from '../peripheral-watch';
import type { Block } from '../transfer-memory';
import { Spool } from './spool';

interface PrinterState {
  /** Whether the last character from the printer was anything but XON. */
  stopped: boolean;
  /** The end of the waiting time after the last CR, LF or FF. */
  waitUntilUs: number;
  busy: WatchState;
}

/** Chapter 5 of the CP 521 SI manual. XON/XOFF goes before BUSY, and BUSY before waiting times (table 5-1). */
class PrinterDriver implements Driver<PrinterState> {
  private readonly spool: Spool;
  /** By character; undefined when the printer itself says when to wait. */
  private readonly waits: ReadonlyMap<number, number> | undefined;

  constructor(
    private readonly host: DriverHost,
    readonly state: PrinterState = { stopped: false, waitUntilUs: 0, busy: notWaiting() },
  ) {
    const { flow, line, waits } = host.parameters;
    this.spool = new Spool(host);
    if (flow || line.busy) return;
    this.waits = new Map([
      [ASCII.cr, waits.cr * TIME_STEP_US],
      [ASCII.lf, waits.lf * TIME_STEP_US],
      [ASCII.ff, waits.ff * TIME_STEP_US],
    ]);
  }

  dueUs(): number {
    const { uart, parameters } = this.host;
    return Math.min(this.nextOutputUs(), parameters.flow ? uart.nextArrivalUs : NEVER, this.state.busy.dueUs);
  }

  advance(context: Context): void {
    const { state, waits } = this;
    const { uart, parameters, errorMask } = this.host;
    const { nowUs } = context;
    for (let character = uart.read(nowUs); character; character = uart.read(nowUs)) {
      state.stopped = character.byte !== parameters.flow?.xon || (character.errors & errorMask) !== 0;
    }
    // A printer that is switched off or unplugged cannot signal that it is ready.
    const { busy, dtr, break: isBroken } = uart.partner;
    const isBusy = parameters.line.busy === 1 && (busy || isBroken || !dtr);
    watch(state.busy, isBusy, nowUs);
    if (parameters.flow ? state.stopped : isBusy) return uart.hold(context);

    uart.resume(context);
    if (this.nextOutputUs() > nowUs) return;
    const bytes = this.spool.take(nowUs, waits && ((byte) => Boolean(waits.get(byte))));
    const sentAtUs = uart.send(bytes, context);
    state.waitUntilUs = waits ? sentAtUs + (waits.get(bytes[bytes.length - 1]) ?? 0) : 0;
  }

  job(job: Block, context: Context): boolean {
    return this.spool.job(job, context);
  }

  stop(context: Context): void {
    this.spool.putBack(this.host.uart.abort(context));
  }

  condition(): DriverCondition {
    return { fault: this.spool.fault, peripheralNotReady: this.state.busy.overdue };
  }

  tables(): ViewTable[] {
    return [this.spool.table()];
  }

  private nextOutputUs(): number {
    const { uart } = this.host;
    return this.spool.isEmpty || uart.held ? NEVER : Math.max(uart.sentAtUs, this.state.waitUntilUs);
  }
}

export const printerDriver = driverType<undefined, PrinterState>({
  modes: { [MODE.printer]: 'printer' },
  printsTexts: true,
  create: (host, _settings, saved) => new PrinterDriver(host, saved),
});
