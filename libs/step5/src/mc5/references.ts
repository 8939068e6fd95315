import type { Block } from './block';
import { decode, type Statement } from './operations';
import { actualName } from './substitution';

/** What a block's statements name, read from front to back. */

function* statementsOf({ type, words, start }: Block): Generator<Statement> {
  for (let address = start; type !== 'DB' && address < words.length;) {
    const statement = decode(words, address);
    if (statement) yield statement;
    address += statement?.size ?? 1;
  }
}

/** The blocks that it calls or opens, each once. */
export function blocksUsedBy(block: Block): string[] {
  const names = [...statementsOf(block)]
    .filter(({ operation: { mnemonic, kind } }) => ['JU', 'JC', 'C'].includes(mnemonic) && kind !== '=')
    .map(({ operation, value }) => `${operation.kind} ${value}`);
  return [...new Set(names)];
}

/** The outputs that the blocks write, by address. */
export function outputsWrittenBy(blocks: readonly Block[]): string[] {
  const names = blocks
    .flatMap((block) => [...statementsOf(block)])
    .filter(
      ({ operation: { mnemonic, kind } }) => ['=', 'S', 'R', 'T'].includes(mnemonic) && kind.startsWith('Q'),
    )
    .sort((a, b) => a.value - b.value || (a.bit ?? -1) - (b.bit ?? -1))
    .map(({ operation, value, bit }) => actualName({ kind: operation.kind, value, bit }));
  return [...new Set(names)];
}
