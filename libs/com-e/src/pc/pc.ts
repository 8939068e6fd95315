import { deviceType, ExpectationEvent, FrameEvent } from '@plctwin/device-kit';
import { MS } from '@plctwin/kernel';
import {
  ETHERNET,
  factoryMac,
  ipOption,
  isStationIp,
  LOCAL_MAC_PREFIX,
  subnetOption,
} from '@plctwin/protocols';
import * as z from 'zod';
import { DEFAULT_SETTINGS } from '../config-file';
import { PC_PORT, type PcConfig, PcModel, type PcState } from './model';
import { blockSchema, passwordSchema, pcStepSchema } from './steps';

const HANDLING_US = 2 * MS;
const ZS400_BLOCK = 0xf0;

export const Pc = deviceType({
  name: 'pc',
  section: 'devices',
  service: 'com-e',
  summary: 'A PC or programming unit on an Ethernet link: a client for BUEP-E, TFTP and ping.',
  options: z.strictObject({
    ip: subnetOption
      .refine(({ ip }) => isStationIp(ip), 'is not the IP address of a station')
      .describe('Its IP address, with the length of its mask if that is not 16: 142.2.1.50/24'),
    gateway: ipOption.optional().describe('The router to other subnets'),
    server: ipOption.optional().describe('The IP address that its steps go to, unless they name another'),
    block: blockSchema.default(ZS400_BLOCK).describe('The block address of the ZS there; F0H is a CL400'),
    password: passwordSchema.default(DEFAULT_SETTINGS.password).describe("By default, the COM-E's default"),
  }),
  events: [FrameEvent, ExpectationEvent],
  wire: (_, wiring) => wiring.socket(ETHERNET, PC_PORT, { handlingUs: HANDLING_US }),
  configure: ({ ip, gateway = 0, server = 0, block, password }, { name, seed }): PcConfig => ({
    ...ip,
    mac: factoryMac(name, LOCAL_MAC_PREFIX),
    gateway,
    server,
    block,
    password,
    seed,
  }),
  actions: ({ server }) => pcStepSchema(server !== 0),
  create: (config, saved?: PcState) => new PcModel(config, saved),
});
