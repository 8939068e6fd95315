import { serviceEnvironment } from '@plctwin/bus';
import { durationSchema } from '@plctwin/device-kit';
import * as z from 'zod';

export const conductorEnvironment = serviceEnvironment
  .extend({
    PLCTWIN_RUN: z.string().optional(),
    PLCTWIN_PLANT: z.string().optional(),
    PLCTWIN_SCENARIO: z.string().optional(),
    PLCTWIN_UNTIL: durationSchema().optional(),
    PLCTWIN_SPEED: z.union([z.literal('max'), z.coerce.number().positive()]).default(1),
    PLCTWIN_PAUSED: z.stringbool().default(false),
  })
  .refine(({ PLCTWIN_RUN, PLCTWIN_PLANT }) => PLCTWIN_RUN ?? PLCTWIN_PLANT, {
    path: ['PLCTWIN_PLANT'],
    error: 'must name the plant file, unless PLCTWIN_RUN names a stored run',
  });
export type ConductorEnvironment = z.output<typeof conductorEnvironment>;
