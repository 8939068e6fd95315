import {
  answerNoise,
  answerStx,
  breakOff,
  checkBlock,
  endOfText,
  flaw,
  keep,
  pass,
  stopWaiting,
} from './receiver';
import {
  abortBothLow,
  abortOnBreak,
  awaitAnswer,
  completeJob,
  meetConflict,
  pauseBlock,
  retryBlock,
  retryConnect,
  sendBlock,
} from './sender';
import type { Phase3964, Transition } from './station';

/** `end` is ETX, or ETB where that is accepted; `garbled` is a parity or framing error. */
export type Stimulus = 'stx' | 'dle' | 'nak' | 'end' | 'garbled' | 'break' | 'other';

/** `other` stands for every character that the row does not name. */
type Row = Partial<Record<Stimulus, Transition>> & Record<'other' | 'timeout', Transition>;

const ignore: Transition = ({ state }) => state.phase;
const hear = pass('noise');

/** A NAK gets no answer here, or two idle stations would never stop. */
const AT_REST = { stx: answerStx, nak: ignore, break: flaw('break', hear), other: hear };
const IN_BLOCK = { garbled: flaw('parity', keep), break: flaw('break', keep), timeout: breakOff };

/** The whole procedure, for both ends of the line. */
// prettier-ignore
export const TRANSITIONS: Readonly<Record<Phase3964, Row>> = {
  'idle':            { ...AT_REST, timeout: ignore },
  'noise':           { break: flaw('break', hear), other: hear, timeout: answerNoise },

  'bidding':         { stx: meetConflict, break: abortOnBreak, other: ignore, timeout: awaitAnswer('connecting') },
  'connecting':      { dle: sendBlock, stx: meetConflict, break: abortOnBreak,
                       other: retryConnect('connect-refused'), timeout: retryConnect('connect-timeout') },
  'sending':         { nak: retryBlock('interrupted'), break: abortOnBreak,
                       other: pauseBlock, timeout: awaitAnswer('confirming') },
  'disturbed':       { nak: retryBlock('interrupted'), break: abortOnBreak,
                       other: ignore, timeout: retryBlock('interrupted', 'after NAK') },
  'confirming':      { dle: completeJob, break: abortOnBreak,
                       other: retryBlock('block-refused'), timeout: retryBlock('block-timeout') },

  'yielded':         { ...IN_BLOCK, dle: pass('yielded-dle'), other: keep },
  'yielded-dle':     { ...IN_BLOCK, dle: keep, end: endOfText, nak: abortBothLow, timeout: abortBothLow,
                       other: flaw('lone-dle', keep) },

  'awaiting-room':   { other: ignore, timeout: answerStx },
  'receiving':       { ...IN_BLOCK, dle: pass('after-dle'), other: keep },
  'after-dle':       { ...IN_BLOCK, dle: keep, end: endOfText, other: flaw('lone-dle', keep) },
  'awaiting-bcc':    { garbled: flaw('parity', checkBlock), break: flaw('break', checkBlock),
                       other: checkBlock, timeout: breakOff },
  'awaiting-repeat': { ...AT_REST, timeout: stopWaiting },
};
