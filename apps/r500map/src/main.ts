import { hostDevices } from '@plctwin/bus';
import { R500MAP_TYPES } from '@plctwin/r500map';

await hostDevices('r500map', R500MAP_TYPES);
