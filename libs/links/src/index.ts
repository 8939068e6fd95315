import type { DeviceType } from '@plctwin/device-kit';
import { EthernetLink } from './ethernet/ethernet-link';

export const LINK_TYPES: readonly DeviceType[] = [EthernetLink];
