import { type AccessFault, jobFailure, type JobResult } from '@plctwin/bosch-cl';

/** The fault numbers and the error catalogue of BUEP64 (R500 manual, 9.10.4). */

/** What a partner puts into its reaction telegram, and the PLC response that goes with it. */
export const REACTION_FAULTS = {
  area: { number: 0x0a, response: 0x03 },
  range: { number: 0x0c, response: 0x03 },
  command: { number: 0x10, response: 0x03 },
  system: { number: 0x12, response: 0x09 },
  'data-module': { number: 0x14, response: 0x03 },
  'follow-on-differs': { number: 0x16, response: 0x09 },
  stop: { number: 0x2a, response: 0x09 },
  'marker-blocks': { number: 0x32, response: 0x02 },
  length: { number: 0x34, response: 0x03 },
  synchronisation: { number: 0x36, response: 0x09 },
} as const;
export type ReactionFault = keyof typeof REACTION_FAULTS;

export const REACTION_TO_ACCESS_FAULT: Readonly<Record<AccessFault, ReactionFault>> = {
  'index-too-large': 'data-module',
  'no-data-module': 'data-module',
  'data-module-too-small': 'data-module',
  'out-of-range': 'range',
  'no-station': 'system',
  'in-stop': 'stop',
  'in-run': 'system',
  'marker-clear': 'marker-blocks',
  guarded: 'marker-blocks',
  busy: 'system',
};

export const BUEP64_ERRORS = {
  'block-address': jobFailure(0x03, 0x33, 0x01),
  'command-type': jobFailure(0x03, 0x33, 0x20),
  'operand-type': jobFailure(0x03, 0x33, 0x3d),
  'own-module-number': jobFailure(0x03, 0x33, 0xd6),
  'no-data-module': jobFailure(0x03, 0x33, 0xd7),
  'data-module-too-small': jobFailure(0x03, 0x33, 0xd8),
  'partner-word': jobFailure(0x03, 0x33, 0xec),
  'partner-module-number': jobFailure(0x03, 0x33, 0xed),
  'own-word': jobFailure(0x03, 0x33, 0xf2),
  volume: jobFailure(0x03, 0x33, 0xf3),
  timeout: jobFailure(0x04, 0x34, 0xf7),
  attempts: jobFailure(0x04, 0x34, 0xf9),
  'no-stx': jobFailure(0x09, 0x34, 0xfe),
  unintelligible: jobFailure(0x09, 0x34, 0xff),
} as const;

/** R500 manual, 6.2.2: for a Siemens partner's numbers that the catalogue lacks. */
const UNDEFINED_ERROR = 0x50;

export function reactionError(fault: number): JobResult {
  const known = Object.values(REACTION_FAULTS).find(({ number }) => number === fault);
  return jobFailure(known?.response ?? UNDEFINED_ERROR, 0x32, fault);
}
