import {
  checkExpectations,
  type Model,
  type Program,
  type Reading,
  type S5BusMessage,
  type TracedStep,
  type Values,
  type View,
} from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import {
  assignments,
  ChangeDetector,
  ChangeLog,
  type CpuAction,
  type ModeChange,
  ModeEvent,
  numericValues,
  reportTags,
  scanAtOrAfter,
  type SwitchPosition,
  tagsByName,
} from '@plctwin/plc';
import { type CompiledProgram, compiledProgram, type Routine } from '../compiler/routine';
import { constantValue } from '../mc5/constants';
import type { Operand } from '../mc5/operands';
import type { S5Config } from './config';
import { AT, wordAt } from './memory';
import { OperandNames } from './names';
import { Processor, RS_OB13_INTERVAL, SYSTEM_TICK_US } from './processor';
import { ProcessImage } from './process-image';
import { programOf } from './program';
import { clearAll, clearNonRetentive, initialState, OB, type S5State } from './state';
import { Timers } from './timers';
import { memoryBitsOf, Tracer } from './tracer';
import { cpuView } from './view';

const changes = new ChangeDetector();

/**
 * An S5 CPU: its modes and its scan cycle. A scan runs at one instant: the PII is read, OB 1 runs, and the PIQ goes
 * to the modules. After a scan that changed nothing the CPU sleeps until an input, a module or a timer can make a
 * difference, and wakes on the same grid.
 */
export class S5Cpu implements Model<S5State, S5BusMessage, CpuAction> {
  readonly state: S5State;
  readonly program: Program;
  readonly processor: Processor;
  private readonly timers: Timers;
  private readonly image: ProcessImage;
  private readonly names: OperandNames;
  private readonly changeLog: ChangeLog;
  private code!: { program: CompiledProgram; cycle?: Routine; timed?: Routine };
  private tracer: Tracer | undefined;

  constructor(
    private readonly config: S5Config,
    saved?: S5State,
  ) {
    this.state = saved ?? initialState(config);
    const { memory, timers, secondBank } = this.state;
    this.timers = new Timers(memory, timers);
    this.processor = new Processor(memory, this.timers, secondBank, config.scanUs);
    this.image = new ProcessImage(config, this.state, this.timers);
    this.names = new OperandNames(config);
    this.changeLog = new ChangeLog(memory, this.state.changes, (place) => memoryBitsOf(memory, place));
    this.program = programOf(config, this.names, {
      trace: (observer) => this.trace(observer),
      changes: this.changeLog,
      tags: () => tagsByName(config.tags, this.state.tags),
    });
    this.trace(undefined);
  }

  dueUs(): number {
    return Math.min(this.state.nextScanUs, this.state.ob13.dueUs);
  }

  wake(context: Context): void {
    const { state } = this;
    this.begin(context);
    // The scan may reset a timer at once, and its running out would go unnoted.
    if (this.timers.advanceTo(context.nowUs)) this.changeLog.note(context.nowUs);
    if (state.ob13.dueUs <= context.nowUs) {
      state.ob13.dueUs += state.ob13.intervalUs;
      state.ob13.pending = true;
      this.timedInterrupt(context);
    }
    if (state.nextScanUs <= context.nowUs) this.scan(context);
    this.changeLog.note(context.nowUs);
  }

  receive(port: string, message: S5BusMessage, context: Context): void {
    if (message.kind !== 'words') return;
    this.image.receive(port, message.words);
    this.rouse(context.nowUs);
  }

  input({ switch: position, set, expect }: CpuAction, context: Context): void {
    if (this.tracer) this.tracer.recorder.nowUs = context.nowUs;
    if (position) this.move(position, context);
    if (set) this.force(set, context);
    this.changeLog.note(context.nowUs);
    if (expect)
      checkExpectations(
        numericValues(expect, constantValue),
        (text) => this.read(text, context.nowUs),
        context,
      );
  }

  read(text: string, nowUs: number): Reading {
    const operand = this.names.parse(text);
    return typeof operand === 'string'
      ? { value: null }
      : { value: this.image.read(operand, nowUs), bits: operand.bits };
  }

  view(nowUs: number): View {
    return cpuView(
      this.config,
      this.state,
      this.names,
      (operand) => this.image.read(operand, nowUs),
      (timer) => this.timers.wordAtTime(timer, nowUs),
    );
  }

  private get isRunning(): boolean {
    return this.state.mode?.mode !== 'STOP';
  }

  private trace(observer: ((step: TracedStep) => void) | undefined): void {
    const tracer = observer && new Tracer(this.state.memory, observer);
    this.tracer = this.processor.tracer = this.processor.addresses.tracer = this.image.tracer = tracer;
    this.timers.observer = tracer?.timer.bind(tracer);
    const program = compiledProgram(this.config.blocks, tracer !== undefined);
    this.code = { program, cycle: program.routine('OB', OB.cycle), timed: program.routine('OB', OB.timed) };
  }

  private begin(context: Context): void {
    if (this.tracer) this.tracer.recorder.nowUs = context.nowUs;
    if (this.state.mode === null) this.report({ mode: 'RUN', reason: 'power on' }, context);
  }

  private scan(context: Context): void {
    const { state, timers, config } = this;
    const { restartOb } = state;
    state.restartOb = null;
    this.watchForChanges();
    timers.watchedUs = NEVER;
    this.tracer?.recorder.step({
      kind: 'scan',
      text: restartOb === null ? 'a scan begins' : 'the first scan begins',
    });
    if (restartOb !== null && !this.startUp(restartOb, context)) return;
    this.image.readInputs();

    if (!this.run(this.code.cycle, context)) return;
    this.publish(context);
    if (this.processor.stopRequest) return this.stop(this.processor.stopRequest, context);

    const hasOverrun = state.timers.clockUs > context.nowUs;
    state.gridUs = scanAtOrAfter(state.timers.clockUs + 1, context.nowUs, config.scanUs);
    const maySleep = config.sleep && !this.tracer && restartOb === null && !hasOverrun && !this.hasChanged();
    state.nextScanUs = maySleep
      ? scanAtOrAfter(Math.min(timers.watchedUs, timers.nextExpiryUs()), state.gridUs, config.scanUs)
      : state.gridUs;
    this.timedInterrupt(context);
  }

  /** OB 21 and OB 22 see an empty PII, and an STP in them keeps OB 1 from running. False if the CPU stopped. */
  private startUp(restartOb: number, context: Context): boolean {
    const routine = this.code.program.routine('OB', restartOb);
    if (!routine) return true;
    this.image.change('the restart clears the PII', () => this.state.memory.fill(0, AT.pii, AT.piq));
    if (this.run(routine, context, false) && this.processor.stopRequest)
      this.stop(this.processor.stopRequest, context);
    return this.isRunning;
  }

  /** Runs OB 13 if it is due and not held back by IA, and follows a change of its interval. */
  private timedInterrupt(context: Context): void {
    const { ob13, memory } = this.state;
    if (!this.code.timed) return;
    if (ob13.pending && !memory[AT.interruptsDisabled]) {
      ob13.pending = false;
      this.watchForChanges();
      this.tracer?.recorder.step({ kind: 'scan', text: 'the timed interrupt begins' });
      if (!this.run(this.code.timed, context)) return;
      if (this.processor.stopRequest) return this.stop(this.processor.stopRequest, context);
      if (this.hasChanged() || this.state.timers.clockUs > context.nowUs) this.rouse(context.nowUs);
    }
    const intervalUs = wordAt(memory, AT.systemData + 2 * RS_OB13_INTERVAL) * SYSTEM_TICK_US;
    if (intervalUs === ob13.intervalUs) return;
    ob13.intervalUs = intervalUs;
    ob13.dueUs = intervalUs === 0 ? NEVER : context.nowUs + intervalUs;
  }

  /** False if a fault stopped the CPU. */
  private run(organisationBlock: Routine | undefined, context: Context, isMonitored = true): boolean {
    const fault = organisationBlock && this.processor.run(this.code.program, organisationBlock, isMonitored);
    if (fault) this.stop(fault, context);
    return !fault;
  }

  private watchForChanges(): void {
    changes.remember(this.state.memory);
    this.timers.restarted = this.processor.addresses.bankChanged = false;
  }

  private hasChanged(): boolean {
    return (
      this.timers.restarted || this.processor.addresses.bankChanged || changes.differs(this.state.memory)
    );
  }

  private rouse(nowUs: number): void {
    const { state } = this;
    if (this.isRunning) state.nextScanUs = scanAtOrAfter(nowUs, state.gridUs, this.config.scanUs);
  }

  private publish(context: Context): void {
    this.image.writeOutputs(context);
    reportTags(this.config.tags, this.state.tags, this.watch, context);
  }

  private readonly watch = (operand: Operand): number | null => this.image.watch(operand);

  private force(set: Values, context: Context): void {
    this.timers.advanceTo(context.nowUs);
    for (const { operand, value } of assignments(set, this.names.parse, constantValue))
      this.image.write(operand, value);
    this.tracer?.recorder.step({ kind: 'input' });
    this.rouse(context.nowUs);
    if (!this.isRunning && this.state.power)
      reportTags(this.config.tags, this.state.tags, this.watch, context);
  }

  private move(position: SwitchPosition, context: Context): void {
    const { state } = this;
    this.begin(context);
    if (position === 'stop' || position === 'run') state.selector = position;
    if (position === 'power-on' ? state.power : !state.power) return;
    if (position === 'power-on') return this.powerOn(context);
    if (position === 'power-off') {
      state.power = false;
      state.wasRunning = this.isRunning;
      if (this.isRunning) this.stop({ mode: 'STOP', reason: 'power off' }, context);
      else this.image.tellModules(context);
      return;
    }
    const reason = position === 'reset' ? 'overall reset' : 'mode selector';
    if (position !== 'run' && this.isRunning) this.stop({ mode: 'STOP', reason }, context);
    if (position === 'reset')
      this.image.change('the overall reset clears the memory', () => clearAll(state, this.config));
    if (state.selector === 'run' && !this.isRunning) this.restart(OB.manualRestart, reason, context);
    else if (position === 'reset') this.publish(context);
  }

  /** With a battery the CPU comes back in the mode that it had (S5-115U manual, 7.4.1). */
  private powerOn(context: Context): void {
    const { state, config } = this;
    state.power = true;
    this.image.forgetModules();
    if (!config.battery)
      this.image.change('the memory is lost without a battery', () => clearAll(state, config));
    if (state.selector === 'run' && (state.wasRunning || !config.battery)) {
      return this.restart(OB.powerRestart, 'power on', context);
    }
    this.report({ mode: 'STOP', reason: 'power on' }, context);
    this.publish(context);
  }

  private restart(restartOb: number, reason: string, context: Context): void {
    const { state } = this;
    this.image.change('the restart clears what is not retentive', () =>
      clearNonRetentive(state, this.config),
    );
    state.restartOb = restartOb;
    state.gridUs = state.nextScanUs = state.timers.clockUs = context.nowUs;
    this.report({ mode: 'RUN', reason }, context);
  }

  private stop(change: ModeChange, context: Context): void {
    const { state, timers } = this;
    this.processor.stopRequest = undefined;
    state.nextScanUs = NEVER;
    Object.assign(state.ob13, { dueUs: NEVER, intervalUs: 0, pending: false });
    timers.advanceTo(context.nowUs);
    timers.freeze();
    this.report(change, context);
    this.image.change('STOP switches the outputs off', () => state.memory.fill(0, AT.piq, AT.terminals));
    this.publish(context);
  }

  private report(change: ModeChange, context: Context): void {
    this.state.mode = change;
    context.emit(ModeEvent, change);
    this.image.tellModules(context);
  }
}
