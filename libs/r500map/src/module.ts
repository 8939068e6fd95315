import { BUS_PORT, BusModule, type BusNotice, type ToModule } from '@plctwin/bosch-cl';
import { checkExpectations, DisplayEvent, type Model, type Reading, type View } from '@plctwin/device-kit';
import { type Context, NEVER } from '@plctwin/kernel';
import { type EthernetMessage, isoDueUs, type SerialMessage } from '@plctwin/protocols';
import { CONNECTION_OPERAND, type MapAction } from './actions';
import type { MapConfig } from './configurator/config';
import { Dispatcher, isDrained } from './dispatcher';
import { MapModeEvent } from './events';
import { Firmware } from './firmware';
import { connectionState, mapView, statisticsLines, statusDisplay } from './front-panel';
import { JOB_ERROR } from './job-errors';
import { MONITOR_PORT, ProtocolMonitor } from './monitor';
import { ETHERNET_PORT } from './network';
import { type AccessTag, freshStatuses, mapState, type MapState } from './state';

type Message = ToModule | EthernetMessage | SerialMessage;

const TERMINATIONS = { waiting: JOB_ERROR.cancelledLocally, active: JOB_ERROR.cancelledLocally };

/** The R500MAP: its three ports, its switches and its operating modes (R500MAP manual, 3 and 4). */
export class R500Map implements Model<MapState, Message, MapAction> {
  readonly bus: BusModule<AccessTag>;
  private readonly monitor: ProtocolMonitor;

  constructor(
    readonly config: MapConfig,
    readonly state: MapState = mapState(config),
  ) {
    this.bus = new BusModule(config.bus, state.bus, TERMINATIONS);
    this.monitor = new ProtocolMonitor(state.monitor, {
      localStartMs: config.localStartMs,
      statistics: () => statisticsLines(this),
      resetStatistics: () => (state.statistics = {}),
    });
  }

  dueUs(): number {
    const { state, bus, monitor } = this;
    if (state.display === null) return 0;
    let dueUs = Math.min(bus.dueUs(), monitor.dueUs(), state.centralisedUntilUs, state.peripheralUntilUs);
    for (const association of state.associations) {
      dueUs = Math.min(dueUs, association.deadlineUs, isoDueUs(association.iso));
      for (const { deadlineUs } of association.requests) dueUs = Math.min(dueUs, deadlineUs);
      for (const { deadlineUs } of association.cancels) dueUs = Math.min(dueUs, deadlineUs);
    }
    return monitor.isTracing && this.hasWork() ? Math.min(dueUs, monitor.resumesUs) : dueUs;
  }

  wake(context: Context): void {
    this.turn(context, (dispatcher) => {
      const { state } = this;
      if (state.centralisedUntilUs <= context.nowUs) state.centralisedUntilUs = NEVER;
      if (state.peripheralUntilUs <= context.nowUs) state.peripheralUntilUs = NEVER;
      this.heed(this.bus.wake(context), dispatcher, context);
      dispatcher.expire();
    });
  }

  receive(port: string, message: Message, context: Context): void {
    this.turn(context, (dispatcher) => {
      if (port === BUS_PORT) this.heed(this.bus.receive(message as ToModule, context), dispatcher, context);
      else if (port === MONITOR_PORT) this.monitor.uart.receive(message as SerialMessage, context);
      else if (message.kind === 'frame' && this.bus.phase === 'ready')
        dispatcher.network.frameArrived(message.frame);
    });
  }

  input(action: MapAction, context: Context): void {
    this.turn(context, (dispatcher) => {
      if (action.switch) this.operate(action.switch, dispatcher, context);
      if (action.socket) dispatcher.network.socketNews(action.socket);
    });
    if (action.expect) checkExpectations(action.expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    if (operand === 'display') return { value: statusDisplay(this).text };
    const number = CONNECTION_OPERAND.exec(operand)?.[1];
    return { value: number === undefined ? null : connectionState(this.state, Number(number)) };
  }

  view(): View {
    return mapView(this);
  }

  /** Whatever rouses the module, it reads its keys, deals with the cause, works off its queues and shows the result. */
  private turn(context: Context, cause: (dispatcher: Dispatcher) => void): void {
    const { config, state, bus, monitor } = this;
    const dispatcher = new Dispatcher(new Firmware(config, state, bus, monitor, context));
    monitor.advance(context, bus.phase === 'ready' && state.online);
    cause(dispatcher);
    dispatcher.run();
    const { text, meaning } = statusDisplay(this);
    if (text !== state.display) context.emit(DisplayEvent, { display: 'status', meaning, text });
    state.display = text;
  }

  private hasWork(): boolean {
    const { state, bus } = this;
    if (bus.phase !== 'ready') return false;
    if (state.online && bus.jobs.some(({ active }) => !active)) return true;
    return state.associations.some((association) => association.inbox.length > 0 || isDrained(association));
  }

  private operate(
    position: NonNullable<MapAction['switch']>,
    dispatcher: Dispatcher,
    context: Context,
  ): void {
    const { state, bus } = this;
    if (position !== 'online' && position !== 'offline') {
      this.heed(bus.switch(position, context), dispatcher, context);
      if (position !== 'reset') return;
      state.wasReset = true;
      if (!state.online) bus.forgetInit(context);
    } else if (state.online !== (position === 'online')) {
      state.online = position === 'online';
      context.emit(MapModeEvent, { mode: position });
      if (state.online) return;
      this.monitor.carryOn();
      for (const association of state.associations) association.draining = association.connection !== null;
    }
  }

  private heed(notices: readonly BusNotice<AccessTag>[], dispatcher: Dispatcher, context: Context): void {
    for (const notice of notices) {
      if (notice.kind === 'ready') this.started(context);
      else if (notice.kind === 'down') this.stopped(dispatcher, context);
      else if (notice.kind === 'accessed') dispatcher.accessed(notice.tag, notice.results);
      else if (notice.kind === 'abort' && notice.reason === 'program') dispatcher.terminate(notice.job.id);
      // STOP lets the jobs under way run to their end, and then releases what that ZS set up (4.2.3).
      else if (notice.kind === 'mode' && !notice.run) {
        for (const association of this.state.associations) {
          association.draining ||= association.iso.role === 'caller' && association.terms.zs === notice.zs;
        }
      }
    }
  }

  private started(context: Context): void {
    const { config, monitor } = this;
    context.send(ETHERNET_PORT, { kind: 'listen', mac: config.mac });
    if (!config.hasTerminal) return;
    monitor.report(context, `CCL loaded: ${config.connections.length} connections`);
    monitor.report(context, `OD loaded: ${config.objects.length} objects`);
    monitor.report(context, `NL loaded: ${config.names.length} names`);
  }

  private stopped(dispatcher: Dispatcher, context: Context): void {
    const { state } = this;
    this.monitor.reset(context);
    dispatcher.dropAll();
    context.send(ETHERNET_PORT, { kind: 'listen', mac: null });
    state.statuses = freshStatuses();
    state.statistics = {};
    state.centralisedUntilUs = state.peripheralUntilUs = NEVER;
    state.wasReset = false;
  }
}
