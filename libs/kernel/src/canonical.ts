/**
 * The same JSON value with its keys in sorted order, and the value itself where they already are.
 * Postgres reorders keys, so whatever is hashed, compared or replayed goes through here.
 */
export function canonical<T>(value: T): T {
  if (isCanonical(value)) return value;
  if (Array.isArray(value)) return value.map(canonical) as T;
  const entries = Object.entries(value as object).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, member]) => [key, canonical(member)])) as T;
}

export function canonicalJson(value: unknown): string {
  return JSON.stringify(canonical(value));
}

function isCanonical(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return true;
  if (Array.isArray(value)) return value.every(isCanonical);
  let previous = '';
  for (const key in value) {
    if (key < previous || !isCanonical((value as Record<string, unknown>)[key])) return false;
    previous = key;
  }
  return true;
}
