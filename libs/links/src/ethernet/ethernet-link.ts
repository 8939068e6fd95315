import { deviceType, durationSchema } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import { ETHERNET, EthernetFrameEvent } from '@plctwin/protocols';
import * as z from 'zod';
import { faultStepSchema, shareSchema } from './faults';
import { Hub, type HubConfig, type HubState } from './hub';

const MAX_STATIONS = 256;

export const EthernetLink = deviceType({
  name: 'ethernet',
  section: 'links',
  service: 'link',
  summary: 'A 10Base-T network: a hub and its cables.',
  options: z.strictObject({
    ends: z
      .array(z.string())
      .min(1)
      .max(MAX_STATIONS)
      .describe('The stations; a bare name means its Ethernet port'),
    delay: durationSchema(0, 60 * SECOND)
      .prefault('0ms')
      .describe("Added to each frame's time on the cable"),
    loss: shareSchema.default(0).describe('The share of frames that is lost, from 0 to 1'),
    duplication: shareSchema.default(0).describe('The share of frames that arrives twice, from 0 to 1'),
  }),
  events: [EthernetFrameEvent],
  wire({ ends }, wiring) {
    const traits = { stations: [...new Set(ends.map((end) => end.split('.')[0]))] };
    ends.forEach((end, index) =>
      wiring.plug(ETHERNET, { target: end, key: ['ends', index], port: end, traits }),
    );
  },
  configure: ({ ends, delay, loss, duplication }, { seed }): HubConfig => ({
    stations: ends,
    delayUs: delay,
    loss,
    duplication,
    seed,
  }),
  actions: ({ stations }) => faultStepSchema(stations),
  create: (config, saved?: HubState) => new Hub(config, saved),
});
