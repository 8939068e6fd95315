import {
  checkExpectations,
  type Model,
  type Reading,
  type S5BusMessage,
  type TransferWords,
  type View,
} from '@plctwin/device-kit';
import { type Context, MS, NEVER } from '@plctwin/kernel';
import { type SerialMessage, Uart, UART_ERROR, uartState } from '@plctwin/protocols';
import type { CpAction } from './actions';
import { clockAt, clockSeconds, defaultClock, nextTickUs, requestedSeconds } from './clock';
import { FAULT, JOB, REPLY } from './codes';
import type { Driver, DriverHost, DriverType } from './driver';
import { driverFor, settingsOf } from './drivers';
import { JobRejectedEvent, TransferInEvent } from './events';
import { type CpConfig, type CpState, parametersAtRestart, PORT, portSettings } from './module-state';
import { assignParameters } from './parameter-job';
import { checksParity, DEFAULT_PARAMETERS, type Parameters } from './parameters';
import { parameterListing } from './printer/parameter-listing';
import { emptySpool, type SpoolState } from './printer/spool';
import { statusReply } from './status';
import type { MessageTexts } from './submodule/message-texts';
import { type Block, blockOf, fromWords, toWords, wordAt } from './transfer-memory';
import { moduleView, readOperand } from './view';

/** The manual gives neither time; see docs/fidelity/cp521si.md. */
const RESTART_US = 200 * MS;
const MAILBOX_DELETION_US = 5 * MS;

const NO_WORDS: TransferWords = [0, 0, 0, 0];

function initialState({ battery, localStartMs, submodule }: CpConfig): CpState {
  const parameters = parametersAtRestart(DEFAULT_PARAMETERS, submodule);
  return {
    powered: true,
    defects: { battery: !battery, clock: false, hardware: false },
    clock: battery ? clockAt(localStartMs) : defaultClock(0),
    parameters,
    spool: emptySpool(),
    piq: [...NO_WORDS],
    lastJob: 0,
    reply: null,
    offered: [...NO_WORDS],
    busyUntilUs: RESTART_US,
    tickUs: 0,
    uart: uartState(portSettings(parameters)),
    driver: null,
  };
}

/** The CP 521 SI: transfer memory, clock and restart (chapter 4 of its manual), around the driver of its mode. */
export class Cp521si implements Model<CpState, S5BusMessage | SerialMessage, CpAction>, DriverHost {
  readonly state: CpState;
  readonly uart: Uart;
  /** None while the module is off or restarting. */
  private driver: Driver | undefined;

  constructor(
    private readonly config: CpConfig,
    saved?: CpState,
  ) {
    this.state = saved ?? initialState(config);
    this.uart = new Uart(PORT.serial, this.state.uart);
    if (this.state.driver !== null) this.driver = this.createDriver(this.state.driver);
  }

  get name(): string {
    return this.config.name;
  }

  get parameters(): Parameters {
    return this.state.parameters;
  }

  get errorMask(): number {
    return checksParity(this.parameters.line) ? ~0 : ~UART_ERROR.parity;
  }

  get ctsFollowsRts(): boolean {
    return this.config.ctsFollowsRts;
  }

  get texts(): MessageTexts {
    return this.config.submodule?.texts ?? {};
  }

  get spool(): SpoolState {
    return this.state.spool;
  }

  dueUs(): number {
    const { busyUntilUs, tickUs } = this.state;
    return Math.min(busyUntilUs, tickUs, this.uart.dueUs(), this.driver?.dueUs() ?? NEVER);
  }

  wake(context: Context): void {
    this.advance(context);
    this.uart.wake(context);
    if (this.state.busyUntilUs <= context.nowUs) {
      this.state.busyUntilUs = NEVER;
      if (!this.driver) this.startDriver(context);
      this.takeJob(context);
    }
    this.publish(context);
  }

  receive(_port: string, message: S5BusMessage | SerialMessage, context: Context): void {
    this.advance(context);
    if (message.kind === 'words') {
      this.state.piq = [...message.words];
      this.takeJob(context);
    } else if (message.kind === 'rack') {
      if (!message.run) this.driver?.mailboxes?.interrupt();
      if (message.power && !this.state.powered) this.powerOn(context);
      else if (!message.power && this.state.powered) this.powerOff(context);
    } else {
      this.uart.receive(message, context);
      this.advance(context);
    }
    this.publish(context);
  }

  input({ fault, expect }: CpAction, context: Context): void {
    const { state } = this;
    this.advance(context);
    if (fault === 'clear') state.defects = { battery: !this.config.battery, clock: false, hardware: false };
    else if (fault) state.defects[fault] = true;
    this.publish(context);
    if (expect) checkExpectations(expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    return readOperand(operand, this.state, this.driver);
  }

  view(nowUs: number): View {
    return moduleView({ config: this.config, state: this.state, driver: this.driver }, this.uart, nowUs);
  }

  reply(block: Block): void {
    this.state.reply = block;
  }

  accept(job: Block): void {
    this.reply([REPLY.acknowledgement, 0, 0, 0, 0, 0, job[0], job[1]]);
  }

  reject(job: Block, reason: string, context: Context, fault?: number): void {
    // A parameter job gets a bare 4000H (6.3.2), any other the status bits beside the 4 (5.6).
    const status = job[0] === JOB.assignParameters ? [0, 0] : this.status(context.nowUs);
    this.reply([REPLY.illegalJob | (fault ?? status[0] & 0x0f), status[1], 0, 0, 0, 0, job[0], job[1]]);
    context.emit(JobRejectedEvent, { job: wordAt(job, 0), reason });
  }

  clockSeconds(nowUs: number): number {
    return clockSeconds(this.state.clock, nowUs, this.parameters.clockCorrection);
  }

  parameterListing(): string[] {
    return parameterListing(this.parameters);
  }

  private advance(context: Context): void {
    if (this.driver) this.driver.advance(context);
    else this.uart.discard(context.nowUs);
  }

  private status(nowUs: number): Block {
    return statusReply({ config: this.config, state: this.state, driver: this.driver }, nowUs);
  }

  /** Offers the PII what the module has to say now. Only the status between jobs changes by itself. */
  private publish(context: Context): void {
    const { state } = this;
    const isBusy = state.busyUntilUs !== NEVER;
    const showsClock = state.powered && !isBusy && state.reply === null;
    state.tickUs = showsClock ? nextTickUs(state.clock, context.nowUs) : NEVER;
    const words = !state.powered
      ? NO_WORDS
      : toWords(isBusy ? blockOf(FAULT.notReady) : (state.reply ?? this.status(context.nowUs)));
    if (words.every((word, i) => word === state.offered[i])) return;
    state.offered = [...words];
    context.emit(TransferInEvent, { words });
    context.send(PORT.bus, { kind: 'words', words } satisfies S5BusMessage);
  }

  /** Edge evaluation (4.2). The PIQ keeps a job, so one that came while the module was busy is taken afterwards. */
  private takeJob(context: Context): void {
    const { state, driver } = this;
    if (!driver || state.busyUntilUs !== NEVER || state.piq[0] === state.lastJob) return;
    state.lastJob = state.piq[0];
    const job = fromWords(state.piq);
    if (job[0] === JOB.blank) state.reply = null;
    else if (state.defects.hardware) this.reply(blockOf(REPLY.hardwareFault));
    else if (!driver.mailboxes?.job(job, context)) this.execute(job, driver, context);
    this.advance(context);
  }

  private execute(job: Block, driver: Driver, context: Context): void {
    if (job[0] === JOB.setClock) {
      this.setClock(job, context);
    } else if (job[0] === JOB.assignParameters) {
      this.assign(job, context);
    } else if (job[0] === JOB.deleteReceiveMailbox && driver.mailboxes) {
      driver.mailboxes.received.clear();
      driver.forgetReception?.(context);
      this.state.busyUntilUs = context.nowUs + MAILBOX_DELETION_US;
      this.accept(job);
    } else if (!driver.job?.(job, context)) {
      const { mode } = this.parameters;
      this.reject(job, `illegal in mode ${mode} (${this.driverType.modes[mode]})`, context);
    }
  }

  private setClock(job: Block, context: Context): void {
    const { nowUs } = context;
    if (this.state.defects.clock) return this.reject(job, 'the clock is defective', context);
    const setTo = requestedSeconds(
      job.slice(2),
      this.clockSeconds(nowUs),
      this.parameters.calendar.twelveHours,
    );
    if (setTo === undefined) {
      this.state.clock.refused = true;
      return this.reject(job, 'bytes 2 to 7 are not a date and time in BCD', context);
    }
    this.state.clock = { setTo, setAtUs: nowUs, condition: 'set', refused: false };
    this.accept(job);
  }

  /** New parameters start the driver afresh, with empty mailboxes (6.1). */
  private assign(job: Block, context: Context): void {
    const parameters = assignParameters(this.parameters, job);
    if (typeof parameters === 'string') return this.reject(job, parameters, context);
    this.driver?.stop?.(context, 'new parameters');
    this.state.parameters = structuredClone(parameters);
    this.startDriver(context);
    this.accept(job);
  }

  private get driverType(): DriverType {
    return driverFor(this.parameters.mode) as DriverType;
  }

  private createDriver(saved?: unknown): Driver {
    return this.driverType.create(this, settingsOf(this.driverType, this.parameters), saved);
  }

  private startDriver(context: Context): void {
    this.resetPort(true, context);
    this.uart.configure(portSettings(this.parameters), context);
    this.driver = this.createDriver();
    this.state.driver = this.driver.state;
    this.driver.advance(context);
  }

  private resetPort(dtr: boolean, context: Context): void {
    this.uart.abort(context);
    this.uart.resume(context);
    this.uart.setLines({ dtr, rts: false }, context);
  }

  /** Tables 4-7 and 4-8: the text in progress and both mailboxes are lost even with a battery. */
  private powerOff(context: Context): void {
    const { state } = this;
    this.driver?.stop?.(context, 'power off');
    this.resetPort(false, context);
    this.driver = undefined;
    state.driver = state.reply = null;
    state.powered = false;
    state.busyUntilUs = NEVER;
    state.piq = [...NO_WORDS];
    state.lastJob = 0;
    state.spool.output = [];
    state.spool.listings = [];
  }

  /** Section 4.5. */
  private powerOn(context: Context): void {
    const { state } = this;
    if (state.defects.battery) {
      state.clock = defaultClock(context.nowUs);
      state.parameters = DEFAULT_PARAMETERS;
      state.spool = emptySpool();
    }
    state.clock.refused = false;
    state.parameters = parametersAtRestart(state.parameters, this.config.submodule);
    state.powered = true;
    state.busyUntilUs = context.nowUs + RESTART_US;
  }
}
