import type { Problem } from '@plctwin/device-kit';
import { type Block, blockName, type BlockType, MAX_BLOCK_WORDS } from '../mc5/block';
import { CodeBlockReader } from './code-block';
import { type Complain, DataBlockReader, isDataLine, type WordNumbers } from './data-block';
import type { Reading, SourceBlock } from './source-block';
import { type Dialect, readStatement } from './statement';

/** Reads statement lists as a programmer prints them, and as an editor exports them with one block to a file. */

export const MAX_LINES = 200_000;
export const MAX_LINE_LENGTH = 1000;
const MAX_TITLE_LINES = 1000;
/** Past this many, more problems in one file tell nothing new. */
export const MAX_PROBLEMS = 200;
/** In byte 4 of a block's header: the body is not STEP 5. */
export const FOREIGN_FLAG = 0x08;

const HEADER = /^(OB|PB|SB|FB|DB|FX|DX)\s*(\d{1,9})(?:$|\s+(?![\s:])|\s*;)/i;
const SEGMENT = /^(?:\[\s*\d*|(?:SEGMENT|NETZWERK|NETWORK)\s+\d+(?:\s+\d[\dA-F]{3}\b)?\s*:?)(.*)$/i;
const PAGE_FURNITURE = /^(?:(?:LEN|LAE|LIB|BIB)\s*=|(?:SHEET|PAGE|BLATT|SEITE)\s+\d+$|[-=_]{4,}$)/i;
/** Below a segment, a printout lists the symbols that it uses: `I 1.0 = START  the green button`. */
const SYMBOL_NOTE = /^[A-Z]{1,2}\s*\d+(?:\.\d+)?\s+=\s/i;
const EXPORT_HEADER = /^###PG:\s*([\dA-F]{2})?/i;

export interface ListingOptions extends Dialect {
  readonly wordNumbers: WordNumbers;
}

class GiveUp extends Error {}

export function readListing(file: string, text: string, options: ListingOptions): Reading {
  const reader = new ListingReader(file, options);
  try {
    reader.read(text);
  } catch (error) {
    if (!(error instanceof GiveUp)) throw error;
  }
  return reader;
}

/** An exported block says which it is only by the name of its file. */
export function blockOfFileName(file: string): Pick<Block, 'type' | 'number'> | undefined {
  const [, type, number] = /(?:^|[/\\])(OB|PB|SB|FB|DB)[ _]?(\d{1,3})\.[^./\\]*$/i.exec(file) ?? [];
  return type === undefined ? undefined : { type: type.toUpperCase() as BlockType, number: Number(number) };
}

class ListingReader implements Reading {
  readonly blocks: SourceBlock[] = [];
  readonly problems: Problem[] = [];
  private open: { reader: CodeBlockReader | DataBlockReader; line: number } | undefined;
  private line = 0;
  private titleLines = 0;
  private isExport = false;
  private foreign = false;
  private inComment = false;
  private isSkipping = false;

  constructor(
    private readonly file: string,
    private readonly options: ListingOptions,
  ) {}

  read(text: string): void {
    const lines = text.split('\n', MAX_LINES + 1);
    if (lines.length > MAX_LINES) this.giveUp(`it has more lines than the limit of ${MAX_LINES}`);
    for (const line of lines) {
      this.line++;
      if (line.length > MAX_LINE_LENGTH)
        this.giveUp(`the line is longer than the limit of ${MAX_LINE_LENGTH} characters`);
      this.readLine(line);
    }
    this.close();
  }

  private readonly complain: Complain = (cause, line = this.line, severity) => {
    if (this.problems.length === MAX_PROBLEMS && severity) return;
    if (this.problems.length === MAX_PROBLEMS)
      this.giveUp(`reading stops here, after ${MAX_PROBLEMS} problems`);
    this.problems.push({ file: this.file, line, cause, ...(severity && { severity }) });
  };

  private giveUp(cause: string): never {
    this.problems.push({ file: this.file, ...(this.line > 0 && { line: this.line }), cause });
    throw new GiveUp();
  }

  private readLine(raw: string): void {
    let text = raw.trim();
    if (this.inComment || text.startsWith('/*')) {
      this.inComment = !text.includes('*/');
      return;
    }
    if (SYMBOL_NOTE.test(text) || this.readFrame(text)) return;
    if (this.isExport) text = text.replace(/(^|\s)\]$/, '').trimEnd();
    const reader = this.open?.reader;
    if (this.isExport && reader instanceof CodeBlockReader && /^\t\s*(;|$)/.test(raw)) text = `:${text}`;
    if (/^($|;|\/\/)/.test(text) || PAGE_FURNITURE.test(text) || this.isSkipping) return;
    if (!reader && !this.isProgramText(text)) return this.skipTitle();
    if (!reader) this.openByFileName();
    if (!this.open) return;
    this.open.reader.read(text, this.line, MAX_BLOCK_WORDS);
    if (this.open.reader.length > MAX_BLOCK_WORDS) {
      this.giveUp(`${blockName(this.open.reader.head)} is longer than the limit of ${MAX_BLOCK_WORDS} words`);
    }
  }

  /** The lines that open a block or a segment. */
  private readFrame(text: string): boolean {
    const [exported, header, segment] = [EXPORT_HEADER, HEADER, SEGMENT].map((pattern) => pattern.exec(text));
    if (exported) {
      this.isExport = true;
      this.foreign = (parseInt(exported[1] ?? '0', 16) & FOREIGN_FLAG) !== 0;
    } else if (header) {
      this.openBlock(
        header[1].toUpperCase(),
        Number(header[2]),
        /(SHEET|PAGE|BLATT|SEITE|LEN=|LAE=)/i.test(text),
      );
    } else if (segment) {
      this.isExport ||= text.startsWith('[');
      if (!this.open && !this.isSkipping) this.openByFileName();
      if (this.open?.reader instanceof CodeBlockReader) this.open.reader.openSegment(segment[1].trim());
    }
    return Boolean(exported ?? header ?? segment);
  }

  /** Anything else before the first block is a title. */
  private isProgramText(text: string): boolean {
    const body = /^(?:\S{1,4}\s*)?:\s*(.*)$/.exec(text)?.[1];
    const isStatement = typeof readStatement(body ?? text, this.options) !== 'string';
    return (
      isDataLine(text) ||
      isStatement ||
      (/^NAME\s*:/i.test(text) && blockOfFileName(this.file)?.type === 'FB')
    );
  }

  private skipTitle(): void {
    if (++this.titleLines > MAX_TITLE_LINES)
      this.giveUp(`it is no listing: no block begins in its first ${MAX_TITLE_LINES} lines of text`);
  }

  private openByFileName(): void {
    const head = blockOfFileName(this.file);
    if (head) return this.openBlock(head.type, head.number, false);
    this.complain(
      'this belongs to no block: put a line such as "OB 1" above it, or name the file after the block, as in OB1.AWL',
    );
    this.isSkipping = true;
  }

  private openBlock(type: string, number: number, isPageHead: boolean): void {
    const reader = this.open?.reader;
    // A printout repeats the block's name at the top of each page.
    const isSame = reader?.head.type === type && reader.head.number === number;
    if (isSame && (reader instanceof CodeBlockReader ? !reader.isClosed : isPageHead)) return;
    this.close();
    this.isSkipping = type.endsWith('X') || number > 255;
    if (type.endsWith('X')) return this.complain(`${type} blocks belong to the S5-135U and S5-155U`);
    if (number > 255) return this.complain(`${type} ${number} is out of range: blocks go from 0 to 255`);
    const head = { type: type as BlockType, number };
    this.open = {
      line: this.line,
      reader:
        type === 'DB'
          ? new DataBlockReader(head, this.options.wordNumbers, this.complain)
          : new CodeBlockReader(head, this.options, this.complain),
    };
  }

  private close(): void {
    if (!this.open) return;
    const { reader, line } = this.open;
    this.open = undefined;
    this.blocks.push({
      ...reader.finish(),
      file: this.file,
      line,
      foreign: this.foreign && reader.head.type !== 'DB',
    });
  }
}
