import { INDICATION_WORDS } from '../bus/system-bus';
import { dataArea, type FunctionModule, interfaceNumbered } from './call';
import { INDICATION_RESULT, RING_MESSAGES } from './codes';
import { ringPlace } from './job-table';

/** R500MAP manual, 11. It empties the module's ring into the data area, oldest message first. */
export const r5ind: FunctionModule = (inputs, { memory, table, hadEffect }) => {
  const target = inputs[3] & 0xff ? 'badModule' : interfaceNumbered(inputs[3] >> 8, table);
  if (typeof target === 'string')
    return [INDICATION_RESULT[target === 'badModule' ? target : 'notInitialised'], 0];
  const area = dataArea(inputs, 2 * INDICATION_WORDS * RING_MESSAGES, memory);
  if (typeof area === 'string') return [INDICATION_RESULT[area], 0];

  const messages = target.state.messages.splice(0);
  memory.recorder?.read(ringPlace(target.card), messages.length);
  if (messages.length === 0) return [INDICATION_RESULT.noMessages, 0];
  const address = memory.layout.addressOf(area);
  messages.flat().forEach((word, at) => memory.writeWord(address + 2 * at, word));
  hadEffect();
  return [INDICATION_RESULT.messages, messages.length];
};
