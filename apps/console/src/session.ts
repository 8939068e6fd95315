import { address } from './address';
import { SharedValue } from './shared-value';

/** The gateway's own sign-in page uses the same key. */
const KEY = 'token';

export const token = new SharedValue(localStorage.getItem(KEY) ?? undefined);
export const isAskingForToken = new SharedValue(false);

export function keepToken(next: string | undefined): void {
  if (next === undefined) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, next);
  token.value = next;
}

/** `up` prints a link that ends in `#token=...`. It must not stay in an address that may be shared. */
export function takeTokenFromLink(): void {
  const take = (): void => {
    const given = new URLSearchParams(location.hash.slice(1)).get('token');
    if (!given) return;
    keepToken(given);
    history.replaceState(null, '', location.pathname + location.search);
    address.value = new URL(location.href);
  };
  take();
  addEventListener('hashchange', take);
  addEventListener('storage', () => (token.value = localStorage.getItem(KEY) ?? undefined));
}
