import type { ListedBlock, Program } from '@plctwin/device-kit';
import { blockName } from '../mc5/block';
import { BlockListing, dataLines } from '../mc5/listing';
import { functionBlockFinder } from '../readers/link';
import type { S5Config } from './config';
import type { OperandNames } from './names';
import { placeOf } from './tracer';

/** What a CPU offers to analysis. */
export function programOf(
  { blocks, scanUs }: S5Config,
  names: OperandNames,
  running: Pick<Program, 'trace' | 'changes' | 'tags'>,
): Program {
  return {
    ...running,
    scanUs,
    wordOrder: 'high byte first',
    symbol: ({ name }) => names.nameOf(name),
    locate(text) {
      const operand = names.parse(text);
      return typeof operand === 'string' ? undefined : placeOf(operand);
    },
    listing(): ListedBlock[] {
      const find = functionBlockFinder(blocks);
      return blocks.map((block) => ({
        block: blockName(block),
        statements: (block.type === 'DB' ? dataLines(block) : new BlockListing(block, find).lines()).flatMap(
          ({ continued = [], ...line }) => [
            line,
            ...continued.map((part, index) => ({ ...part, address: line.address + 1 + index })),
          ],
        ),
      }));
    },
  };
}
