import { BusTransferEvent } from '@plctwin/bosch-cl';
import { JOB, REPLY, TransferInEvent } from '@plctwin/cp521si';
import { fromHex } from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { TransferOutEvent } from '@plctwin/step5';

/** More agreeing neighbours than this make a match no surer. */
const CONTEXT_WORDS = 8;

/** A word of user data on its way between a CPU and one of its modules. */
export interface CarriedWord {
  readonly event: TwinEvent;
  /** Which of the event's words it is. */
  readonly index: number;
  readonly value: number;
  /** Its place, which is the same each time that such a message is sent. */
  readonly slot: string;
  readonly isFirst: boolean;
}

/** The user data in an event by which a module hands something to its CPU. */
export function wordsIn(event: TwinEvent): CarriedWord[] {
  if (isEvent(event, TransferInEvent)) return blockWords(event, event.data.words, REPLY.dataBlock);
  return isEvent(event, BusTransferEvent) && event.data.operation !== 'read'
    ? busWords(event, event.data.hex)
    : [];
}

/** The user data in an event by which a CPU hands something to a module. */
export function wordsOut(event: TwinEvent): CarriedWord[] {
  if (isEvent(event, TransferOutEvent)) return blockWords(event, event.data.words, JOB.sendBlock);
  return isEvent(event, BusTransferEvent) && event.data.operation === 'read'
    ? busWords(event, event.data.hex)
    : [];
}

export interface Match {
  readonly word: CarriedWord;
  /** How many words in a row agree, this one included. */
  readonly fit: number;
  /** It differs from what was sent in its place the time before. */
  readonly isNews: boolean;
}

/**
 * The words that a partner sent which may be the one that arrived as `arrived[at]`. Protocols wrap user data in many
 * ways but leave it as it is, so these have its value, in either byte order. Both lists are in order of time.
 */
export function matchesOf(
  arrived: readonly CarriedWord[],
  at: number,
  sent: readonly CarriedWord[],
): Match[] {
  const lastBySlot = new Map<string, number>();
  return sent.flatMap((word, index) => {
    const isNews = lastBySlot.get(word.slot) !== word.value;
    lastBySlot.set(word.slot, word.value);
    return [swapBytes, (value: number): number => value].flatMap((order) => {
      const agrees = (shift: number): boolean =>
        at + shift in arrived &&
        index + shift in sent &&
        order(sent[index + shift].value) === arrived[at + shift].value;
      if (!agrees(0)) return [];
      let [back, on] = [0, 0];
      while (back < CONTEXT_WORDS && !sent[index - back].isFirst && agrees(-back - 1)) back++;
      while (on < CONTEXT_WORDS && agrees(on + 1) && !sent[index + on + 1].isFirst) on++;
      return { word, fit: back + 1 + on, isNews };
    });
  });
}

/** The best fit, then the latest, and of equal words in one message the one that has changed. */
export function bestMatch(matches: readonly Match[]): CarriedWord | undefined {
  return matches
    .toSorted((a, b) => b.fit - a.fit || b.word.event.seq - a.word.event.seq || +b.isNews - +a.isNews)
    .at(0)?.word;
}

function blockWords(event: TwinEvent, words: readonly number[], code: number): CarriedWord[] {
  if (((words[0] >> 8) & 0xf0) !== code) return [];
  const block = words[0] & 0xff;
  return words
    .map((value, index) => ({
      event,
      index,
      value,
      slot: `${block} ${index}`,
      isFirst: block === 1 && index === 1,
    }))
    .slice(1);
}

function busWords(event: TwinEvent, hex: string): CarriedWord[] {
  const bytes = fromHex(hex);
  return Array.from({ length: Math.ceil(bytes.length / 2) }, (_, index) => ({
    event,
    index,
    value: bytes[2 * index] | ((bytes[2 * index + 1] ?? 0) << 8),
    slot: `${String(event.data.field)} ${index}`,
    isFirst: index === 0,
  }));
}

function swapBytes(word: number): number {
  return (word >> 8) | ((word & 0xff) << 8);
}
