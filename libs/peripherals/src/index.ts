import type { DeviceType } from '@plctwin/device-kit';
import { PROBE } from './probe';
import { SINEC_L1_MASTER } from './sinec-l1-master';

export { SerialRxEvent } from './listener';

export const PERIPHERAL_TYPES: readonly DeviceType[] = [PROBE, SINEC_L1_MASTER];
