import type { Problem } from '@plctwin/device-kit';
import { INTEGRATED_BLOCKS, isIntegrated, WATCHDOG_OB } from '../cpu/integrated-blocks';
import { MAX_DATA_BYTES } from '../cpu/memory';
import { type Block, blockName, BLOCK_TYPES, FOREIGN_BODY, HEADER_WORDS, type Parameter } from '../mc5/block';
import { asByteOperand } from '../mc5/languages';
import type { FindFunctionBlock } from '../mc5/listing';
import { BLOCK_END } from '../mc5/operations';
import { type Actual, actualOf, actualWord } from '../mc5/substitution';
import { unmodelled } from './unmodelled';
import { readSettings, type Settings } from './db1';
import type { Reading, SourceBlock } from './source-block';

/** Puts the blocks of all files together, and checks what no single block shows. */

export interface LinkedProgram {
  /** By type and number. */
  readonly blocks: readonly Block[];
  readonly settings: Settings;
  readonly problems: readonly Problem[];
}

export function functionBlockFinder(blocks: readonly Block[]): FindFunctionBlock {
  const loaded = new Map(blocks.filter(({ type }) => type === 'FB').map((block) => [block.number, block]));
  return (number) => loaded.get(number) ?? INTEGRATED_BLOCKS.get(number);
}

export function link(reading: Reading): LinkedProgram {
  const problems = [...reading.problems];
  const sources = new Map<string, SourceBlock>();
  for (const source of reading.blocks) {
    const { block, file, line } = source;
    const earlier = sources.get(blockName(block));
    const place = earlier && `${earlier.file}${earlier.line === undefined ? '' : `:${earlier.line}`}`;
    if (place) problems.push({ file, line, cause: `${blockName(block)} is already defined at ${place}` });
    else sources.set(blockName(block), source);
  }
  const find = functionBlockFinder([...sources.values()].map(({ block }) => block));
  const blocks = [...sources.values()]
    .map((source) => (source.foreign ? withoutBody(source, problems) : checkCalls(source, find, problems)))
    .sort((a, b) => BLOCK_TYPES.indexOf(a.type) - BLOCK_TYPES.indexOf(b.type) || a.number - b.number);

  const dataBlocks = [...sources.values()].filter(({ block }) => block.type === 'DB');
  const dataBytes = dataBlocks.reduce((sum, { block }) => sum + 2 * (HEADER_WORDS + block.words.length), 0);
  if (dataBytes > MAX_DATA_BYTES) {
    problems.push({
      file: dataBlocks[0].file,
      cause: `the DBs take ${dataBytes} bytes; the limit is ${MAX_DATA_BYTES}`,
    });
  }
  const db1 = readSettings(sources.get('DB 1'));
  return {
    blocks,
    settings: db1.settings,
    problems: [...problems, ...db1.problems, ...unmodelled([...sources.values()])],
  };
}

function withoutBody({ block, file, line }: SourceBlock, problems: Problem[]): Block {
  const head = block.words.slice(0, block.start);
  const stub = { ...block, words: [...head, BLOCK_END], labels: {} };
  if (isIntegrated(stub) || (block.type === 'OB' && block.number === WATCHDOG_OB)) return stub;
  const cause = `${blockName(block)} is in a processor's own machine language; the CPU stops if it is called`;
  problems.push({ file, line, cause, severity: 'warning' });
  return { ...stub, words: [...head, ...FOREIGN_BODY] };
}

function checkCalls(
  { block, file, lines, calls }: SourceBlock,
  find: FindFunctionBlock,
  problems: Problem[],
): Block {
  const words = [...block.words];
  for (const { address, actuals } of calls) {
    const number = words[address] & 0xff;
    const parameters = find(number)?.parameters;
    if (!parameters) continue;
    if (parameters.length !== actuals.length) {
      const names = parameters.length > 0 ? ` (${parameters.map(({ name }) => name).join(', ')})` : '';
      const cause = `FB ${number} has ${parameters.length} parameters${names}, and this call gives ${actuals.length}`;
      problems.push({ file, line: lines[address], cause });
      continue;
    }
    parameters.forEach((parameter, index) => {
      const at = address + 2 + index;
      const complain = (cause: string): void => void problems.push({ file, line: lines[at], cause });
      const written = actuals[index];
      const actual = parameter.format === 'BY' ? { ...written, kind: asByteOperand(written.kind) } : written;
      words[at] = actualWord(actual) ?? 0;
      if (written.name !== parameter.name && parameters.some(({ name }) => name === written.name)) {
        complain(
          `FB ${number} has ${parameter.name} in this place; give the parameters in the order of its declarations`,
        );
      } else if (!fits(parameter, actual, words[at])) {
        const type = `${parameter.kind} ${parameter.format ?? ''}`.trim();
        complain(`${parameter.name} of FB ${number} is of type ${type}, which ${actual.kind} does not fit`);
      }
    });
  }
  return { ...block, words };
}

/** KH fits everywhere, as the very word that the call is to hold. */
function fits(parameter: Parameter, { kind }: Actual, word: number): boolean {
  if (kind === 'KH') return true;
  return parameter.kind === 'D' ? kind.startsWith('K') : actualOf(parameter, word)?.kind === kind;
}
