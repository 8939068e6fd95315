import { busModuleOptions, checkBusModule, configureBusModule, wireBusModule } from '@plctwin/bosch-cl';
import { deviceType, DisplayEvent, ExpectationEvent, valuesSchema } from '@plctwin/device-kit';
import { SERIAL } from '@plctwin/protocols';
import * as z from 'zod';
import { type ChannelOptions, channelSchema, checkChannel } from './channel/options';
import { CHANNEL_EVENTS, channelSocket } from './channel/serial-channel';
import { DISPLAYS, R500, type R500Config } from './r500';

/** R500 manual, 2.6.1. */
const BLOCKS = 1;
/** R500 manual, 2.6.4. */
const BAUD_RATES = [110, 300, 600, 1200, 2400, 4800, 9600, 19200];
/** R500 manual, 7.4.2.1, which gives no versions. */
const IDENTITY = { typeId: 0x2080, softwareVersion: 1, hardwareVersion: 1 };

const options = z.strictObject({
  ...busModuleOptions,
  channels: z
    .array(channelSchema)
    .min(1, 'name the protocol of at least one channel')
    .max(DISPLAYS.length, 'an R500 has two channels')
    .describe('Channel 0, then channel 1'),
});

const actions = z.strictObject({
  switch: z.enum(['reset', 'power-off', 'power-on']).optional(),
  expect: valuesSchema((operand, value) => {
    if (!DISPLAYS.includes(operand.toUpperCase())) return 'an R500 shows H32 (channel 0) and H31 (channel 1)';
    return typeof value === 'string' ? undefined : `put what the display shows in quotes: "${value}"`;
  }).optional(),
});

function bothChannels(named: readonly ChannelOptions[]): ChannelOptions[] {
  return DISPLAYS.map((_, number) => named[number] ?? channelSchema.parse({ protocol: 'none' }));
}

export const R500_TYPE = deviceType({
  name: 'r500',
  section: 'devices',
  service: 'r500',
  summary: 'Bosch R500 computer interface module: two serial channels with BUEP64, BUEP19E or BUEP03E.',
  options,
  events: [...CHANNEL_EVENTS, DisplayEvent, ExpectationEvent],
  wire(options, wiring) {
    const channels = bothChannels(options.channels);
    const loaded = channels.map(({ protocol }) => protocol !== 'none');
    wireBusModule(options, wiring, { kind: 'R500', channels: loaded, queuedStatus: 2 }, BLOCKS);
    channels.forEach((channel, number) => wiring.socket(SERIAL, String(number), channelSocket(channel)));
  },
  configure(options, setup): R500Config {
    const bus = configureBusModule(options, setup);
    const identity = { ...IDENTITY, blockAddress: bus.block };
    const cabled = setup.connections(SERIAL).map(({ port }) => Number(port));
    const channels = bothChannels(options.channels).map((channel, number) => {
      checkChannel(channel, BAUD_RATES, ['channels', number], setup);
      if (channel.protocol === 'none' && cabled.includes(number)) {
        setup.problem(['channels'], `channel ${number} has a cable but no protocol`, 'warning');
      }
      return { number, options: channel, identity };
    });
    return { bus, channels };
  },
  crossCheck: ({ bus }, plant) => checkBusModule(bus, plant),
  actions: () => actions,
  create: (config, saved?: R500['state']) => new R500(config, saved),
});
