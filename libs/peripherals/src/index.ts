import type { DeviceType } from '@plctwin/device-kit';
import { PROBE } from './probe';

export { SerialRxEvent } from './listener';

export const PERIPHERAL_TYPES: readonly DeviceType[] = [PROBE];
