import { BadInput } from '@plctwin/device-kit';
import type { Story } from '../answers';
import type { Effort } from '../effort';
import { parseOperand } from '../state';
import { instantIn, namedCpu, type StoredRun } from '../stored-run';
import { numbered } from './finding';
import { Inquiry } from './inquiry';
import { Past } from './past';
import { Traffic } from './traffic';

export const DEFAULT_DEPTH = 30;
export const MAX_DEPTH = 100;

/** The last change of `DEVICE:OPERAND` at or before `time`, and what led to it, at most `depth` steps back. */
export async function why(
  run: StoredRun,
  subject: string,
  time: number,
  depth = DEFAULT_DEPTH,
  effort: Effort = {},
): Promise<Story> {
  if (depth > MAX_DEPTH)
    throw new BadInput(`a story goes at most ${MAX_DEPTH} steps back; ask again from where it ends`);
  const { device, operand } = parseOperand(run, subject, time);
  const t = instantIn(run, namedCpu(run, device).cell, time);
  const past = new Past(run, device, effort);
  const window = await past.window(device, t);
  const place = window.program.locate(operand);
  const value = await past.read(device, operand, t);
  if (!place || typeof value !== 'number') throw new BadInput(`${device} has no ${operand} at that time`);
  const root = await new Inquiry(run, past, new Traffic(run, device), depth).lastChange(window, place, value);
  return {
    device,
    operand: place.name,
    symbol: window.program.symbol(place),
    t,
    value,
    causes: numbered(root, depth),
  };
}
