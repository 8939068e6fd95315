import { hostDevices } from '@plctwin/bus';
import { R500MAP_TYPES } from '@plctwin/r500map';
import { openMmsSockets } from './mms-sockets';

await hostDevices('r500map', R500MAP_TYPES, { r500map: openMmsSockets });
