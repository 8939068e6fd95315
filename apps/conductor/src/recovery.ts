import { setImmediate as nextTurn } from 'node:timers/promises';
import { type CellLayout, type CellSnapshot, SECOND } from '@plctwin/kernel';
import { openCell, type Plant } from '@plctwin/plant';
import { chainLink, type Claim, unpackState, VERSION } from '@plctwin/record';

/**
 * The cell as it was where its record ends: the last snapshot, run forward on the recorded inputs. That happens in
 * this process, which is far quicker than through the services and cannot reach the outside.
 */
export async function recover(
  plant: Plant,
  layout: CellLayout,
  claim: Claim,
): Promise<CellSnapshot | undefined> {
  if (claim.committedUs === 0) return undefined;
  const cell = openCell(
    plant,
    layout,
    claim.snapshot === null ? undefined : (unpackState(claim.snapshot) as CellSnapshot),
  );
  for (const input of claim.inputs) cell.submit(input);
  let { digest } = claim;
  while (cell.nowUs < claim.committedUs) {
    const horizonUs = Math.min(cell.nextWorkUs + 5 * SECOND, claim.committedUs);
    for (const event of cell.advanceTo(horizonUs)) digest = chainLink(digest, event);
    await nextTurn();
  }
  if (digest !== claim.head)
    throw new Error(`version ${VERSION} does not reproduce its stored events; start a new run`);
  return cell.snapshot();
}
