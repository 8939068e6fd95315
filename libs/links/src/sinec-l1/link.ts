import { deviceType } from '@plctwin/device-kit';
import { L1_LAST_SLAVE, SERIAL } from '@plctwin/protocols';
import { z } from 'zod';
import { SerialDamageEvent, serialFaultSchema } from '../serial';
import { L1Bus, type L1BusConfig, type L1BusState, type L1BusStep, L1CollisionEvent } from './bus';

const SIZE = `a SINEC L1 bus has a master and 1 to ${L1_LAST_SLAVE} slaves`;

export const SINEC_L1_LINK = deviceType({
  name: 'sinec-l1',
  section: 'links',
  service: 'link',
  summary: `A SINEC L1 bus with its BT 777 bus terminals, for one master and up to ${L1_LAST_SLAVE} slaves.`,
  options: z.strictObject({
    ends: z
      .array(z.string())
      .min(2, SIZE)
      .max(1 + L1_LAST_SLAVE, SIZE)
      .describe('The master and the slaves, in any order'),
  }),
  events: [SerialDamageEvent, L1CollisionEvent],
  wire: ({ ends }, wiring) =>
    ends.forEach((target, at) => wiring.plug(SERIAL, { target, key: ['ends', at], port: target, traits: {} })),
  configure: (_options, setup): L1BusConfig => {
    const connections = setup.connections(SERIAL);
    return {
      stations: connections.map(({ port, socket }) => ({ name: port, format: socket.format ?? null })),
      latencyUs: Math.max(...connections.map(({ socket, plug }) => SERIAL.latencyUs(socket, plug).toPlug)),
      seed: setup.seed,
    };
  },
  actions: ({ stations }): z.ZodType<L1BusStep> => {
    const station = z.enum(stations.map(({ name }) => name)).optional();
    return serialFaultSchema({ station: station.describe("Only at this station's bus terminal") });
  },
  create: (config, saved?: L1BusState) => new L1Bus(config, saved),
});
