import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');
export const SHARED = resolve(ROOT, '../shared');

export function findTool(name) {
  return process.env
    .PATH!.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** `describe` for tests that need `shared` or programs on PATH. Without them they skip visibly; in CI they fail. */
export function describeWith(...needs: string[]) {
  const missing = needs.filter((need) => !(need === 'shared' ? existsSync(SHARED) : findTool(need)));
  if (missing.length === 0) return describe;
  if (process.env.CI) throw new Error(`CI lacks ${missing.join(', ')}`);
  return (title: string) => test.skip(`${title} (needs ${missing.join(', ')})`, () => undefined);
}

export function sharedText(path: string) {
  return readFileSync(join(SHARED, path), 'utf8');
}
