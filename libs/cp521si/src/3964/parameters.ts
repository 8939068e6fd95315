import type { Block7 } from '../driver';
import { wordAt } from '../transfer-memory';

/** Parameter block 7 in mode 3 (CP 521 SI manual, tables 8-3, 8-6 and 8-7). The times are in steps of 10 ms. */
export interface Parameters3964 {
  readonly characterDelay: number;
  readonly timeout: number;
  readonly blockWait: number;
  readonly blockCheck: number;
  readonly highPriority: number;
  readonly buildupAttempts: number;
  readonly sendAttempts: number;
}

/** Job 907AH carries what does not fit into job 9073H. */
const FOLLOW_ON = 0xa;
const TIME = { min: 1, max: 0xffff };
const SWITCH = { min: 0, max: 1 };
const ATTEMPTS = { min: 1, max: 0xff };

const DEFAULTS: Parameters3964 = {
  characterDelay: 22,
  timeout: 200,
  blockWait: 400,
  blockCheck: 0,
  highPriority: 0,
  buildupAttempts: 6,
  sendAttempts: 6,
};

export const BLOCK_7_OF_3964: Block7<Parameters3964> = {
  key: '3964',
  defaults: DEFAULTS,
  followOn: FOLLOW_ON,
  fromJob(job, current) {
    if ((job[1] & 0x0f) === FOLLOW_ON) {
      const [blockCheck, highPriority, buildupAttempts, sendAttempts] = job.slice(2);
      if (Math.max(blockCheck, highPriority) > SWITCH.max) return undefined;
      return { ...current, blockCheck, highPriority, buildupAttempts, sendAttempts };
    }
    const [characterDelay, timeout, blockWait] = [2, 4, 6].map((address) => wordAt(job, address));
    if (Math.min(characterDelay, timeout, blockWait) < TIME.min) return undefined;
    return { ...current, characterDelay, timeout, blockWait };
  },
  fromSubmodule: (fields) => ({
    characterDelay: fields.decimal('character delay', TIME, DEFAULTS.characterDelay),
    timeout: fields.decimal('timeout', TIME, DEFAULTS.timeout),
    blockWait: fields.decimal('block waiting time', TIME, DEFAULTS.blockWait),
    blockCheck: fields.decimal('block check', SWITCH, DEFAULTS.blockCheck),
    highPriority: fields.decimal('priority', SWITCH, DEFAULTS.highPriority),
    buildupAttempts: fields.decimal('number of buildup attempts', ATTEMPTS, DEFAULTS.buildupAttempts),
    sendAttempts: fields.decimal('number of send attempts', ATTEMPTS, DEFAULTS.sendAttempts),
  }),
  listing: (parameters) => [
    'ACTUAL PARAMETERS FOR MODE 3',
    `DELAY TIME: ${parameters.characterDelay} * 10ms`,
    `TIME-OUT: ${parameters.timeout} * 10ms`,
    `FRAME DELAY TIME: ${parameters.blockWait} * 10ms`,
    `PRIORITY: ${parameters.highPriority ? 'HIGH' : 'LOW'} (${parameters.highPriority})`,
    `BCC: ${parameters.blockCheck ? 'YES' : 'NO'} (${parameters.blockCheck})`,
    `CONNECTION BUILDUP ATTEMPTS: ${parameters.buildupAttempts}`,
    `TRANSMISSION ATTEMPTS: ${parameters.sendAttempts}`,
  ],
};
