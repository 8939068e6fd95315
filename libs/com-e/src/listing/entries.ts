import { isStationIp, parseIp } from '@plctwin/protocols';
import { MAX_NAME_LENGTH, RETRANSMISSION_COUNTER, RETRANSMISSION_TIMER } from '../config-file';
import type { Changes } from '../station';

/** The settings that can be typed at the terminal (COM-E manual, 9). */

export type EntryName = 'ip' | 'name' | 'retransmissionMs' | 'retransmissions';

interface Entry {
  readonly prompt: string;
  readonly maxLength: number;
  read(text: string): Changes[EntryName];
  /** Asked for next. */
  readonly then?: EntryName;
}

export const ENTRIES: Readonly<Record<EntryName, Entry>> = {
  ip: {
    prompt: 'Internet address',
    maxLength: '255.255.255.255'.length,
    read: (text) => [parseIp(text) ?? 0].find(isStationIp),
  },
  name: { prompt: 'Module name', maxLength: MAX_NAME_LENGTH, read: (text) => text },
  retransmissionMs: {
    prompt: 'Retransmission timer in ms',
    maxLength: 5,
    read: RETRANSMISSION_TIMER.read,
    then: 'retransmissions',
  },
  retransmissions: { prompt: 'Retransmission counter', maxLength: 3, read: RETRANSMISSION_COUNTER.read },
};
