import type { Problem, SourceFile } from '@plctwin/device-kit';
import {
  type Block,
  blockName,
  type BlockType,
  formatCodes,
  HEADER_WORDS,
  MAX_BLOCK_WORDS,
  MAX_PARAMETERS,
  type Parameter,
  PARAMETER_KIND_CODES,
  plainBlock,
} from '../mc5/block';
import { dosText, type WordFormat } from '../mc5/constants';
import { decode, JUMP, SEGMENT_END } from '../mc5/operations';
import { FOREIGN_FLAG } from './listing';
import type { Reading, SourceBlock } from './source-block';

/**
 * Reads a STEP 5 program file (...ST.S5D). Blocks are found only through the directories, since deleted ones stay
 * in the file, and take their type from their section, since a comment block's header can claim to be a PB.
 */

const RECORD_BYTES = 128;
const DIRECTORY_HEAD_BYTES = 0x42;
const SECTION_ENTRY_BYTES = 19;
const BLOCK_ENTRY_BYTES = 15;
const HEADER_BYTES = 2 * HEADER_WORDS;
const FIRST_COMMENT_BYTE = 26;
const MAX_SECTIONS = 64;

/** The sections of each type of block: the blocks, their comments, and their labels or formats. */
const SECTIONS: Readonly<Record<BlockType, { blocks: number; comments: number; preheaders?: number }>> = {
  OB: { blocks: 0x10, comments: 0x51 },
  PB: { blocks: 0x04, comments: 0x31 },
  SB: { blocks: 0x02, comments: 0x21 },
  FB: { blocks: 0x08, comments: 0x41, preheaders: 0x0d },
  DB: { blocks: 0x01, comments: 0x5b, preheaders: 0x06 },
};
const LARGER_CPU_SECTIONS: Readonly<Record<string, number>> = { FX: 0x05, DX: 0x0c };
const DATA_FORMATS: Readonly<Record<number, WordFormat>> = {
  1: 'KM',
  3: 'KY',
  4: 'KS',
  5: 'KF',
  6: 'KT',
  7: 'KC',
  12: 'KS',
};

class Damage extends Error {}

/** A project file starts with a small number, seven zero bytes and its own name. No text starts so. */
export function isProjectFile(bytes: Uint8Array): boolean {
  const isNamed = bytes.subarray(8, 14).every((byte) => byte >= 0x20);
  return bytes.length >= 8 && bytes[0] < 0x20 && bytes.subarray(2, 8).every((byte) => byte === 0) && isNamed;
}

export function readProjectFile({ name: file, bytes }: SourceFile): Reading {
  const blocks: SourceBlock[] = [];
  const problems: Problem[] = [];
  const attempt = <T>(read: () => T, severity?: 'warning'): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      problems.push({ file, cause: error.message, ...(severity && { severity }) });
      return undefined;
    }
  };
  const sections = attempt(() => readSections(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
  const bodies = (code: number | undefined, what: string, severity?: 'warning'): Map<number, Buffer> => {
    const section = sections?.get(code ?? -1);
    return (section && attempt(() => readBodies(section, what), severity)) ?? new Map();
  };
  for (const [type, codes] of Object.entries(SECTIONS) as [BlockType, (typeof SECTIONS)['OB']][]) {
    const comments = bodies(codes.comments, `the comments of ${type}`, 'warning');
    const preheaders = bodies(codes.preheaders, `the preheader of ${type}`, 'warning');
    for (const [number, body] of bodies(codes.blocks, type)) {
      const bare = attempt(() => readBlock(type, number, body));
      if (!bare) continue;
      const block = {
        ...bare,
        ...readPreheader(bare, preheaders.get(number)),
        ...readComments(bare, comments.get(number)),
      };
      blocks.push({
        block,
        file,
        lines: [],
        calls: [],
        foreign: type !== 'DB' && (body[4] & FOREIGN_FLAG) !== 0,
      });
    }
  }
  for (const [type, code] of Object.entries(LARGER_CPU_SECTIONS)) {
    if (bodies(code, type, 'warning').size === 0) continue;
    problems.push({
      file,
      cause: `its ${type} blocks belong to an S5-135U or S5-155U, and are left out`,
      severity: 'warning',
    });
  }
  return { blocks, problems };
}

/** Each section by its type code, as the file from the section's start onwards. */
function readSections(bytes: Buffer): Map<number, Buffer> {
  if (bytes.length < RECORD_BYTES)
    throw new Damage(`the project file is cut short: it has only ${bytes.length} bytes`);
  const statedBytes = bytes.readUInt16LE(0x14) * RECORD_BYTES;
  const count = bytes.readUInt16LE(0x16);
  if (statedBytes > bytes.length) {
    throw new Damage(
      `the project file is cut short: its directory states ${statedBytes} bytes, and it has ${bytes.length}`,
    );
  }
  if (count > MAX_SECTIONS || DIRECTORY_HEAD_BYTES + count * SECTION_ENTRY_BYTES > bytes.length) {
    throw new Damage(`the project file is damaged: its directory claims ${count} sections`);
  }
  const sections = new Map<number, Buffer>();
  for (let index = 0; index < count; index++) {
    const entry = DIRECTORY_HEAD_BYTES + index * SECTION_ENTRY_BYTES;
    const start = bytes.readUInt16LE(entry + 17) * RECORD_BYTES;
    if (start + DIRECTORY_HEAD_BYTES > bytes.length) {
      throw new Damage(
        `the directory points outside the file: section ${index + 1} would start at byte ${start} of ${bytes.length}`,
      );
    }
    sections.set(bytes[entry + 7], bytes.subarray(start));
  }
  return sections;
}

function readBodies(section: Buffer, what: string): Map<number, Buffer> {
  const count = section.readUInt16LE(0x16);
  if (count > 256 || DIRECTORY_HEAD_BYTES + count * BLOCK_ENTRY_BYTES > section.length) {
    throw new Damage(`the project file is damaged: the directory for ${what} claims ${count} blocks`);
  }
  const bodies = new Map<number, Buffer>();
  for (let index = 0; index < count; index++) {
    const entry = DIRECTORY_HEAD_BYTES + index * BLOCK_ENTRY_BYTES;
    const start = section.readUInt16LE(entry + 13) * RECORD_BYTES;
    const end = start + section.readUInt16LE(entry + 11);
    const number = section[entry + 6];
    if (end > section.length) throw new Damage(`the directory points outside the file for ${what} ${number}`);
    if (bodies.has(number))
      throw new Damage(`the project file is damaged: its directory has ${what} ${number} twice`);
    bodies.set(number, section.subarray(start, end));
  }
  return new Map([...bodies].sort(([a], [b]) => a - b));
}

function readBlock(type: BlockType, number: number, body: Buffer): Block {
  const damage = (cause: string): Damage => new Damage(`${blockName({ type, number })} is damaged: ${cause}`);
  if (body.length < HEADER_BYTES || body.readUInt16BE(0) !== 0x7070)
    throw damage('the directory does not lead to a block header');
  const length = body.readUInt16BE(8) - HEADER_WORDS;
  if (length < 0 || HEADER_BYTES + 2 * length > body.length)
    throw damage('its header and the directory disagree on its length');
  if (length > MAX_BLOCK_WORDS) throw damage(`it is longer than the limit of ${MAX_BLOCK_WORDS} words`);
  const words = Array.from({ length }, (_, index) => body.readUInt16BE(HEADER_BYTES + 2 * index));
  if (type !== 'FB') return plainBlock(type, number, words);

  const start = words[0] ^ JUMP;
  const count = (start - 5) / 3;
  if (!Number.isInteger(count) || count < 0 || count > MAX_PARAMETERS || start > length) {
    throw damage('it does not start with its name and parameters');
  }
  const parameters = Array.from({ length: count }, (_, index) => {
    const parameter = readParameter(body.subarray(20 + 6 * index, 26 + 6 * index), index);
    if (!parameter) throw damage(`parameter ${index + 1} is of no known type`);
    return parameter;
  });
  return { ...plainBlock(type, number, words), start, name: plainText(body.subarray(12, 20)), parameters };
}

function readParameter(bytes: Buffer, index: number): Parameter | undefined {
  const named = (codes: Readonly<Record<string, number>>, code: number): string | undefined =>
    Object.keys(codes).find((name) => codes[name] === code);
  const kind = named(PARAMETER_KIND_CODES, bytes[0]) as Parameter['kind'] | undefined;
  if (!kind) return undefined;
  const format = named(formatCodes(kind), bytes[1]);
  if (format === undefined && Object.keys(formatCodes(kind)).length > 0) return undefined;
  const name =
    plainText(bytes.subarray(2))
      .toUpperCase()
      .replace(/[\s:;'"]/g, '_') || `P${index + 1}`;
  return { name, kind, ...(format && { format }) };
}

function plainText(bytes: Uint8Array): string {
  return dosText(bytes)
    .replace(/\p{Cc}/gu, ' ')
    .trim();
}

/** An FB's labels, or a DB's formats. */
function readPreheader(block: Block, body: Buffer | undefined): Partial<Block> {
  if (!body || body.length < 8) return {};
  const end = Math.min(body.length, 8 + 2 * body.readUInt16BE(6));
  const labels: Record<number, string> = {};
  const formats: Record<number, WordFormat> = {};
  if (block.type === 'FB') {
    for (let at = 8; at + 6 <= end; at += 6) {
      labels[body.readUInt16LE(at + 4) - HEADER_WORDS] = plainText(body.subarray(at, at + 4)).toUpperCase();
    }
  } else {
    for (let at = 8; at + 4 <= end; at += 4)
      formats[body.readUInt16BE(at + 2)] = DATA_FORMATS[body[at + 1]] ?? 'KH';
  }
  return { labels, formats };
}

function readComments(block: Block, body: Buffer | undefined): Partial<Block> {
  if (!body) return {};
  const comments: Record<number, string> = {};
  const titles: Record<number, string> = {};
  const segments = block.type === 'DB' ? [] : addressesOfLines(block);
  let segment = 1;
  for (let at = FIRST_COMMENT_BYTE; at + 3 <= body.length;) {
    const [index, kind] = [body[at], body[at + 1]];
    const end = at + 3 + (body[at + 2] & 0x7f);
    const text = plainText(body.subarray(at + 3, end)).replace(/^;+\s*/, '');
    const address = block.type === 'DB' ? index + 256 * (kind - 0x80) : segments[segment - 1]?.[index - 1];
    if (kind < 0x80) segment = index;
    if (text && kind < 0x80) titles[segment] = text;
    else if (text && address !== undefined) comments[address] = text;
    at = end;
  }
  return { comments, titles };
}

/** For each segment, the address of each line that a programmer shows. A call has a line for each of its words. */
function addressesOfLines({ words, start }: Block): number[][] {
  const segments: number[][] = [[]];
  for (let address = start; address < words.length;) {
    const statement = decode(words, address);
    const lines = statement?.actuals ? statement.size : 1;
    for (let line = 0; line < lines; line++) segments[segments.length - 1].push(address + line);
    if (words[address] === SEGMENT_END) segments.push([]);
    address += statement?.size ?? 1;
  }
  return segments;
}
