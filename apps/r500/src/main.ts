import { hostDevices } from '@plctwin/bus';
import { R500_TYPES } from '@plctwin/r500';

await hostDevices('r500', R500_TYPES);
