import { ProgramCache } from '@plctwin/plc';
import { INTEGRATED_BLOCKS, type IntegratedBlock, isIntegrated, WATCHDOG_OB } from '../cpu/integrated-blocks';
import type { Processor } from '../cpu/processor';
import type { Tracer } from '../cpu/tracer';
import { type Block, blockName, type BlockType, plainBlock } from '../mc5/block';
import { BlockListing, type FindFunctionBlock } from '../mc5/listing';
import { functionBlockFinder } from '../readers/link';
import type { Exit } from './exit';
import { compileFragment } from './fragment';
import { compileIntegrated } from './integrated';

/** A way into a compiled function. Running it gives the number of the exit that was taken. */
export interface Entry {
  readonly run: (cpu: Processor, memory: Uint8Array, label: number, tracer: Tracer | undefined) => number;
  readonly label: number;
  readonly exits: readonly Exit[];
}

/**
 * A block with the actual parameters of one call. Those are constants in MC5, so each formal operand compiles to
 * the plain statement that it stands for. Code is compiled when it is first reached.
 */
export class Routine {
  readonly name: string;
  private readonly entries = new Map<number, Entry>();
  private readonly texts = new Map<number, string>();
  private first: Entry | undefined = undefined;

  constructor(
    private readonly program: CompiledProgram,
    private readonly block: Block,
    private readonly actuals: readonly number[],
    private readonly integrated: IntegratedBlock | undefined,
  ) {
    this.name = blockName(block);
  }

  entry(address?: number): Entry {
    if (address === undefined) return (this.first ??= this.entry(this.block.start));
    return this.entries.get(address) ?? this.compile(address);
  }

  textAt(address: number): string {
    const text =
      this.texts.get(address) ?? this.integrated?.name ?? this.program.listingOf(this.block).textAt(address);
    this.texts.set(address, text);
    return text;
  }

  private compile(start: number): Entry {
    const { block, actuals, integrated, entries } = this;
    const { traced } = this.program;
    const { code, exits, labels } = integrated
      ? compileIntegrated(block.number, integrated, actuals, start, traced)
      : compileFragment(block, actuals, start, traced, (address) => entries.has(address));
    const run = code.evaluate<Entry['run']>({});
    for (const [address, label] of labels) entries.set(address, { run, label, exits });
    return entries.get(start) as Entry;
  }
}

/** The code blocks of a program. It holds nothing of any one CPU, so all that run the program share it. */
export class CompiledProgram {
  private readonly blocks: ReadonlyMap<string, Block>;
  private readonly routines = new Map<string, Routine | undefined>();
  private readonly listings = new Map<Block, BlockListing>();
  private readonly findFunctionBlock: FindFunctionBlock;

  constructor(
    blocks: readonly Block[],
    readonly traced: boolean,
  ) {
    this.blocks = new Map(blocks.map((block) => [blockName(block), block]));
    this.findFunctionBlock = functionBlockFinder(blocks);
  }

  /** Undefined for a block that is not loaded, and for OB 31, which the processor itself carries out. */
  routine(type: BlockType, number: number, actuals: readonly number[] = []): Routine | undefined {
    const key = `${type} ${number} ${actuals.join()}`;
    if (!this.routines.has(key)) this.routines.set(key, this.create(type, number, actuals));
    return this.routines.get(key);
  }

  listingOf(block: Block): BlockListing {
    const listing = this.listings.get(block) ?? new BlockListing(block, this.findFunctionBlock);
    this.listings.set(block, listing);
    return listing;
  }

  private create(type: BlockType, number: number, actuals: readonly number[]): Routine | undefined {
    if (type === 'OB' && number === WATCHDOG_OB) return undefined;
    const block = this.blocks.get(blockName({ type, number }));
    const integrated =
      type === 'FB' && (!block || isIntegrated(block)) ? INTEGRATED_BLOCKS.get(number) : undefined;
    return (
      (block ?? integrated) && new Routine(this, block ?? plainBlock(type, number, []), actuals, integrated)
    );
  }
}

const cache = new ProgramCache<CompiledProgram>();
const keys = new WeakMap<readonly Block[], string>();

export function compiledProgram(blocks: readonly Block[], traced: boolean): CompiledProgram {
  const code = blocks.filter(({ type }) => type !== 'DB');
  const key = keys.get(blocks) ?? JSON.stringify(code);
  keys.set(blocks, key);
  return cache.get(traced ? `traced ${key}` : key, () => new CompiledProgram(code, traced));
}
