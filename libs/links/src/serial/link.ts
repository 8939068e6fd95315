import { deviceType, formatDuration, type Model, type Setup, type View } from '@plctwin/device-kit';
import { type Context, NEVER, type RandomState } from '@plctwin/kernel';
import { formatsAgree, SERIAL, serialFormatText, type SerialToLink } from '@plctwin/protocols';
import * as z from 'zod';
import { SerialDamageEvent } from './damage-event';
import { disturbanceOf, serialFaultSchema, type SerialFaultStep } from './disturbance';
import { type EndSettings, SerialPath, type SerialPathState, serialPathState } from './path';

const PORTS = ['0', '1'] as const;

interface End {
  /** As the plant file writes it. */
  readonly name: string;
  readonly latencyUs: number;
  readonly settings: EndSettings;
}

interface SerialLinkConfig {
  readonly ends: readonly End[];
  readonly seed: number;
}

interface SerialLinkState {
  random: RandomState;
  /** By sender. */
  paths: SerialPathState[];
}

class SerialLink implements Model<SerialLinkState, SerialToLink, SerialFaultStep> {
  private readonly paths: readonly SerialPath[];

  constructor(
    private readonly config: SerialLinkConfig,
    readonly state: SerialLinkState = {
      random: { seed: config.seed },
      paths: config.ends.map(({ settings }, at) => serialPathState(settings, config.ends[1 - at].settings)),
    },
  ) {
    this.paths = config.ends.map(
      ({ name, latencyUs }, at) =>
        new SerialPath(
          { from: name, to: config.ends[1 - at].name, port: PORTS[1 - at], latencyUs },
          state.paths[at],
        ),
    );
  }

  dueUs(): number {
    return Math.min(this.paths[0].dueUs(), this.paths[1].dueUs());
  }

  wake(context: Context): void {
    for (const path of this.paths) path.wake(context);
  }

  receive(port: string, message: SerialToLink, context: Context): void {
    const from = port === PORTS[0] ? 0 : 1;
    this.paths[from].fromSender(message, context);
    if (message.kind === 'settings') this.paths[1 - from].configure('receiver', message, context);
  }

  input(step: SerialFaultStep, context: Context): void {
    this.paths.forEach((path, at) => {
      if (step.from !== undefined && step.from !== this.config.ends[at].name) return;
      if (step.fault === 'clear') path.mend(context);
      else path.disturb(disturbanceOf(step.fault, step, context.nowUs, this.state.random), context);
    });
  }

  view(nowUs: number): View {
    const troubles = this.paths.map((path) => [
      ...path.active(nowUs).map(({ kind, untilUs }) => {
        if (kind === 'interface') return 'TTY against V.24';
        return untilUs === NEVER ? kind : `${kind} until ${formatDuration(untilUs)}`;
      }),
      ...(path.mismatch() ? ['formats differ'] : []),
    ]);
    const status = [...new Set(troubles.flat())].join(', ');
    const rows = this.state.paths.map(({ sender }, at) => [
      this.config.ends[at].name,
      sender.format ? serialFormatText(sender.format) : 'follows',
      sender.interface ?? 'follows',
      troubles[at].join(', ') || 'none',
    ]);
    return {
      status: status || 'ok',
      fault: status !== '',
      tables: [{ title: 'Ends', columns: ['sender', 'format', 'interface', 'faults'], rows }],
    };
  }
}

function warnOfMismatch([a, b]: readonly End[], setup: Setup): void {
  const warn = (x: string, y: string, result: string): void =>
    setup.problem(['ends'], `${a.name} is ${x} and ${b.name} is ${y}: ${result}`, 'warning');
  const [x, y] = [a.settings, b.settings];
  if (x.interface && y.interface && x.interface !== y.interface) {
    warn(x.interface, y.interface, 'TTY and V.24 do not mix, so nothing will arrive');
  }
  if (x.format && y.format && !formatsAgree(x.format, y.format)) {
    warn(serialFormatText(x.format), serialFormatText(y.format), 'characters will arrive garbled');
  }
}

export const SERIAL_LINK = deviceType({
  name: 'serial',
  section: 'links',
  service: 'link',
  summary: 'A point-to-point serial cable, TTY or V.24, with its control lines crossed.',
  options: z.strictObject({
    ends: z
      .array(z.string())
      .length(2, 'a serial cable has two ends')
      .describe('Two serial ports, each `device` or `device.port`'),
  }),
  events: [SerialDamageEvent],
  wire: ({ ends }, wiring) =>
    ends.forEach((target, at) =>
      wiring.plug(SERIAL, { target, key: ['ends', at], port: PORTS[at], traits: {} }),
    ),
  configure: (options, setup): SerialLinkConfig => {
    const ends = setup.connections(SERIAL).map(({ socket, plug }, at) => ({
      name: options.ends[at],
      latencyUs: SERIAL.latencyUs(socket, plug).toPlug,
      settings: { format: socket.format ?? null, interface: socket.interface ?? null },
    }));
    warnOfMismatch(ends, setup);
    return { ends, seed: setup.seed };
  },
  actions: ({ ends }) => serialFaultSchema(ends.map(({ name }) => name)),
  create: (config, saved?: SerialLinkState) => new SerialLink(config, saved),
});
