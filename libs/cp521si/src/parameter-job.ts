import { DRIVERS, driverFor, settingsOf } from './drivers';
import { flowFromCodes, lineFromCodes, type Parameters } from './parameters';
import type { Block } from './transfer-memory';

/** Byte 1 of job 90H: the block in its high nibble, and for block 7 the mode in its low one (table 6-30). */
const BLOCK_ID = { line: 0x00, flow: 0x20, driver: 0x70 } as const;
const OUT_OF_RANGE = 'a parameter is outside its range';

/** The parameters after a job 90H (CP 521 SI manual, 6.3.2), or why the job is illegal. */
export function assignParameters(current: Parameters, job: Block): Parameters | string {
  if (job[1] === BLOCK_ID.line) {
    const line = lineFromCodes(job.slice(2));
    return line ? { ...current, line } : OUT_OF_RANGE;
  }
  if (job[1] === BLOCK_ID.flow) {
    const flow = flowFromCodes(job[2], job[3]);
    return flow === undefined ? 'XON and XOFF must be two different ASCII characters' : { ...current, flow };
  }
  if ((job[1] & 0xf0) !== BLOCK_ID.driver) return 'only blocks 0, 2 and 7 can be assigned by a job';

  const id = job[1] & 0x0f;
  const type = driverFor(id) ?? DRIVERS.find(({ block7 }) => block7?.followOn === id);
  if (!type) return `there is no mode ${id}`;
  const mode = id in type.modes ? id : Number(Object.keys(type.modes)[0]);
  if (!type.block7) return { ...current, mode };
  const settings = type.block7.fromJob(job, settingsOf(type, current));
  if (settings === undefined) return OUT_OF_RANGE;
  return { ...current, mode, settings: { ...current.settings, [type.block7.key]: settings } };
}
