import type { VNode } from 'preact';
import { SharedValue } from '../shared-value';
import { IconButton } from '../ui/icon';

const SHOWN_MS = 10_000;

const notice = new SharedValue<string | undefined>(undefined);
let timer: number | undefined;

/** Tells the user why something that they asked for was not done. */
export function notify(text: string | undefined): void {
  notice.value = text;
  clearTimeout(timer);
  timer = window.setTimeout(() => (notice.value = undefined), SHOWN_MS);
}

export function Notice(): VNode | null {
  const text = notice.use();
  return text === undefined ? null : (
    <div class="notice" role="alert">
      <span>{text}</span>
      <IconButton icon="close" label="Dismiss" onClick={() => notify(undefined)} />
    </div>
  );
}
