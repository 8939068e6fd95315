import type { Values } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import {
  assignments,
  ChangeDetector,
  ChangeLog,
  type ChangeLogState,
  emptyChangeLog,
  type ModeChange,
  ModeEvent,
  reportTags,
  scanAtOrAfter,
  type StepRecorder,
  type TagValues,
  unreportedTags,
} from '@plctwin/plc';
import { type AccessFault, PROCESS_POINT } from '../bus/access';
import type { FromModule, ToModule } from '../bus/system-bus';
import { callBuiltIn } from '../function-modules/built-ins';
import type { Call } from '../function-modules/call';
import { initialJobTable, JobTable, type JobTableState } from '../function-modules/job-table';
import { parseConstant } from '../listing/constants';
import { AREA_BYTES } from '../memory/field';
import type { ClConfig } from './config';
import { loadedMemory, type OperandState, OperandStore } from './operand-store';
import { memoryBitsOf, PlantOperands } from './plant-operands';
import { Processor } from './processor';
import { type AccessMessage, modeFault, serve } from './server';

const MAX_WAITING_ACCESSES = 4096;

export interface StationState extends OperandState {
  /** Null before the first instant. */
  mode: ModeChange | null;
  power: boolean;
  systemStop: boolean;
  /** The mode selector. A fault stops the CPU until it is moved to RUN again. */
  enabled: boolean;
  /** Until a start-up module has run after power-on, the next one is OM5. */
  fresh: boolean;
  starting: boolean;
  /** Scans lie on a grid from here. */
  gridUs: number;
  /** The next scan that can change something, or NEVER. */
  scanDueUs: number;
  readonly changes: ChangeLogState;
  readonly tags: TagValues;
  /** For the end of the scan. */
  waiting: { module: string; access: AccessMessage }[];
  readonly jobs: JobTableState;
}

/** A ZS's way to the rest of its rack. */
export interface Backplane {
  toModule(module: string, message: ToModule, context: Context): void;
  modeChanged(run: boolean, context: Context): void;
}

export function initialStation(config: ClConfig): StationState {
  return {
    memory: loadedMemory(config),
    terminals: new Uint8Array(AREA_BYTES.I),
    mode: null,
    power: true,
    systemStop: false,
    enabled: true,
    fresh: true,
    starting: false,
    gridUs: 0,
    scanDueUs: 0,
    changes: emptyChangeLog(),
    tags: unreportedTags(config.tags),
    waiting: [],
    jobs: initialJobTable(config.rackCards),
  };
}

const changes = new ChangeDetector();

/**
 * One central processing unit. A scan runs at one instant, so the end of the program, the I/O state and the start of
 * OM1 are the same moment: just before the next scan. After a scan that changed nothing it sleeps.
 */
export class CentralUnit {
  readonly store: OperandStore;
  readonly operands: PlantOperands;
  readonly jobs: JobTable;
  readonly changeLog: ChangeLog;
  private readonly processor: Processor;
  /** Only while the program runs. */
  private call?: Call;
  private hadEffect = false;
  /** While it is traced, the CPU also runs the scans that it would sleep through. This is the next of them. */
  private tracedScanUs = NEVER;

  constructor(
    private readonly config: ClConfig,
    readonly state: StationState,
    private readonly backplane: Backplane,
  ) {
    this.store = new OperandStore(config, state);
    const { memory, timers, counters } = this.store;
    this.operands = new PlantOperands(config.station.dataModules, config.program, config.tags);
    this.jobs = new JobTable(state.jobs, config.rackCards, memory);
    this.changeLog = new ChangeLog(memory.bytes, state.changes, (place) =>
      memoryBitsOf(memory.layout, place),
    );
    const builtIn = (target: number, references: readonly number[]): void =>
      callBuiltIn(target, references, this.call as Call);
    this.processor = new Processor(
      config.program.modules,
      { memory, timers, counters, builtIn },
      config.watchdogUs,
    );
  }

  get isRunning(): boolean {
    return this.state.mode?.mode === 'RUN';
  }

  dueUs(): number {
    return Math.min(this.state.scanDueUs, this.isRunning ? this.tracedScanUs : NEVER);
  }

  trace(recorder: StepRecorder | undefined): void {
    this.store.memory.recorder = recorder;
    this.processor.trace(recorder);
    this.tracedScanUs = NEVER;
  }

  /** Comes before anything else that happens at an instant. */
  attend(context: Context): void {
    const { recorder } = this.store.memory;
    if (recorder) {
      recorder.nowUs = context.nowUs;
      this.tracedScanUs = scanAtOrAfter(context.nowUs, this.state.gridUs, this.config.scanUs);
    }
    if (this.state.mode === null) this.settle('power on', context);
  }

  scan(context: Context): void {
    const { state, store, config } = this;
    const { memory, timers } = store;
    const { starting } = state;
    const systemWrites = state.waiting.length > 0 || timers.dueUs <= context.nowUs;
    this.serveWaiting(context);
    timers.advance(context.nowUs);
    // The scan may undo that at once, as when it resets a timer, and it would go unnoted.
    if (systemWrites) this.changeLog.note(context.nowUs);
    changes.remember(memory.bytes);
    store.readInputs();
    memory.recorder?.step({ kind: 'scan', text: starting ? 'start-up and first scan' : 'scan' });

    this.call = this.callIn(context);
    this.hadEffect = timers.watched = false;
    const startUp = starting ? this.processor.run(state.fresh ? 'OM5' : 'OM7') : undefined;
    state.starting = state.fresh = false;
    const fault = startUp ?? this.processor.run('OM1');
    this.call = undefined;
    if (starting) {
      store.setStartPulses(0, 0);
      memory.recorder?.step({ kind: 'system', text: 'the first scan ends' });
    }
    if (fault) {
      state.enabled = false;
      return this.stop({ ...fault, mode: 'STOP' }, context);
    }

    const nextUs = context.nowUs + config.scanUs;
    const isBusy = this.hadEffect || timers.watched || changes.differs(memory.bytes);
    state.scanDueUs = isBusy ? nextUs : scanAtOrAfter(timers.dueUs, nextUs, config.scanUs);
    if (memory.recorder) this.tracedScanUs = nextUs;
    reportTags(config.tags, state.tags, store.peek, context);
  }

  select(position: 'stop' | 'run' | 'reset', context: Context): void {
    const { state, store } = this;
    if (position === 'reset') {
      if (!state.power) return;
      if (this.isRunning) this.stop({ mode: 'STOP', reason: 'reset' }, context);
      store.reload();
      store.memory.recorder?.step({ kind: 'system', text: 'a reset loads the memory again' });
      this.jobs.clear();
      state.fresh = true;
    }
    state.enabled = position !== 'stop';
    this.settle(position === 'reset' ? 'reset' : `switched to ${position.toUpperCase()}`, context);
  }

  /** The rack's supply and the coordinator's mode. */
  setSystem(power: boolean, systemStop: boolean, context: Context): void {
    const { state } = this;
    const reason =
      power !== state.power ? `power ${power ? 'on' : 'off'}` : `system ${systemStop ? 'STOP' : 'RUN'}`;
    Object.assign(state, { power, systemStop });
    if (!power) {
      this.jobs.clear();
      Object.assign(state, { fresh: true, waiting: [] });
    }
    this.settle(reason, context);
  }

  force(set: Values, context: Context): void {
    const { store } = this;
    for (const { operand, value } of assignments(set, this.operands.parseWritable, parseConstant))
      store.force(operand, value);
    store.memory.recorder?.step({ kind: 'input' });
    this.changed(context);
  }

  receive(module: string, message: FromModule, context: Context): void {
    const { state } = this;
    if (message.kind !== 'access') {
      this.jobs.receive(module, message, context);
      return this.changed(context);
    }
    if (!state.power) return;
    const waits = this.isRunning && (message.point ?? 0) >= PROCESS_POINT.ioState;
    const isFull = state.waiting.length >= MAX_WAITING_ACCESSES;
    if (waits && !isFull) state.waiting.push({ module, access: message });
    else this.answer(module, message, waits ? 'busy' : undefined, context);
    const onlyReads = message.transfers.every((transfer) => 'read' in transfer && !transfer.guard);
    if (waits || !onlyReads || message.marker !== undefined) this.changed(context);
  }

  /** In RUN the next scan will see the change and report the tags; in STOP there is no scan to wait for. */
  private changed(context: Context): void {
    const { state, config } = this;
    if (this.isRunning)
      state.scanDueUs = Math.min(state.scanDueUs, scanAtOrAfter(context.nowUs, state.gridUs, config.scanUs));
    else if (state.power) reportTags(config.tags, state.tags, this.store.peek, context);
  }

  private settle(reason: string, context: Context): void {
    const { state, store } = this;
    const mayRun = state.power && state.enabled && !state.systemStop;
    if (mayRun === this.isRunning) return;
    if (!mayRun) return this.stop({ mode: 'STOP', reason }, context);
    Object.assign(state, { starting: true, gridUs: context.nowUs, scanDueUs: context.nowUs });
    store.restart(state.fresh);
    store.memory.recorder?.step({ kind: 'system', text: 'a restart clears what is not retentive' });
    this.announce({ mode: 'RUN', reason }, context);
  }

  private stop(change: ModeChange, context: Context): void {
    const { state, store, config } = this;
    state.scanDueUs = NEVER;
    store.clearOutputs();
    store.memory.recorder?.step({ kind: 'system', text: 'STOP switches the outputs off' });
    this.announce(change, context);
    this.serveWaiting(context);
    reportTags(config.tags, state.tags, store.peek, context);
  }

  private announce(change: ModeChange, context: Context): void {
    this.state.mode = structuredClone(change);
    context.emit(ModeEvent, change);
    this.backplane.modeChanged(this.isRunning, context);
  }

  private serveWaiting(context: Context): void {
    for (const { module, access } of this.state.waiting.splice(0))
      this.answer(module, access, undefined, context);
  }

  private answer(
    module: string,
    access: AccessMessage,
    refusal: AccessFault | undefined,
    context: Context,
  ): void {
    const results = serve(
      module,
      access,
      refusal ?? modeFault(access.point, this.isRunning),
      this.store.memory,
      context,
    );
    if (access.id !== undefined)
      this.backplane.toModule(module, { kind: 'accessed', id: access.id, results }, context);
  }

  private callIn(context: Context): Call {
    return {
      zs: this.config.station.zs,
      memory: this.store.memory,
      table: this.jobs,
      emit: (kind, data) => context.emit(kind, data),
      send: (module, message) => this.backplane.toModule(module, message, context),
      hadEffect: () => void (this.hadEffect = true),
    };
  }
}
