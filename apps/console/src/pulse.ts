import type { Pulse } from '@plctwin/analysis';
import { checkToken } from './api';
import { SharedValue } from './shared-value';

const RECONNECT_MS = 1000;
/** A line can die without a word. The gateway never keeps silent for this long. */
const SILENCE_MS = 8000;

/** The latest word of the live run; undefined before the first. */
export const pulse = new SharedValue<Pulse | undefined>(undefined);
/** How far the live run had come when the store last answered. */
export const record = new SharedValue<Pulse['record']>(undefined);
export const isDisconnected = new SharedValue(false);

/** Listens for as long as the page is visible: a browser opens only six connections to one host, for all its tabs. */
export function listenToPulse(): void {
  let source: EventSource | undefined;
  let timer: number | undefined;
  const after = (ms: number, action: () => void): void => {
    clearTimeout(timer);
    timer = window.setTimeout(action, ms);
  };
  const lose = (): void => {
    source?.close();
    isDisconnected.value = true;
    after(RECONNECT_MS, connect);
  };
  const connect = (): void => {
    source?.close();
    clearTimeout(timer);
    if (document.hidden && pulse.value) return;
    source = new EventSource('/api/live');
    source.onopen = checkToken;
    source.onerror = lose;
    source.onmessage = ({ data }: MessageEvent<string>) => {
      after(SILENCE_MS, lose);
      if (isDisconnected.value) isDisconnected.value = false;
      if (data === JSON.stringify(pulse.value)) return;
      pulse.value = JSON.parse(data) as Pulse;
      record.value = pulse.value.record ?? record.value;
    };
    after(SILENCE_MS, lose);
  };
  document.addEventListener('visibilitychange', connect);
  connect();
}
