import { describeError } from './catalogue';
import type { ClientState } from './buep-e/client';
import type { MonitorState } from './listing/monitor';
import { digits } from './listing/messages';
import type { Station } from './station';

/** The two seven-segment displays (COM-E manual, 2.7). The upper is that of channel 0, the lower that of Ethernet. */

export const DISPLAYS = ['upper', 'lower'] as const;

export interface Shown {
  readonly text: string;
  readonly meaning: string;
}

export const WHILE_DOWN: Readonly<Record<'off' | 'starting', readonly [Shown, Shown]>> = {
  off: [
    { text: '', meaning: 'off' },
    { text: '', meaning: 'off' },
  ],
  starting: [
    { text: 'A', meaning: 'waiting to log on to the system' },
    { text: 'C', meaning: 'waiting to log on to the system' },
  ],
};

const NO_PROTOCOL = { text: 'P', meaning: 'no protocol on channel 0' };
const JOB_LISTING = { text: '-', meaning: 'job listing on' };
const ERROR_LISTING = { text: '_', meaning: 'error listing on' };
const NO_ADDRESS = { text: 'U', meaning: 'no IP address' };
const NO_FILE = { text: 'n', meaning: 'no configuration file' };
const BLANK = { text: '', meaning: 'no job is running' };
const RUNNING = 'a job is running';

export function listingDisplay({ listing, withData }: MonitorState): Shown {
  if (listing === 'off') return NO_PROTOCOL;
  const shown = listing === 'jobs' ? JOB_LISTING : ERROR_LISTING;
  return withData ? withPoint(shown, 'with data') : shown;
}

/** A failed job shows the last digit of its number, as on an R500. */
export function ethernetDisplay(station: Station, failed: ClientState['failed'], isBusy: boolean): Shown {
  let shown: Shown = station.hasFile ? BLANK : NO_FILE;
  if (station.ip === 0) shown = NO_ADDRESS;
  else if (failed)
    shown = {
      text: digits(failed.number & 0xf, 1),
      meaning: `job ${failed.number}: ${describeError(failed.error)}`,
    };
  return isBusy ? withPoint(shown, RUNNING) : shown;
}

function withPoint({ text, meaning }: Shown, pointMeaning: string): Shown {
  return { text: `${text}.`, meaning: text === '' ? pointMeaning : `${meaning}, ${pointMeaning}` };
}
