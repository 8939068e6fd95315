import type { DeviceType } from '@plctwin/device-kit';
import { EthernetLink } from './ethernet/ethernet-link';
import { Router } from './ethernet/router';
import { SERIAL_LINK } from './serial';
import { SINEC_L1_LINK } from './sinec-l1/link';

export * from './serial';
export const LINK_TYPES: readonly DeviceType[] = [SERIAL_LINK, SINEC_L1_LINK, EthernetLink, Router];
