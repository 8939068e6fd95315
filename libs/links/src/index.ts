import type { DeviceType } from '@plctwin/device-kit';
import { EthernetLink } from './ethernet/ethernet-link';
import { SERIAL_LINK } from './serial';

export * from './serial';
export const LINK_TYPES: readonly DeviceType[] = [SERIAL_LINK, EthernetLink];
