import { durationSchema } from '@plctwin/device-kit';
import { NEVER, SECOND } from '@plctwin/kernel';

export const scanSchema = durationSchema(100, 10 * SECOND)
  .prefault('10ms')
  .describe('The time from one scan to the next');

/**
 * Scans lie on a grid that starts at the restart, and a CPU that has slept wakes on the same grid. This is the
 * first of its instants at or after `atUs`.
 */
export function scanAtOrAfter(atUs: number, gridUs: number, scanUs: number): number {
  if (atUs >= NEVER) return NEVER;
  return atUs <= gridUs ? gridUs : gridUs + Math.ceil((atUs - gridUs) / scanUs) * scanUs;
}

/**
 * Tells whether a scan changed a CPU's memory. If it did not, the scans after it will not either, until an input
 * or a timer gives them something new to see, and the CPU may sleep. Scratch values that a scan puts back do not
 * count. A scan runs at one instant, so one of these can serve every CPU of a process.
 */
export class ChangeDetector {
  private copy: Buffer = Buffer.alloc(0);
  /** By length, because comparing whole buffers is twice as quick as comparing parts of them. */
  private readonly copies = new Map<number, Buffer>();

  remember(memory: Uint8Array): void {
    const { length } = memory;
    if (!this.copies.has(length)) this.copies.set(length, Buffer.alloc(length));
    this.copy = this.copies.get(length) as Buffer;
    this.copy.set(memory);
  }

  differs(memory: Uint8Array): boolean {
    return !this.copy.equals(memory);
  }
}
