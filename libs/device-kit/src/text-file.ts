import iconv from 'iconv-lite';

export interface SourceFile {
  /** As the user would type it; for messages. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

export const CODE_PAGES = ['cp437', 'cp850', 'windows-1252'] as const;
export type CodePage = (typeof CODE_PAGES)[number];

const DOS_END_OF_FILE = '\x1a';
/** What is written above ASCII in the plants of western Europe, German first. */
const LIKELY = /[äöüÄÖÜß°µ§]/g;
const PLAUSIBLE = /[àâçèéêëìíîïñòóôùúûáãõåæøÅÆØÉÇÑ²³±€]/g;

/**
 * The text of a file however it was saved: UTF-8 or UTF-16 with or without a byte-order mark, or a DOS or Windows
 * code page. Lines end in `\n`, an umlaut is one character, and the text stops at DOS's end-of-file mark.
 */
export function decodeText(bytes: Uint8Array, codePage?: CodePage): string {
  const encoding = unicodeEncoding(bytes);
  const text = encoding ? iconv.decode(Buffer.from(bytes), encoding) : decodeLines(bytes, codePage);
  const end = text.indexOf(DOS_END_OF_FILE);
  return (end < 0 ? text : text.slice(0, end)).replace(/\r\r\n|\r\n?/g, '\n').normalize('NFC');
}

/** Whether nothing in the file says how its characters above ASCII are meant, so that `decodeText` must judge. */
export function needsCodePage(bytes: Uint8Array): boolean {
  return unicodeEncoding(bytes) === undefined;
}

function unicodeEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 1024);
  const zerosAt = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > head.length / 3) return 'utf-16le';
  if (zerosAt(0) > head.length / 3) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

function isUtf8(bytes: Uint8Array): boolean {
  return Buffer.from(Buffer.from(bytes).toString()).equals(bytes);
}

/** A file that was edited in two programs may be UTF-8 in most of its lines, and in a code page in the rest. */
function decodeLines(bytes: Uint8Array, given?: CodePage): string {
  const lines = Buffer.from(bytes)
    .toString('latin1')
    .split('\n')
    .map((line) => Buffer.from(line, 'latin1'));
  const foreign = lines.filter((line) => line.some((byte) => byte >= 0x80));
  const legacy = new Set(foreign.filter((line) => !isUtf8(line)));
  if (2 * legacy.size > foreign.length)
    return iconv.decode(Buffer.from(bytes), given ?? likelierCodePage(bytes));
  const codePage = given ?? likelierCodePage(Buffer.concat([...legacy]));
  return lines.map((line) => iconv.decode(line, legacy.has(line) ? codePage : 'utf-8')).join('\n');
}

function likelierCodePage(bytes: Uint8Array): CodePage {
  const high = Buffer.from(bytes.filter((byte) => byte >= 0x80));
  const score = (codePage: CodePage): number => {
    const text = iconv.decode(high, codePage);
    return 2 * (text.match(LIKELY)?.length ?? 0) + (text.match(PLAUSIBLE)?.length ?? 0);
  };
  return score('windows-1252') > score('cp850') ? 'windows-1252' : 'cp850';
}
