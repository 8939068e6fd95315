import { hostDevices } from '@plctwin/bus';
import { LINK_TYPES } from '@plctwin/links';
import { PERIPHERAL_TYPES, SERIAL_PORT, TCP } from '@plctwin/peripherals';
import { openSerialPortEnd } from './serial-port-end';
import { openTcpEnd } from './tcp-end';

await hostDevices('link', [...LINK_TYPES, ...PERIPHERAL_TYPES], {
  [TCP.name]: openTcpEnd,
  [SERIAL_PORT.name]: openSerialPortEnd,
});
