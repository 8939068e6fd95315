import { FrameEvent, toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';

/** A frame that was still in the send mailbox when a job 90H replaced the driver. */
export function reportAbandoned(frame: readonly number[], protocol: string, port: string, context: Context): void {
  const detail = 'new parameters emptied the send mailbox';
  context.emit(FrameEvent, { detail, direction: 'sent', hex: toHex(frame), outcome: 'failed', port, protocol });
}
