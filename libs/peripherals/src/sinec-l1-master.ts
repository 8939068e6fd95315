import {
  bytesOf,
  checkExpectations,
  deviceType,
  durationSchema,
  ExpectationEvent,
  FrameEvent,
  type Model,
  type Reading,
  sendSchema,
  toHex,
  type View,
} from '@plctwin/device-kit';
import { type Context, MS, NEVER, SECOND } from '@plctwin/kernel';
import {
  L1_BROADCAST,
  L1_EVENTS,
  L1_FORMAT,
  L1_LAST_SLAVE,
  L1_MAX_BYTES,
  L1Master,
  type L1MasterSettings,
  type L1MasterState,
  l1MasterState,
  emitL1Frame,
  type L1Outcome,
  SERIAL,
  type SerialMessage,
  Uart,
  UART_EVENTS,
  type UartState,
  uartState,
} from '@plctwin/protocols';
import * as z from 'zod';
import { expectSchema } from './operands';
import { PORT } from './port';

const MAX_JOBS = 256;
const EVERY_SLAVE = Array.from({ length: L1_LAST_SLAVE }, (_, i) => i + 1);
const OPERANDS = {
  hex: 'text',
  text: 'text',
  source: 'number',
  received: 'number',
  sent: 'number',
  failed: 'number',
  answering: 'number',
} as const;
/** Its messages are events, so they need no mailbox. */
const USER = { hasRoom: () => true };

const A_SLAVE = `a slave number from 1 to ${L1_LAST_SLAVE}`;
const slaveSchema = z.literal(EVERY_SLAVE, `must be ${A_SLAVE}`);

const actionSchema = z.strictObject({
  switch: z.enum(['power-off', 'power-on']).optional(),
  send: sendSchema
    .safeExtend({ to: z.literal([...EVERY_SLAVE, 'all'], `must be ${A_SLAVE}, or all`) })
    .refine(
      (send) => bytesOf(send).length <= L1_MAX_BYTES,
      `a SINEC L1 message has at most ${L1_MAX_BYTES} bytes`,
    )
    .optional(),
  expect: expectSchema(OPERANDS).optional(),
});
type MasterAction = z.output<typeof actionSchema>;

interface BusMasterState {
  readonly uart: UartState;
  /** Null while it is switched off. */
  master: L1MasterState | null;
  last: { source: number; data: number[] } | null;
  readonly counts: { received: number; sent: number; failed: number };
}

class BusMaster implements Model<BusMasterState, SerialMessage, MasterAction> {
  private readonly uart: Uart;
  private master: L1Master | undefined;

  constructor(
    private readonly settings: L1MasterSettings,
    readonly state: BusMasterState = {
      uart: uartState({ format: L1_FORMAT }),
      master: l1MasterState(0),
      last: null,
      counts: { received: 0, sent: 0, failed: 0 },
    },
  ) {
    this.uart = new Uart(PORT, state.uart);
    this.run(state.master);
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.master?.dueUs() ?? NEVER);
  }

  wake(context: Context): void {
    this.uart.wake(context);
    if (this.master) for (const outcome of this.master.advance(context)) this.count(outcome);
    else this.uart.discard(context.nowUs);
  }

  receive(_port: string, message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    this.wake(context);
  }

  input({ switch: power, send, expect }: MasterAction, context: Context): void {
    this.wake(context);
    if (power === 'power-on' && !this.master) this.run(l1MasterState(context.nowUs));
    if (power === 'power-off') {
      const jobs = this.state.master?.jobs ?? [];
      this.uart.abort(context);
      this.run(null);
      for (const { destination, data } of jobs) this.refuse(destination, data, context);
    }
    if (send) {
      const [destination, data] = [send.to === 'all' ? L1_BROADCAST : send.to, bytesOf(send)];
      if (!this.master?.send(destination, data, context)) this.refuse(destination, data, context);
    }
    if (expect) checkExpectations(expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    const { last, counts } = this.state;
    const values: Record<keyof typeof OPERANDS, Reading['value']> = {
      hex: last && toHex(last.data),
      text: last && String.fromCharCode(...last.data),
      source: last && last.source,
      answering: this.master?.answeringSlaves.length ?? 0,
      ...counts,
    };
    return { value: values[operand as keyof typeof OPERANDS] ?? null };
  }

  view(): View {
    const { last, counts, master } = this.state;
    const rows = [
      ['polling list', this.settings.slaves.join(', ')],
      ['slaves that answer', this.master?.answeringSlaves.join(', ') || 'none'],
      ['messages waiting', master?.jobs.length ?? 0],
      ...Object.entries(counts).map(([what, count]) => [`messages ${what}`, count]),
      ['last received', last ? `${toHex(last.data)} from slave ${last.source}` : 'nothing'],
    ];
    return {
      status: this.master?.describe() ?? 'off',
      tables: [{ title: 'SINEC L1', columns: ['what', 'value'], rows }],
    };
  }

  private run(master: L1MasterState | null): void {
    this.state.master = master;
    this.master = master ? new L1Master(master, this.uart, this.settings, USER) : undefined;
  }

  private refuse(peer: number, data: readonly number[], context: Context): void {
    const fault = this.master ? 'queue-full' : 'power off';
    const outcome = { direction: 'sent', peer, data, fault } as const;
    emitL1Frame(outcome, PORT, undefined, context);
    this.count(outcome);
  }

  private count({ direction, peer, data, fault }: L1Outcome): void {
    this.state.counts[fault ? 'failed' : direction]++;
    if (direction === 'received') this.state.last = { source: peer, data: [...data] };
  }
}

export const SINEC_L1_MASTER = deviceType({
  name: 'sinec-l1-master',
  section: 'devices',
  service: 'peripheral',
  summary:
    'A SINEC L1 bus master, in the place of a CP 530: it polls the slaves and forwards their messages.',
  options: z.strictObject({
    slaves: z
      .array(slaveSchema)
      .min(1)
      .max(2 * L1_LAST_SLAVE)
      .default(EVERY_SLAVE)
      .describe('The polling list, in its order; by default 1 to 30'),
    cycle: durationSchema(MS, 10 * SECOND)
      .prefault('100ms')
      .describe('The least time from the start of one polling round to the next'),
  }),
  events: [...UART_EVENTS, ...L1_EVENTS, FrameEvent, ExpectationEvent],
  wire: (_options, wiring) => wiring.socket(SERIAL, PORT, { format: L1_FORMAT }),
  configure: ({ slaves, cycle }): L1MasterSettings => ({ slaves, cycleUs: cycle, maxJobs: MAX_JOBS }),
  actions: () => actionSchema,
  create: (settings, saved?: BusMasterState) => new BusMaster(settings, saved),
});
