import type { Problem } from '@plctwin/device-kit';
import { blockName } from '../mc5/block';
import { blocksUsedBy } from '../mc5/references';
import type { SourceBlock } from './source-block';

/** Where a program counts on firmware that the twin lacks. It would run without a word, and differently. */

/** The OBs that only the firmware calls (S5-115U manual, 7.4). */
const NEVER_CALLED: Readonly<Record<string, readonly number[]>> = {
  'an interrupt': [2, 3, 4, 5, 6],
  'a further timed interrupt': [10, 11, 12],
  'a fault': [19, 23, 24, 27, 32],
  'a flat battery': [34],
};

/** Table 11-1. */
const NOT_INTEGRATED = new Set([
  ...[238, 239, 244, 245, 246, 247, 248, 249].map((number) => `FB ${number}`),
  ...[160, 251, 254, 255].map((number) => `OB ${number}`),
]);

export function unmodelled(sources: readonly SourceBlock[]): Problem[] {
  const loaded = new Set(sources.map(({ block }) => blockName(block)));
  const uses = sources.map(({ block }) => blocksUsedBy(block));
  const used = new Set(uses.flat());
  return sources.flatMap(({ block, file, line }, index) => {
    const name = blockName(block);
    const causes = uses[index]
      .filter((callee) => NOT_INTEGRATED.has(callee) && !loaded.has(callee))
      .map((callee) => `${name} calls ${callee}, which the twin's firmware lacks; the call does nothing`);
    for (const [occasion, numbers] of Object.entries(NEVER_CALLED)) {
      if (block.type === 'OB' && numbers.includes(block.number) && !used.has(name))
        causes.push(`${name} is for ${occasion}, and the twin never calls it`);
    }
    return causes.map((cause) => ({ file, line, cause, severity: 'warning' as const }));
  });
}
