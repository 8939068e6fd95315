import { hostDevices } from '@plctwin/bus';
import { COM_E_TYPES } from '@plctwin/com-e';

await hostDevices('com-e', COM_E_TYPES);
