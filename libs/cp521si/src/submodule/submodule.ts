import type { Problem } from '@plctwin/device-kit';
import { MODE } from '../codes';
import { driverFor } from '../drivers';
import { DEFAULT_PARAMETERS, lineFormat, type Parameters } from '../parameters';
import type { BlockText } from './block-text';
import { type MessageTexts, readMessageTexts } from './message-texts';
import { readParameterBlocks } from './parameter-blocks';

/** What the module finds on its memory submodule at a restart (CP 521 SI manual, 4.5.3). */
export interface Submodule {
  /** Only the blocks that DB 1 holds, and always the mode. */
  readonly parameters: Partial<Parameters>;
  readonly texts: MessageTexts;
  readonly textCount: number;
  /** Status X1. */
  readonly faulty: boolean;
}

export interface SubmoduleBlock {
  readonly number: number;
  readonly words: readonly number[];
  /** Where the block and each of its words stand in the file, if it is a listing. */
  readonly line?: number;
  readonly lines: readonly (number | undefined)[];
}

const PARAMETER_DB = 1;
const LAST_TEXT_DB = 63;
/** The largest submodule of table 2-2. Each block also has a head of five words. */
const CAPACITY_BYTES = 32 * 1024;
const BLOCK_HEAD_BYTES = 10;

/** The module takes a wrong submodule too, so all that is reported here is a warning. */
export function evaluateSubmodule(
  file: string,
  blocks: readonly SubmoduleBlock[],
): { submodule: Submodule; warnings: Problem[] } {
  const warnings: Problem[] = [];
  let faulty = false;
  const warn = (line: number | undefined, cause: string): void =>
    void warnings.push({ file, line, cause, severity: 'warning' });
  const fault = (line: number | undefined, cause: string): void => {
    faulty = true;
    warn(line, `${cause}; the module reports status X1 (memory submodule error)`);
  };

  const readable: BlockText[] = [];
  let usedBytes = 0;
  for (const { number, words, lines, line } of blocks.toSorted((a, b) => a.number - b.number)) {
    if (number < PARAMETER_DB || number > LAST_TEXT_DB) {
      warn(line, `the module reads only DB 1 to DB ${LAST_TEXT_DB}, and ignores DB ${number}`);
    } else if ((usedBytes += BLOCK_HEAD_BYTES + 2 * words.length) > CAPACITY_BYTES) {
      fault(line, `DB ${number} does not fit on the largest submodule, which holds 32 KB`);
    } else {
      readable.push({
        number,
        text: words.map((word) => String.fromCharCode((word >> 8) & 0xff, word & 0xff)).join(''),
        warn: (index, cause) => warn(lines[index >> 1] ?? line, `DB ${number}: ${cause}`),
        fault: (index, cause) => fault(lines[index >> 1] ?? line, `DB ${number}: ${cause}`),
      });
    }
  }
  if (usedBytes === 0) fault(blocks[0]?.line ?? 1, `it holds none of DB 1 to DB ${LAST_TEXT_DB}`);

  const db1 = readable[0]?.number === PARAMETER_DB ? readable.shift() : undefined;
  const parameters = { mode: MODE.printer, ...(db1 && readParameterBlocks(db1)) };
  const whole = { ...DEFAULT_PARAMETERS, ...parameters };
  const texts = readMessageTexts(readable, whole, lineFormat(whole.line).dataBits);
  const textCount = Object.keys(texts).length;
  if (textCount === 0 && !faulty && driverFor(whole.mode)?.printsTexts) {
    warn(
      blocks[0].line,
      `there is no message text in DB 2 to DB ${LAST_TEXT_DB}; the module reports status X2 (no texts)`,
    );
  }
  return { submodule: { parameters, texts, textCount, faulty }, warnings };
}
