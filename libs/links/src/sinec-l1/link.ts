import { deviceType, durationText } from '@plctwin/device-kit';
import { L1_LAST_SLAVE, SERIAL } from '@plctwin/protocols';
import * as z from 'zod';
import { SERIAL_FAULTS, SerialDamageEvent, serialFaultSchema } from '../serial';
import { L1Bus, type L1BusConfig, type L1BusState, type L1BusStep, L1CollisionEvent } from './bus';

const SIZE = `a SINEC L1 bus has a master and 1 to ${L1_LAST_SLAVE} slaves`;

/** The faults of a serial cable, aimed at a station rather than at a direction. */
function stepSchema(stations: readonly string[]): z.ZodType<L1BusStep> {
  return z
    .strictObject({
      fault: z.enum([...SERIAL_FAULTS, 'clear']),
      for: durationText.optional(),
      rate: z.number().optional(),
      station: z.enum(stations).optional().describe("Only at this station's bus terminal"),
    })
    .superRefine(({ station: _station, ...step }, context) => {
      for (const { path, message } of serialFaultSchema(stations).safeParse(step).error?.issues ?? []) {
        context.addIssue({ code: 'custom', path, message });
      }
    });
}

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
    ends.forEach((target, at) =>
      wiring.plug(SERIAL, { target, key: ['ends', at], port: target, traits: {} }),
    ),
  configure: (_options, setup): L1BusConfig => {
    const connections = setup.connections(SERIAL);
    return {
      stations: connections.map(({ port, socket }) => ({ name: port, format: socket.format ?? null })),
      latencyUs: Math.max(...connections.map(({ socket, plug }) => SERIAL.latencyUs(socket, plug).toPlug)),
      seed: setup.seed,
    };
  },
  actions: ({ stations }) => stepSchema(stations.map(({ name }) => name)),
  create: (config, saved?: L1BusState) => new L1Bus(config, saved),
});
