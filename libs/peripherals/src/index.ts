import type { DeviceType } from '@plctwin/device-kit';
import { PRINTER } from './printer/printer-type';
import { PROBE } from './probe';
import { SINEC_L1_MASTER } from './sinec-l1-master';

export { SerialRxEvent } from './listener';
export { PrinterLineEvent, PrinterPageEvent } from './printer/events';

export const PERIPHERAL_TYPES: readonly DeviceType[] = [PRINTER, PROBE, SINEC_L1_MASTER];
