import type { Pulse } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { counted } from '../names';
import { isDisconnected, pulse } from '../pulse';

/** Says so whenever what is on the screen may be out of date. */
export function ConnectionBanner({ isLive }: { isLive: boolean }): VNode | null {
  const latest = pulse.use();
  const trouble = isDisconnected.use()
    ? 'Connection lost. This is the last known state; trying again…'
    : isLive && latest?.run !== undefined && troubleOf(latest);
  return trouble ? (
    <p class="banner" role="alert">
      {trouble}
    </p>
  ) : null;
}

function troubleOf({ record, clock }: Pulse): string | undefined {
  if (!record) return 'The store does not answer, so the plant waits. Nothing is lost.';
  const { staleCells, someStale } = record;
  if (!clock) return 'The conductor does not answer. This is the last known state.';
  if (staleCells === 0 || record.events === 0) return undefined;
  const names = someStale.join(', ') + (staleCells > someStale.length ? ', …' : '');
  return `${counted(staleCells, 'cell')} stopped reporting: ${names}. The values shown are the last known.`;
}
