import type { VNode } from 'preact';
import { here, useParam } from '../address';

/** Steps back through a list of events. The page is in the address, so Back undoes a step. */
export function Pager({ next }: { next: string | null }): VNode | null {
  const isPaged = useParam('cursor') !== undefined;
  return next === null && !isPaged ? null : (
    <footer>
      {isPaged && (
        <a class="button" href={here({ cursor: undefined })}>
          Latest
        </a>
      )}
      {next !== null && (
        <a class="button" href={here({ cursor: next })}>
          Earlier
        </a>
      )}
    </footer>
  );
}
