import { checkExpectations, type Model, type Program, type Reading, type View } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { type CpuAction, numericValues, StepRecorder, tagsByName } from '@plctwin/plc';
import type { FromModule } from '../bus/system-bus';
import { REGISTER_PLACES } from '../compiler/tracer';
import { parseConstant } from '../listing/constants';
import { CentralUnit, initialStation, type StationState } from './central-unit';
import type { ClConfig } from './config';
import {
  Coordinator,
  type CoordinatorState,
  type FromStation,
  RACK_PORT,
  type ToStation,
} from './coordinator';
import { placeOf } from './plant-operands';
import { stationView } from './view';

export interface ClState {
  readonly station: StationState;
  /** Only in a rack's first device. */
  readonly coordinator: CoordinatorState | null;
}

export interface ClAction extends CpuAction {
  readonly system?: 'stop' | 'run';
}

/** One ZS as a device, with the rack's coordinator if it is the first. */
export class ClDevice implements Model<ClState, unknown, ClAction> {
  readonly state: ClState;
  readonly program: Program;
  private readonly unit: CentralUnit;
  private readonly coordinator?: Coordinator;

  constructor(
    private readonly config: ClConfig,
    saved?: ClState,
  ) {
    const isFirst = config.rack === config.station.name;
    this.state = saved ?? {
      station: initialStation(config),
      coordinator: isFirst ? { power: true, systemStop: false, stations: [] } : null,
    };
    this.unit = new CentralUnit(config, this.state.station, {
      toModule: (module, message, context) =>
        this.toCoordinator({ kind: 'to-module', module, message }, context),
      modeChanged: (run, context) =>
        this.toCoordinator({ kind: 'mode', station: { ...config.station, run } }, context),
    });
    this.program = this.describeProgram();
    if (this.state.coordinator)
      this.coordinator = new Coordinator(config, this.state.coordinator, (message, context) =>
        this.toUnit(message, context),
      );
  }

  dueUs(): number {
    return this.unit.dueUs();
  }

  wake(context: Context): void {
    this.unit.attend(context);
    this.unit.scan(context);
    this.unit.changeLog.note(context.nowUs);
  }

  receive(port: string, message: unknown, context: Context): void {
    const { coordinator, config } = this;
    this.unit.attend(context);
    if (!coordinator) this.toUnit(message as ToStation, context);
    else if (config.furtherStations.includes(port)) coordinator.fromStation(message as FromStation, context);
    else coordinator.fromModule(port, message as FromModule, context);
    this.unit.changeLog.note(context.nowUs);
  }

  input({ system, switch: position, set, expect }: ClAction, context: Context): void {
    const { unit, coordinator } = this;
    unit.attend(context);
    if (system) coordinator?.change({ systemStop: system === 'stop' }, context);
    if (position === 'power-on' || position === 'power-off')
      coordinator?.change({ power: position === 'power-on' }, context);
    else if (position) unit.select(position, context);
    if (set) unit.force(set, context);
    this.unit.changeLog.note(context.nowUs);
    if (expect)
      checkExpectations(numericValues(expect, parseConstant), (operand) => this.read(operand), context);
  }

  read(text: string): Reading {
    const operand = this.unit.operands.parse(text);
    return typeof operand === 'string'
      ? { value: null }
      : { value: this.unit.store.peek(operand), bits: operand.bits };
  }

  view(nowUs: number): View {
    return stationView(this.config, this.unit, this.state.coordinator, nowUs);
  }

  private describeProgram(): Program {
    return {
      scanUs: this.config.scanUs,
      wordOrder: 'low byte first',
      changes: this.unit.changeLog,
      tags: () => tagsByName(this.config.tags, this.state.station.tags),
      listing: () =>
        this.config.program.modules.map(({ name, statements }) => ({
          block: name,
          statements: statements.map(({ label, text, comment }, at) => ({
            address: at + 1,
            ...(label && { label }),
            text,
            ...(comment && { comment }),
          })),
        })),
      locate: (text) => {
        const operand = this.unit.operands.parse(text);
        if (typeof operand !== 'string') return placeOf(operand);
        return REGISTER_PLACES.find(({ name }) => name === text.trim().toUpperCase());
      },
      symbol: (place) => this.unit.operands.nameOf(place),
      trace: (observer) => this.unit.trace(observer && new StepRecorder(observer)),
    };
  }

  private toCoordinator(message: FromStation, context: Context): void {
    if (this.coordinator) this.coordinator.fromStation(message, context);
    else context.send(RACK_PORT, message);
  }

  private toUnit(message: ToStation, context: Context): void {
    if (message.kind === 'system') this.unit.setSystem(message.power, message.systemStop, context);
    else this.unit.receive(message.module, message.message, context);
  }
}
