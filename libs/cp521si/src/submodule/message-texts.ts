import type { Parameters } from '../parameters';
import { compileText, MAX_PLAIN_CHARACTERS, MAX_PRINTED_CHARACTERS } from '../printer/placeholders';
import { type BlockText, excerpt, isPadding } from './block-text';

/** By number, without the number and the end-of-text character. */
export type MessageTexts = Readonly<Partial<Record<number, string>>>;

export const MAX_TEXT_NUMBER = 255;

interface FoundText {
  readonly number: number;
  readonly text: string;
  warn(cause: string): void;
}

/** Searches DB 2 to DB 63 for `number:text$` (CP 521 SI manual, 5.5). */
export function readMessageTexts(
  blocks: readonly BlockText[],
  parameters: Parameters,
  dataBits: number,
): MessageTexts {
  const found = new Map<number, FoundText>();
  for (const block of blocks) search(block, parameters.marks.endOfText, found);
  const texts = Object.fromEntries([...found].map(([number, { text }]) => [number, text]));
  for (const text of found.values()) explain(text, texts, parameters, dataBits);
  return texts;
}

function search(block: BlockText, endOfText: string, found: Map<number, FoundText>): void {
  const { text } = block;
  const head = /(?<!\d)(\d+):/g;
  for (let from = 0; from < text.length;) {
    head.lastIndex = from;
    const match = head.exec(text);
    const skipped = text.slice(from, match?.index);
    if (!isPadding(skipped)) {
      const cause = `"${excerpt(skipped)}" is not part of a message text, which reads number:text${endOfText}`;
      block.warn(from + skipped.search(/[^\s\0]/), `${cause}; the module skips it`);
    }
    if (!match) return;
    const number = Number(match[1]);
    const end = text.indexOf(endOfText, head.lastIndex);
    const name = `message text ${excerpt(match[1])}`;
    if (end < 0) return block.fault(match.index, `${name} has no end-of-text character ${endOfText}`);
    if (match[1].length > 3 || number < 1 || number > MAX_TEXT_NUMBER) {
      block.fault(match.index, `${name} must have a number from 1 to ${MAX_TEXT_NUMBER}`);
    } else if (found.has(number)) {
      block.fault(match.index, `${name} exists twice, and the first one counts`);
    } else {
      const warn = (cause: string): void => block.warn(match.index, `message text ${number} ${cause}`);
      found.set(number, { number, text: text.slice(head.lastIndex, end), warn });
    }
    from = end + 1;
  }
}

/** Tells the user where the printout will not be what the text suggests. */
function explain(
  { text, warn }: FoundText,
  texts: MessageTexts,
  parameters: Parameters,
  dataBits: number,
): void {
  const { parts, mistakes } = compileText(text, parameters.marks.functionCharacter, 'message');
  for (const mistake of mistakes) warn(`prints ${mistake}`);
  for (const part of parts) {
    if (part.kind === 'insert' && texts[part.number] === undefined) {
      warn(`inserts text ${part.number}, which does not exist, and so prints ${part.written} as it stands`);
    }
  }
  const isPlain = parts.every(({ kind }) => kind === 'text') && parameters.conversions.length === 0;
  const limit = isPlain ? MAX_PLAIN_CHARACTERS : MAX_PRINTED_CHARACTERS;
  const length = parts.reduce((sum, part) => sum + (part.kind === 'text' ? part.text.length : 0), 0);
  if (length > limit) warn(`has ${length} characters, and the module prints only the first ${limit}`);

  const isLost = (character: string): boolean =>
    character > '\x7f' && !parameters.conversions.some(([converted]) => converted === character);
  if (dataBits < 8 && [...text].some(isLost)) {
    warn(
      'has characters outside ASCII, such as umlauts, which 7 data bits cannot carry; ' +
        "choose 8 data bits in parameter block 0 (DB 1: KS = ':0$800010$'), or convert them in block 8",
    );
  }
}
