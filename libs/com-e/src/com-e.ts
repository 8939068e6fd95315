import { busModuleOptions, checkBusModule, configureBusModule, wireBusModule } from '@plctwin/bosch-cl';
import {
  addressSchema,
  deviceType,
  DisplayEvent,
  ExpectationEvent,
  FrameEvent,
  type Neighbourhood,
  type Setup,
  valuesSchema,
} from '@plctwin/device-kit';
import {
  ETHERNET,
  factoryMac,
  formatIp,
  inSameSubnet,
  ipOption,
  macOption,
  SERIAL,
} from '@plctwin/protocols';
import {
  CHANNEL_EVENTS,
  type ChannelOptions,
  channelSchema,
  channelSocket,
  checkChannel,
} from '@plctwin/r500';
import * as z from 'zod';
import { type EthernetSettings, readConfigFile } from './config-file';
import { DISPLAYS } from './displays';
import { COM_E_IDENTITY } from './identity';
import { ComE, type ComEAction, type ComEConfig, type ComEState, SERIAL_PORT, SWITCHES } from './module';
import { ETHERNET_PORT, HANDLING_US, macOf } from './station';
import { DatagramEvent, outsideDatagramSchema } from './tftp/datagram';

/** What the switches S3 and S6 can set (COM-E manual, 2.5.3). */
const BAUD_RATES = [600, 1200, 2400, 4800, 9600, 19_200, 38_400, 57_600];
const BUEP03E_BAUD_RATES = [...BAUD_RATES, 10_400].sort((a, b) => a - b);

const options = z.strictObject({
  ...busModuleOptions,
  ip: ipOption.optional().describe('Its IP address in the system table'),
  mac: macOption
    .optional()
    .describe('Its Ethernet address from the factory; by default one that follows from its name'),
  config: z.string().optional().describe('Its configuration file, ProjDat.eth'),
  tftp: addressSchema
    .refine(({ port }) => port > 0, 'needs a port above 0')
    .optional()
    .describe('A real UDP port on which a live run serves TFTP, as in 127.0.0.1:6969'),
  channels: z
    .array(channelSchema)
    .max(1, 'a COM-E has one serial channel; channel 1 is Ethernet')
    .default([])
    .describe('Channel 0; without a protocol it carries the job listing'),
});

const actions: z.ZodType<ComEAction> = z.strictObject({
  switch: z.enum(SWITCHES).optional(),
  datagram: outsideDatagramSchema.optional(),
  expect: valuesSchema((operand, value) => {
    if (!DISPLAYS.some((name) => name === operand.toLowerCase()))
      return 'a COM-E has the displays upper and lower';
    return typeof value === 'string' ? undefined : `put what the display shows in quotes: "${value}"`;
  }).optional(),
});

export const COM_E_TYPE = deviceType({
  name: 'com-e',
  section: 'devices',
  service: 'com-e',
  summary: 'Bosch COM-E: Ethernet with BUEP-E and TFTP, and one serial channel.',
  options,
  events: [...new Set([...CHANNEL_EVENTS, FrameEvent, DatagramEvent, DisplayEvent, ExpectationEvent])],
  wire(options, wiring) {
    const channel = channelOf(options.channels);
    wireBusModule(options, wiring, {
      kind: 'COM-E',
      channels: [channel.protocol !== 'none', true],
      queuedStatus: 2,
    });
    wiring.socket(SERIAL, SERIAL_PORT, channelSocket(channel));
    wiring.socket(ETHERNET, ETHERNET_PORT, { handlingUs: HANDLING_US });
  },
  configure(options, setup): ComEConfig {
    const { ip = 0, mac = factoryMac(setup.name), tftp = null } = options;
    const bus = configureBusModule(options, setup);
    const channel = channelOf(options.channels);
    const file = options.config === undefined ? null : loadConfigFile(options.config, setup);
    checkSwitches(channel, setup);
    if (ip !== 0 && file?.gateway && !inSameSubnet(ip, file.gateway, file.mask))
      setup.problem(
        ['config'],
        `the gateway ${formatIp(file.gateway)} is not in the module's subnet`,
        'warning',
      );
    return {
      bus,
      station: { ip, factoryMac: mac, file, link: setup.connections(ETHERNET).at(0)?.peer ?? null },
      channel: { number: 0, options: channel, identity: { ...COM_E_IDENTITY, blockAddress: bus.block } },
      tftp,
      seed: setup.seed,
    };
  },
  crossCheck(config, plant) {
    checkBusModule(config.bus, plant);
    checkAddresses(config, plant);
  },
  actions: () => actions,
  create: (config, saved?: ComEState) => new ComE(config, saved),
});

function channelOf(channels: readonly ChannelOptions[]): ChannelOptions {
  return channels.at(0) ?? channelSchema.parse({ protocol: 'none' });
}

function loadConfigFile(path: string, setup: Setup): EthernetSettings | null {
  const file = setup.file(['config'], path);
  return file ? setup.once(`com-e ${file.name}`, () => readConfigFile(file, setup.report)) : null;
}

function checkSwitches(channel: ChannelOptions, setup: Setup): void {
  const { protocol, serial } = channel;
  const complain = (cause: string): void => setup.problem(['channels', 0, 'serial'], cause);
  checkChannel(channel, protocol === 'buep03e' ? BUEP03E_BAUD_RATES : BAUD_RATES, ['channels', 0], setup);
  if (serial.stopBits !== 1) complain('the module sends 1 stop bit');
  if (channel.procedure === '3964')
    setup.problem(['channels', 0, 'procedure'], 'a COM-E has no switch for 3964; it always runs 3964R');
  if (protocol === 'none' && serial.dataBits === 7) complain('the job listing has 8 data bits');
}

/** Two modules may share an address, as on a real network, but it is seldom meant. The later one is told. */
function checkAddresses({ station, tftp }: ComEConfig, plant: Neighbourhood): void {
  for (const [name, other] of plant.configs<ComEConfig>({ name: 'com-e', actions: () => actions })) {
    if (name === plant.name) return;
    if (tftp && tftp.host === other.tftp?.host && tftp.port === other.tftp.port)
      plant.problem(['tftp'], `${name} has the same port`);
    if (station.link === null || station.link !== other.station.link) continue;
    if (station.ip !== 0 && station.ip === other.station.ip)
      plant.problem(['ip'], `${name} has the same IP address`, 'warning');
    else if (macOf(station) === macOf(other.station))
      plant.problem(['mac'], `${name} has the same Ethernet address`, 'warning');
  }
}
