import {
  type Address,
  addressSchema,
  bytesOf,
  deviceType,
  type Model,
  sendSchema,
  type View,
} from '@plctwin/device-kit';
import { type Context, MS } from '@plctwin/kernel';
import {
  type SerialFormat,
  serialFormatSchema,
  type SerialMessage,
  Uart,
  UART_EVENTS,
  type UartOptions,
  type UartState,
  uartState,
} from '@plctwin/protocols';
import * as z from 'zod';
import { Listener, SerialRxEvent } from './listener';
import { configurePort, PORT, portOptions, wirePort } from './port';

/** A long burst goes out in pieces, so that the peer's character delay does not run out between them. */
const PIECE_US = 20 * MS;

const actionSchema = z.strictObject({
  connection: z.enum(['up', 'down']).optional(),
  send: sendSchema.optional(),
});
/** What the real socket or port tells its device. A scenario may play its part. */
export type OutsideAction = z.output<typeof actionSchema>;

interface OutsideConfig {
  readonly port: UartOptions;
  /** In words: "listens on 127.0.0.1:7001". */
  readonly place: string;
}

export interface TcpConfig extends OutsideConfig {
  readonly role: 'listen' | 'connect';
  readonly address: Address;
  readonly telnet: boolean | 'auto';
}

export interface SerialPortConfig extends OutsideConfig {
  readonly path: string;
  readonly format: SerialFormat;
}

/**
 * The half of an outside end that lives in virtual time. The peer's bytes come as `send` inputs, and its `serial.rx`
 * events are what the peer is given. RTS and DTR are on while the peer is there.
 */
class OutsideHalf implements Model<UartState, SerialMessage, OutsideAction> {
  private readonly uart: Uart;
  private readonly listener: Listener;

  constructor(
    private readonly config: OutsideConfig,
    readonly state: UartState = uartState({ ...config.port, lines: {} }),
  ) {
    this.uart = new Uart(PORT, state);
    this.listener = new Listener(this.uart, (characterUs) => Math.ceil(PIECE_US / characterUs));
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.listener.dueUs());
  }

  wake(context: Context): void {
    this.uart.wake(context);
    this.listener.collect(context);
  }

  receive(_port: string, message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    this.wake(context);
  }

  input({ connection, send }: OutsideAction, context: Context): void {
    if (connection) this.uart.setLines({ dtr: connection === 'up', rts: connection === 'up' }, context);
    if (send) this.uart.send(bytesOf(send), context);
  }

  view(nowUs: number): View {
    return {
      status: this.state.lines.dtr ? 'connected' : 'no peer',
      tables: [this.uart.viewTable(nowUs, `Serial port (${this.config.place})`)],
    };
  }
}

const common = {
  section: 'devices',
  service: 'link',
  events: [...UART_EVENTS, SerialRxEvent],
  actions: () => actionSchema,
} as const;

const tcpOptions = z
  .strictObject({
    ...portOptions,
    listen: addressSchema.optional().describe('host:port to wait on; a port alone means loopback'),
    connect: addressSchema.optional().describe('host:port to call'),
    telnet: z
      .union([z.boolean(), z.literal('auto')], 'must be true, false or auto')
      .default('auto')
      .describe('auto speaks telnet only to a peer that opens with telnet negotiation'),
  })
  .refine(({ listen, connect }) => !listen !== !connect, 'needs either listen or connect')
  .refine(({ listen, connect }) => (listen ?? connect)?.port !== 0, 'needs a port number from 1 to 65535');

export const TCP = deviceType({
  ...common,
  name: 'tcp',
  summary: 'A line end that is a real TCP socket in a live run: for telnet, PuTTY, ser2net or a program.',
  options: tcpOptions,
  wire: (options, wiring) => wirePort(options, wiring),
  configure: (options, setup): TcpConfig => {
    const address = (options.listen ?? options.connect) as Address;
    const place = `${options.listen ? 'listens on' : 'connects to'} ${address.host}:${address.port}`;
    const owner = options.listen && setup.once(`tcp ${place}`, () => setup.name);
    if (owner && owner !== setup.name) setup.problem(['listen'], `${owner} already ${place}`);
    const role = options.listen ? 'listen' : 'connect';
    return { port: configurePort(options, setup), place, role, address, telnet: options.telnet };
  },
  create: (config, saved?: UartState) => new OutsideHalf(config, saved),
});

export const SERIAL_PORT = deviceType({
  ...common,
  name: 'serial-port',
  summary: 'A line end that is a real serial port in a live run.',
  options: z.strictObject({
    ...portOptions,
    serial: serialFormatSchema,
    path: z.string().min(1).describe('As in /dev/ttyUSB0 or COM3'),
  }),
  wire: (options, wiring) => wirePort(options, wiring),
  configure: (options, setup): SerialPortConfig => {
    const { path, serial: format } = options;
    const owner = setup.once(`serial-port ${path}`, () => setup.name);
    if (owner !== setup.name) setup.problem(['path'], `${owner} already uses ${path}`);
    return { port: configurePort(options, setup), place: path, path, format };
  },
  create: (config, saved?: UartState) => new OutsideHalf(config, saved),
});
