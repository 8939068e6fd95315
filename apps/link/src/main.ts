import { hostDevices } from '@plctwin/bus';
import { LINK_TYPES } from '@plctwin/links';
import { PERIPHERAL_TYPES } from '@plctwin/peripherals';

await hostDevices('link', [...LINK_TYPES, ...PERIPHERAL_TYPES]);
