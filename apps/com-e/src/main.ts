import { hostDevices } from '@plctwin/bus';
import { COM_E_TYPES } from '@plctwin/com-e';
import { openTftpPort } from './tftp-port';

await hostDevices('com-e', COM_E_TYPES, { 'com-e': openTftpPort });
