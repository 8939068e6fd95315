import { hexNumber } from '@plctwin/device-kit';

/** The telegrams that RK512 puts into 3964(R) blocks (R500 manual, 9.9). */

/** Byte 3 of a header: 'A' and 'E'. A reaction has 00H there. */
export const RK512_COMMAND = { send: 0x41, fetch: 0x45 } as const;
/** Byte 4 of a header: 'D'. */
export const RK512_DATA_MODULE = 0x44;
export const RK512_NO_COORDINATION = 0xffff;
/** A job with more data than this goes on in follow-on telegrams. */
export const RK512_MAX_DATA_BYTES = 128;
export const RK512_HEADER_BYTES = 10;

const SHORT_HEADER_BYTES = 4;
const FIRST = 0x00;
const FOLLOW_ON = 0xff;
const REACTION = 0x00;

/** Command and area are the bytes as they came, so that a server can answer a wrong one with the right fault. */
export interface Rk512Request {
  readonly kind: 'request';
  readonly command: number;
  readonly area: number;
  readonly dataModule: number;
  readonly firstWord: number;
  /** Of the whole job, not of this telegram. */
  readonly words: number;
  /** Bytes 9 and 10, the first of them high. */
  readonly coordination: number;
  readonly data: readonly number[];
}

export interface Rk512FollowOn {
  readonly kind: 'follow-on';
  readonly command: number;
  readonly area: number;
  readonly data: readonly number[];
}

export interface Rk512Reaction {
  readonly kind: 'reaction';
  /** Whether it answers a follow-on telegram. */
  readonly followOn: boolean;
  /** 0 if there is none. */
  readonly fault: number;
  readonly data: readonly number[];
}

export type Rk512Telegram = Rk512Request | Rk512FollowOn | Rk512Reaction;

export function encodeRk512(telegram: Rk512Telegram): number[] {
  return [...headerOf(telegram), ...telegram.data];
}

function headerOf(telegram: Rk512Telegram): number[] {
  switch (telegram.kind) {
    case 'request': {
      const { command, area, dataModule, firstWord, words, coordination } = telegram;
      return [FIRST, 0, command, area, dataModule, firstWord, ...rk512Bytes([words, coordination])];
    }
    case 'follow-on':
      return [FOLLOW_ON, 0, telegram.command, telegram.area];
    case 'reaction':
      return [telegram.followOn ? FOLLOW_ON : FIRST, 0, REACTION, telegram.fault];
  }
}

/** Undefined if the block does not begin with a whole RK512 header. */
export function decodeRk512(block: readonly number[]): Rk512Telegram | undefined {
  const [identifier, zero, command, area] = block;
  const followOn = identifier === FOLLOW_ON;
  if (block.length < SHORT_HEADER_BYTES || zero !== 0 || (identifier !== FIRST && !followOn))
    return undefined;
  if (command === REACTION)
    return { kind: 'reaction', followOn, fault: area, data: block.slice(SHORT_HEADER_BYTES) };
  if (followOn) return { kind: 'follow-on', command, area, data: block.slice(SHORT_HEADER_BYTES) };
  if (block.length < RK512_HEADER_BYTES) return undefined;
  const [dataModule, firstWord, ...rest] = block.slice(SHORT_HEADER_BYTES, RK512_HEADER_BYTES);
  const [words, coordination] = rk512Words(rest);
  const data = block.slice(RK512_HEADER_BYTES);
  return { kind: 'request', command, area, dataModule, firstWord, words, coordination, data };
}

/** Words as they travel: high byte first. */
export function rk512Bytes(words: readonly number[]): number[] {
  return words.flatMap((word) => [(word >> 8) & 0xff, word & 0xff]);
}

/** An odd last byte is left out. */
export function rk512Words(bytes: readonly number[]): number[] {
  return Array.from({ length: bytes.length >> 1 }, (_, i) => (bytes[2 * i] << 8) | bytes[2 * i + 1]);
}

/** One line for an engineer: "RK512 FETCH DM 10, 1 word from word 0". */
export function describeRk512(telegram: Rk512Telegram): string {
  const data = telegram.data.length > 0 ? `, ${counted(telegram.data.length, 'byte')}` : '';
  switch (telegram.kind) {
    case 'request': {
      const { command, area, dataModule, firstWord, words, coordination } = telegram;
      const place = `${area === RK512_DATA_MODULE ? 'DM' : `area ${hexNumber(area)}`} ${dataModule}`;
      const marker =
        coordination === RK512_NO_COORDINATION ? '' : `, coordination ${hexNumber(coordination, 4)}`;
      return `RK512 ${commandName(command)} ${place}, ${counted(words, 'word')} from word ${firstWord}${marker}`;
    }
    case 'follow-on':
      return `RK512 follow-on ${commandName(telegram.command)}${data}`;
    case 'reaction': {
      const result = telegram.fault === 0 ? 'no fault' : `fault ${hexNumber(telegram.fault)}`;
      return `RK512 ${telegram.followOn ? 'follow-on ' : ''}reaction, ${result}${data}`;
    }
  }
}

function commandName(command: number): string {
  if (command === RK512_COMMAND.send) return 'SEND';
  return command === RK512_COMMAND.fetch ? 'FETCH' : `command ${hexNumber(command)}`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
