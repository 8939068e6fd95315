import { toHex } from '@plctwin/device-kit';
import { type Context, NEVER, SECOND } from '@plctwin/kernel';
import {
  burstUs,
  charactersBegun,
  characterUs,
  type ControlLines,
  DEFAULT_SERIAL_FORMAT,
  formatsAgree,
  LINES_OFF,
  LINK_TO_PORT_US,
  type SerialBurst,
  type SerialFormat,
  serialFormatText,
  type SerialSettings,
  type SerialToLink,
  type SerialToPort,
  UART_ERROR,
} from '@plctwin/protocols';
import { SerialDamageEvent } from './damage-event';
import { type Disturbance, SERIAL_FAULTS } from './disturbance';
import { forced, type SampledCharacter, sampleLine, spacesOf } from './waveform';

/** A disturbed line is worked out this many of the sender's characters ahead, which keeps messages small. */
const FORECAST_CHARACTERS = 256;

/** Of two disturbances at once, the one nearer to the receiver wins. */
const RANK: Record<Disturbance['kind'], number> = {
  noise: 0,
  drop: 0,
  'sent break': 1,
  break: 2,
  cut: 3,
  interface: 4,
};

export type EndSettings = Pick<SerialSettings, 'format' | 'interface'>;

export interface SerialPathConfig {
  /** The sender and the receiver, as events name them. */
  readonly from: string;
  readonly to: string;
  /** The link's port towards the receiver. */
  readonly port: string;
  /** How old the sender's messages are when they reach the link. */
  readonly latencyUs: number;
}

export interface SerialPathState {
  sender: EndSettings;
  receiver: EndSettings;
  /** What the sender drives, and what the receiver was last told. */
  driven: ControlLines;
  shown: ControlLines;
  bursts: SerialBurst[];
  disturbances: Disturbance[];
  /** Null while bursts pass as they are. */
  sampling: Sampling | null;
}

interface Sampling {
  /** From here on the receiver looks for a start bit. */
  huntUs: number;
  /** All that arrives by this time is past changing, and has been reported. */
  settledUs: number;
  /** What the receiver has been told to expect after that. */
  forecast: SampledCharacter[];
  dueUs: number;
}

export function serialPathState(sender: EndSettings, receiver: EndSettings): SerialPathState {
  const clash = interfacesClash(sender, receiver);
  return {
    sender: { ...sender },
    receiver: { ...receiver },
    driven: { ...LINES_OFF },
    shown: { ...LINES_OFF },
    bursts: [],
    disturbances: clash ? [endless('interface', 0)] : [],
    sampling: clash ? { huntUs: 0, settledUs: 0, forecast: [], dueUs: NEVER } : null,
  };
}

function interfacesClash(a: EndSettings, b: EndSettings): boolean {
  return a.interface !== null && b.interface !== null && a.interface !== b.interface;
}

function endless(kind: Disturbance['kind'], fromUs: number): Disturbance {
  return { kind, fromUs, untilUs: NEVER, rate: 1, seed: 0 };
}

const endUs = ({ startUs, format, bytes }: SerialBurst): number => startUs + burstUs(format, bytes.length);

/** How many characters of a burst have arrived by that time. */
const arrived = ({ startUs, format, bytes }: SerialBurst, timeUs: number): number =>
  Math.min(bytes.length, Math.max(0, charactersBegun(format, timeUs + 1 - startUs) - 1));

/**
 * One direction of a cable. While all is well it hands bursts on as they are. Otherwise it lays the bits on the line,
 * samples them as the receiver's UART would, and tells the receiver what to expect; whenever anything changes, it
 * works out again what has not yet arrived.
 */
export class SerialPath {
  constructor(
    private readonly config: SerialPathConfig,
    private readonly state: SerialPathState,
  ) {}

  dueUs(): number {
    return this.state.sampling?.dueUs ?? NEVER;
  }

  wake(context: Context): void {
    if (this.dueUs() <= context.nowUs) this.change(context, () => undefined);
  }

  fromSender(message: SerialToLink, context: Context): void {
    if (message.kind === 'burst') this.burst(message, context);
    else if (message.kind === 'cut') this.cut(message.sent, context);
    else if (message.kind === 'lines') this.drive(message.lines, context);
    else {
      this.configure('sender', message, context);
      if (message.format && !this.state.receiver.format) this.tell(message, context);
    }
  }

  configure(end: 'sender' | 'receiver', settings: EndSettings, context: Context): void {
    const { state } = this;
    const atUs = context.nowUs - (end === 'sender' ? this.config.latencyUs : 0);
    this.change(context, () => {
      state[end] = { format: settings.format, interface: settings.interface };
      this.keep('interface', interfacesClash(state.sender, state.receiver), atUs);
    });
  }

  /** Takes the place of a fault of the same kind. */
  disturb(disturbance: Disturbance, context: Context): void {
    this.change(context, () => {
      this.keep(disturbance.kind, false, context.nowUs);
      this.state.disturbances.push(disturbance);
    });
  }

  mend(context: Context): void {
    this.change(context, () => SERIAL_FAULTS.forEach((kind) => this.keep(kind, false, context.nowUs)));
  }

  active(nowUs: number): Disturbance[] {
    return this.state.disturbances.filter(({ untilUs }) => untilUs > nowUs);
  }

  /** Why the receiver cannot read the sender even on a sound cable. */
  mismatch(): string | undefined {
    const { sender, receiver } = this.state;
    if (!sender.format || !receiver.format || formatsAgree(sender.format, receiver.format)) return undefined;
    return `${serialFormatText(sender.format)} read as ${serialFormatText(receiver.format)}`;
  }

  private burst(burst: SerialBurst, context: Context): void {
    const { state } = this;
    if (state.sampling || this.formatFor(burst.format) !== burst.format) {
      this.change(context, () => state.bursts.push(burst));
      return;
    }
    // The burst before it ended when this one began, at the latest.
    state.bursts = [burst];
    this.tell(burst, context);
  }

  private cut(sent: number, context: Context): void {
    const { state } = this;
    const last = state.bursts.at(-1);
    if (!last) return;
    const shorten = (): void => {
      state.bursts = [
        ...state.bursts.filter((b) => b !== last),
        { ...last, bytes: last.bytes.slice(0, sent) },
      ];
    };
    if (state.sampling) return this.change(context, shorten);
    shorten();
    const fromUs = last.startUs + burstUs(last.format, sent + 1);
    this.tell({ kind: 'amendment', fromUs, characters: [] }, context);
  }

  private drive(lines: ControlLines, context: Context): void {
    const wasBreak = this.state.driven.break;
    this.state.driven = { ...lines };
    if (lines.break === wasBreak) return this.showLines(context);
    this.change(context, () => this.keep('sent break', lines.break, context.nowUs - this.config.latencyUs));
  }

  /** Begins or ends an open-ended disturbance. */
  private keep(kind: Disturbance['kind'], on: boolean, atUs: number): void {
    const running = this.active(atUs).findLast((disturbance) => disturbance.kind === kind);
    if (running && !on) running.untilUs = Math.max(running.fromUs, atUs);
    if (!running && on) this.state.disturbances.push(endless(kind, atUs));
  }

  /** Settles the past under the old conditions, and forecasts the future under the new. */
  private change(context: Context, apply: () => void): void {
    const { state } = this;
    const settledUs = context.nowUs + LINK_TO_PORT_US;
    const expected = state.sampling
      ? state.sampling.forecast.some(({ atUs }) => atUs > settledUs)
      : state.bursts.some((burst) => endUs(burst) > settledUs);
    const huntUs = state.sampling
      ? this.settle(state.sampling, settledUs, context)
      : this.huntAfterCleanBurst(settledUs, context.nowUs);
    state.bursts = state.bursts.filter((burst) => endUs(burst) > Math.min(huntUs, settledUs));
    state.disturbances = state.disturbances.filter(
      ({ untilUs }) => untilUs > Math.min(huntUs, context.nowUs),
    );
    apply();
    const sampling = this.forecast(huntUs, settledUs);
    if (expected || sampling.forecast.length > 0) {
      const characters = sampling.forecast.map(({ atUs, byte, errors }) => ({ atUs, byte, errors }));
      this.tell({ kind: 'amendment', fromUs: settledUs + 1, characters }, context);
    }
    const isQuiet = sampling.dueUs === NEVER && this.active(this.knownUs(context.nowUs)).length === 0;
    state.sampling = isQuiet ? null : sampling;
    if (isQuiet) [state.bursts, state.disturbances] = [[], []];
    this.showLines(context);
  }

  /** The link has heard of every burst that began by this time. */
  private knownUs(nowUs: number): number {
    return nowUs - this.config.latencyUs - 1;
  }

  private huntAfterCleanBurst(settledUs: number, nowUs: number): number {
    const burst = this.state.bursts.at(-1);
    if (!burst) return this.knownUs(nowUs);
    const { startUs, format } = burst;
    return startUs + arrived(burst, settledUs) * characterUs(format) - SECOND / format.baud / 2;
  }

  /** Reports what has arrived since the last time, and returns from when the receiver has been hunting. */
  private settle(sampling: Sampling, settledUs: number, context: Context): number {
    const received = sampling.forecast.filter(({ atUs }) => atUs <= settledUs);
    const sent = this.state.bursts.flatMap((burst) =>
      burst.bytes.slice(arrived(burst, sampling.settledUs), arrived(burst, settledUs)),
    );
    this.report(sent, received, context);
    const nextStartUs = (sampling.forecast[received.length]?.startUs ?? NEVER) - 1;
    const idleUntilUs = Math.min(nextStartUs, this.knownUs(context.nowUs));
    return Math.max(received.at(-1)?.huntUs ?? sampling.huntUs, idleUntilUs);
  }

  private forecast(huntUs: number, settledUs: number): Sampling {
    const { bursts, disturbances, sender, receiver } = this.state;
    const formatAt = (timeUs: number): SerialFormat =>
      this.formatFor(
        bursts.findLast(({ startUs }) => startUs <= timeUs)?.format ??
          sender.format ??
          receiver.format ??
          DEFAULT_SERIAL_FORMAT,
      );
    const sendersFormat = bursts.at(-1)?.format ?? formatAt(settledUs);
    const horizonUs = settledUs + burstUs(sendersFormat, FORECAST_CHARACTERS);
    const lastBitUs = horizonUs + characterUs(formatAt(horizonUs));
    let spaces = spacesOf(bursts, disturbances, [huntUs, lastBitUs]);
    for (const { kind, fromUs, untilUs } of disturbances.toSorted((a, b) => RANK[a.kind] - RANK[b.kind])) {
      if (kind !== 'noise' && kind !== 'drop')
        spaces = forced(spaces, this.levelDuring(kind), [fromUs, untilUs]);
    }
    // A fast receiver can finish a character before the news of a slow sender's start bit is here.
    const forecast = sampleLine(spaces, formatAt, [huntUs, horizonUs]).map((character) =>
      character.atUs > settledUs ? character : { ...character, atUs: settledUs + 1 },
    );
    const quietUs = Math.max(forecast.at(-1)?.atUs ?? 0, ...bursts.map(endUs));
    const dueUs = Math.min(
      quietUs > settledUs ? Math.min(quietUs, horizonUs) : NEVER,
      ...this.active(settledUs - LINK_TO_PORT_US).map(({ untilUs }) => untilUs),
    );
    return { huntUs, settledUs, forecast, dueUs };
  }

  /** The format in which the receiver reads a burst. Where either end follows the other, it is the burst's own. */
  private formatFor(sent: SerialFormat): SerialFormat {
    const { sender, receiver } = this.state;
    return sender.format && receiver.format && !formatsAgree(sent, receiver.format) ? receiver.format : sent;
  }

  /** An open V.24 input reads as idle. An open current loop carries no current, which is a break. */
  private levelDuring(kind: Disturbance['kind']): 'mark' | 'space' {
    const { sender, receiver } = this.state;
    if (kind === 'cut') return (receiver.interface ?? sender.interface) === 'tty' ? 'space' : 'mark';
    return kind === 'interface' ? 'mark' : 'space';
  }

  private showLines(context: Context): void {
    const { driven, shown } = this.state;
    const kinds = this.active(context.nowUs).map(({ kind }) => kind);
    const open = kinds.find((kind) => kind === 'interface') ?? kinds.find((kind) => kind === 'cut');
    const lines = open
      ? { ...LINES_OFF, break: this.levelDuring(open) === 'space' }
      : { ...driven, break: driven.break || kinds.includes('break') };
    if ((['break', 'busy', 'dtr', 'rts'] as const).every((line) => lines[line] === shown[line])) return;
    this.state.shown = lines;
    this.tell({ kind: 'lines', lines }, context);
  }

  private report(bytes: readonly number[], characters: readonly SampledCharacter[], context: Context): void {
    const [sent, received] = [toHex(bytes), toHex(characters.map(({ byte }) => byte))];
    if (sent === received && characters.every(({ errors }) => errors === 0)) return;
    const placesOf = (error: number): number[] =>
      characters.flatMap((c, at) => (c.errors & error ? [at] : []));
    const causes = this.state.disturbances.map(({ kind }) =>
      kind === 'interface' ? 'TTY against V.24' : kind,
    );
    context.emit(SerialDamageEvent, {
      breaks: placesOf(UART_ERROR.break),
      cause: [...new Set([...causes, this.mismatch() ?? []].flat())].join(', ') || 'receiver out of step',
      framingErrors: placesOf(UART_ERROR.framing),
      from: this.config.from,
      parityErrors: placesOf(UART_ERROR.parity),
      received,
      sent,
      to: this.config.to,
    });
  }

  private tell(message: SerialToPort, context: Context): void {
    context.send(this.config.port, message);
  }
}
