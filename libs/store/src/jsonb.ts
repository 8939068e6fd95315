import type { EventData } from '@plctwin/kernel';

/**
 * jsonb refuses NUL and lone surrogates, and serial data has NULs. In the table a NUL is the symbol U+2400. A lone
 * surrogate, and a real U+2400 or U+F8FF, is U+F8FF followed by its four hex digits. All else is itself.
 */
const UNSTORABLE = /\\\\|\\u(0000|d[89a-f][0-9a-f]{2})|[\u2400\uf8ff]/g;
const STAND_IN = /\u2400|\uf8ff([0-9a-f]{4})/g;

/** Takes the output of JSON.stringify. */
export function toJsonb(json: string): string {
  return json.replace(UNSTORABLE, (match, code: string | undefined) => {
    if (match === '\\\\') return match;
    return code === '0000' ? '\u2400' : `\uf8ff${code ?? match.charCodeAt(0).toString(16)}`;
  });
}

/** Takes `data::text`. */
export function fromJsonb(text: string): EventData {
  return JSON.parse(
    text.replace(STAND_IN, (_, code: string | undefined) => `\\u${code ?? '0000'}`),
  ) as EventData;
}
