import {
  BUS_PORT,
  BusModule,
  type BusModuleConfig,
  type BusModuleState,
  type BusNotice,
  initialBusModuleState,
  type ToModule,
} from '@plctwin/bosch-cl';
import {
  checkExpectations,
  DisplayEvent,
  type Model,
  type Reading,
  type Values,
  type View,
} from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import type { SerialMessage } from '@plctwin/protocols';
import {
  type ChannelConfig,
  type ChannelState,
  type ChannelTag,
  SerialChannel,
} from './channel/serial-channel';

/** By channel (R500 manual, 2.3.1). */
export const DISPLAYS = ['H32', 'H31'];

export interface R500Config {
  readonly bus: BusModuleConfig;
  readonly channels: readonly ChannelConfig[];
}

export interface R500State {
  bus: BusModuleState<ChannelTag>;
  channels: ChannelState[];
  /** What each display was last reported to show. */
  shown: (string | null)[];
}

export interface R500Action {
  readonly switch?: 'reset' | 'power-off' | 'power-on';
  readonly expect?: Values;
}

/** The R500 computer interface module: two serial channels on the system bus, each with its status display. */
export class R500 implements Model<R500State, ToModule | SerialMessage, R500Action> {
  readonly state: R500State;
  private readonly bus: BusModule<ChannelTag>;
  private readonly channels: readonly SerialChannel[];

  constructor(config: R500Config, saved?: R500State) {
    this.state = saved ?? {
      bus: initialBusModuleState(config.bus),
      channels: config.channels.map((channel) => SerialChannel.initial(channel)),
      shown: DISPLAYS.map(() => null),
    };
    this.bus = new BusModule(config.bus, this.state.bus);
    this.channels = config.channels.map(
      (channel) => new SerialChannel(channel, this.state.channels[channel.number], this.bus),
    );
  }

  dueUs(): number {
    return Math.min(this.bus.dueUs(), ...this.channels.map((channel) => channel.dueUs()));
  }

  wake(context: Context): void {
    for (const channel of this.channels) channel.wake(context);
    this.settle(this.bus.wake(context), context);
  }

  receive(port: string, message: ToModule | SerialMessage, context: Context): void {
    if (port === BUS_PORT) return this.settle(this.bus.receive(message as ToModule, context), context);
    this.channels[Number(port)].receive(message as SerialMessage, context);
    this.settle([], context);
  }

  input(action: R500Action, context: Context): void {
    if (action.switch) this.settle(this.bus.switch(action.switch, context), context);
    if (action.expect) checkExpectations(action.expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    const display = this.displays().find(({ name }) => name === operand.toUpperCase());
    return { value: display?.text ?? null };
  }

  view(nowUs: number): View {
    return {
      status: this.bus.phase,
      fault: this.bus.phase === 'off' || this.channels.some((channel) => channel.hasFailed),
      displays: this.displays(),
      tables: [this.bus.jobTable(), ...this.channels.map((channel) => channel.viewTable(nowUs))],
    };
  }

  private displays(): { name: string; text: string; meaning: string }[] {
    const { phase } = this.bus;
    return this.channels.map((channel, number) => ({
      name: DISPLAYS[number],
      ...(phase === 'ready' ? channel.display() : { text: '', meaning: phase }),
    }));
  }

  private settle(notices: readonly BusNotice<ChannelTag>[], context: Context): void {
    for (const notice of notices) for (const channel of this.channels) channel.notify(notice, context);
    const { shown } = this.state;
    this.displays().forEach(({ name, text, meaning }, number) => {
      if (shown[number] !== text) context.emit(DisplayEvent, { display: name, meaning, text });
      shown[number] = text;
    });
  }
}
