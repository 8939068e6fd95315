import type { BusModule } from '@plctwin/bosch-cl';
import type { Buep19eDialect } from '@plctwin/r500';
import { ERROR_OF_JOB_FAULT, errorOfRefusal, LIMITS, resultOfError } from '../catalogue';
import { READ_MODE, readMode } from './mode-command';

/** BUEP19E on channel 0 has the limits, the commands and the catalogue of BUEP-E (COM-E manual, 6.2.2 and 7). */
export function comEDialect(bus: Pick<BusModule<unknown>, 'modeWord'>): Buep19eDialect {
  return {
    ...LIMITS,
    jobError: (fault) => resultOfError(ERROR_OF_JOB_FAULT[fault]),
    ownError: (refusal) => resultOfError(errorOfRefusal(refusal, 'own')),
    partnerError: (refusal) => resultOfError(errorOfRefusal(refusal, 'partner')),
    special: (command) => (command.code === READ_MODE ? readMode(command, bus) : undefined),
  };
}
