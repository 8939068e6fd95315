import { choice, CODE_PAGES, type CodePage } from '@plctwin/device-kit';
import iconv from 'iconv-lite';

export const codePageOption = choice(...CODE_PAGES)
  .default('cp850')
  .describe('How characters above 7FH are shown');

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

/** The 256 characters of a code page, by byte. */
export function charactersOf(codePage: CodePage): string {
  return iconv.decode(ALL_BYTES, codePage);
}

/** What a printer or terminal shows for a character that came with a parity or framing error. */
export const ERROR_CHARACTER = '?'.charCodeAt(0);
