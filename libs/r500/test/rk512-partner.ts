import { fromHex } from '@plctwin/device-kit';
import { encodeBlock3964 } from '@plctwin/protocols';
import { type Line, spaced, ZS400 } from './rig';

export const [SEND, FETCH] = [0x4101, 0x4501];

/** PW4 to PW13 of a BUEP64 job. */
export function rk512Job(type: number, changes: Record<string, number> = {}) {
  const defaults = { areas: 0x4444, ownDm: 10, block: ZS400, ownWord: 0, dm: 11, word: 0, words: 2 };
  const job = { ...defaults, coordination: 0xffff, ...changes };
  return [
    type,
    job.areas,
    job.ownDm,
    job.block,
    job.ownWord,
    job.dm,
    0,
    job.word,
    job.words,
    job.coordination,
  ];
}

export const block = (telegram: string) => spaced(encodeBlock3964(fromHex(telegram), true, 'ETX'));

/** Sends a telegram by 3964R. Returns what follows the module's DLE: its STX, if it has something to say. */
export function giveTelegram(line: Line, telegram: string) {
  expect(line.say('02')).toBe('10');
  const answer = line.say(block(telegram));
  expect(answer.slice(0, 2)).toBe('10');
  return answer.slice(3);
}

/** Answers the module's STX, and returns the telegram that it then sends. */
export function takeTelegram(line: Line) {
  const received = line.say('10');
  const telegram = received.slice(0, -9).replace(/10 10/g, '10');
  expect(received).toBe(block(telegram));
  expect(line.say('10')).toBe('');
  return telegram;
}

/** A request, and the reaction to it. */
export function ask(line: Line, telegram: string) {
  expect(giveTelegram(line, telegram) || line.listen()).toBe('02');
  return takeTelegram(line);
}
