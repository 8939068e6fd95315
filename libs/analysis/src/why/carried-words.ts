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

/**
 * Which of the words that a partner sent is the one that arrived as `arrived[at]`. Protocols wrap user data in many
 * ways but leave it as it is, so this looks for the value, in either byte order, in the best-fitting surroundings.
 * Both lists are in order of time, and of equal matches the latest wins.
 */
export function matchWord(
  arrived: readonly CarriedWord[],
  at: number,
  sent: readonly CarriedWord[],
): { word: CarriedWord; fit: number } | undefined {
  let best: { word: CarriedWord; fit: number } | undefined;
  for (const order of [swapBytes, (value: number): number => value]) {
    sent.forEach((word, index) => {
      const agrees = (shift: number): boolean =>
        at + shift in arrived &&
        index + shift in sent &&
        order(sent[index + shift].value) === arrived[at + shift].value;
      if (!agrees(0)) return;
      let fit = 1;
      for (const step of [-1, 1]) for (let far = 1; far <= CONTEXT_WORDS && agrees(step * far); far++) fit++;
      if (!best || (fit - best.fit || word.event.seq - best.word.event.seq) >= 0) best = { word, fit };
    });
  }
  return best;
}

function blockWords(event: TwinEvent, words: readonly number[], code: number): CarriedWord[] {
  if (((words[0] >> 8) & 0xf0) !== code) return [];
  return words.map((value, index) => ({ event, index, value })).slice(1);
}

function busWords(event: TwinEvent, hex: string): CarriedWord[] {
  const bytes = fromHex(hex);
  return Array.from({ length: Math.ceil(bytes.length / 2) }, (_, index) => ({
    event,
    index,
    value: bytes[2 * index] | ((bytes[2 * index + 1] ?? 0) << 8),
  }));
}

function swapBytes(word: number): number {
  return (word >> 8) | ((word & 0xff) << 8);
}
