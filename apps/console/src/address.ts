import { SharedValue } from './shared-value';

/** Browsers refuse a page that rewrites its address on every move of a slider. */
const REWRITE_MS = 200;

export type Query = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

/** Everything that decides what is on the screen is in the address, so every view can be shared. */
export const address = new SharedValue(new URL(location.href));
let rewriting: number | undefined;

/** A path with a query. An empty value removes its key from `base`. */
export function withQuery(path: string, query: Query, base?: URLSearchParams): string {
  const params = new URLSearchParams(base);
  for (const [key, value] of Object.entries(query)) {
    params.delete(key);
    for (const one of [value ?? []].flat()) if (one !== '' && one !== false) params.append(key, String(one));
  }
  return params.size > 0 ? `${path}?${params.toString().replaceAll('%3A', ':')}` : path;
}

/** The present address with some changes to its query. */
export function here(changes: Query): string {
  return withQuery(address.value.pathname, changes, address.value.searchParams);
}

export function useParam(key: string): string | undefined {
  return address.use().searchParams.get(key) ?? undefined;
}

export function useParams(key: string): string[] {
  return address.use().searchParams.getAll(key);
}

export function go(href: string): void {
  rewrite();
  const isAnotherPage = new URL(href, location.href).pathname !== location.pathname;
  history.pushState(null, '', href);
  address.value = new URL(location.href);
  if (!isAnotherPage) return;
  const main = document.querySelector('main');
  main?.scrollTo(0, 0);
  main?.focus();
}

/** Changes the query without a new step for the Back button. */
export function adjust(changes: Query, path = address.value.pathname): void {
  address.value = new URL(withQuery(path, changes, address.value.searchParams), location.href);
  if (rewriting !== undefined) return;
  rewrite();
  rewriting = window.setTimeout(rewrite, REWRITE_MS);
}

/** Makes every plain link to the console change the view in place. */
export function followLinks(): void {
  addEventListener('popstate', () => (address.value = new URL(location.href)));
  document.addEventListener('click', (event) => {
    const link = (event.target as Element).closest('a');
    const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (
      !link ||
      !isPlain ||
      event.defaultPrevented ||
      link.hasAttribute('download') ||
      link.origin !== location.origin
    )
      return;
    event.preventDefault();
    go(link.href);
  });
}

function rewrite(): void {
  clearTimeout(rewriting);
  rewriting = undefined;
  if (location.href !== address.value.href) history.replaceState(null, '', address.value);
}
