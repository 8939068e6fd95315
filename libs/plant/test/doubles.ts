import { deviceType, durationSchema, type Medium } from '@plctwin/device-kit';
import * as z from 'zod';

const WIRE: Medium = { noun: 'terminal block', latencyUs: () => ({ toSocket: 5, toPlug: 7 }) };

const inert = {
  service: 'link' as const,
  summary: '',
  events: [],
  actions: () => z.strictObject({ expect: z.any().optional(), switch: z.enum(['stop', 'run']).optional() }),
  create: jest.fn(),
};

/** Two device types that never run, to test the plant file apart from any model. */
export const DOUBLES = [
  deviceType({
    ...inert,
    name: 'box',
    section: 'devices',
    options: z.strictObject({ scan: durationSchema(1000).prefault('10ms'), program: z.string().optional() }),
    wire: (_, wiring) => ['0', '1'].forEach((port) => wiring.socket(WIRE, port, {})),
    configure: ({ scan, program }, setup) => ({
      scan,
      program: program && setup.file(['program'], program)?.bytes.toString(),
      localStartMs: setup.localStartMs,
    }),
  }),
  deviceType({
    ...inert,
    name: 'lead',
    section: 'links',
    options: z.strictObject({ ends: z.array(z.string()) }),
    wire: ({ ends }, wiring) =>
      ends.forEach((target, i) => wiring.plug(WIRE, { target, key: ['ends', i], port: `${i}`, traits: {} })),
    configure: () => ({}),
  }),
];
