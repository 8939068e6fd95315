import type { DeviceType } from '@plctwin/device-kit';
import { SERIAL_PORT, TCP } from './outside-end';
import { PRINTER } from './printer/printer-type';
import { PROBE } from './probe';
import { SINEC_L1_MASTER } from './sinec-l1-master';
import { TERMINAL } from './terminal/terminal';

export { SerialRxEvent } from './listener';
export * from './outside-end';
export { PrinterLineEvent, PrinterPageEvent } from './printer/events';

export const PERIPHERAL_TYPES: readonly DeviceType[] = [
  PRINTER,
  TERMINAL,
  PROBE,
  TCP,
  SERIAL_PORT,
  SINEC_L1_MASTER,
];
