import type { TwinEvent } from '@plctwin/kernel';
import { describeEvent } from '@plctwin/plant';
import { eventJson, type JsonOption, printable, seconds } from './output';

/** An event decoded for a person. */
export function eventLine(event: TwinEvent): string {
  return printable(
    `${seconds(event.t)}  ${event.device.padEnd(14)} ${event.type.padEnd(14)} ${describeEvent(event)}`,
  );
}

/** A change of mode, or a message that did not get through, which its PLC program may never tell of. */
function isNotable({ type, data }: TwinEvent): boolean {
  return type === 'plc.mode' || type === 'job.rejected' || (type === 'frame' && data.outcome === 'failed');
}

/** What `run` and `up` show while they go: all events on request, and otherwise printed lines and what is notable. */
export function progressLines(
  events: readonly TwinEvent[],
  { json, verbose }: JsonOption & { verbose?: boolean },
): string[] {
  if (json) return events.map(eventJson);
  if (verbose) return events.map(eventLine);
  return events.flatMap((event) => {
    const text =
      event.type === 'printer.line'
        ? `| ${String(event.data.text)}`
        : isNotable(event) && describeEvent(event);
    return text === false ? [] : [printable(`${seconds(event.t)}  ${event.device.padEnd(14)} ${text}`)];
  });
}
