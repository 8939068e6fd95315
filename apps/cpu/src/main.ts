import { BOSCH_CL_TYPES } from '@plctwin/bosch-cl';
import { hostDevices } from '@plctwin/bus';
import { STEP5_TYPES } from '@plctwin/step5';

await hostDevices('cpu', [...STEP5_TYPES, ...BOSCH_CL_TYPES]);
