import { clockBytes, clockSeconds, readingOf } from './clock';
import { FAULT, PERIPHERAL_NOT_READY, REPLY } from './codes';
import { driverFor } from './drivers';
import type { CpState, ModuleSight } from './module-state';
import { type Block, blockOf } from './transfer-memory';

/** The status byte, the peripheral's status and the clock (CP 521 SI manual, figure 4-6). */
export function statusReply(module: ModuleSight, nowUs: number): Block {
  const { clock, parameters, defects } = module.state;
  const condition = module.driver?.condition?.(nowUs);
  const status = highNibble(module.state) | (condition?.fault || standingFault(module));
  const peripheral = condition?.peripheralNotReady ? PERIPHERAL_NOT_READY : 0;
  if (defects.clock) return blockOf(status, peripheral);
  const reading = readingOf(clockSeconds(clock, nowUs, parameters.clockCorrection));
  return [status, peripheral | reading.weekday, ...clockBytes(reading, parameters.calendar.twelveHours)];
}

function highNibble({ defects, clock }: Readonly<CpState>): number {
  if (defects.hardware) return REPLY.hardwareFault;
  if (defects.clock) return REPLY.clockDefective;
  if (clock.refused) return REPLY.clockDataError;
  return clock.condition === 'default' ? REPLY.defaultTime : REPLY.idle;
}

/** One nibble holds one fault, so what stops the printing goes before the battery. */
function standingFault({ config: { submodule }, state }: ModuleSight): number {
  if (submodule?.faulty) return FAULT.submodule;
  if (driverFor(state.parameters.mode)?.printsTexts) {
    if (!submodule) return FAULT.submodule;
    if (submodule.textCount === 0) return FAULT.noTexts;
  }
  return state.defects.battery ? FAULT.noBattery : FAULT.none;
}
