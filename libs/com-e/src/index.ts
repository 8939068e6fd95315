import type { DeviceType } from '@plctwin/device-kit';
import { COM_E_TYPE } from './com-e';
import { Pc } from './pc/pc';

export type { ComEConfig } from './module';
export { DatagramEvent, formatEndpoint } from './tftp/datagram';

export const COM_E_TYPES: readonly DeviceType[] = [COM_E_TYPE, Pc];
