import type { Problem } from '@plctwin/device-kit';
import { wordsText } from '../mc5/constants';
import type { SourceBlock } from './source-block';

/** What DB 1 can set. It is a text such as `DB1 TFB: OB13 100 ; SDP: WD 500 ; END` (S5-115U manual, 11.3). */
export interface Settings {
  /** 0 stops the calls. */
  readonly ob13Ms: number;
  readonly watchdogMs: number;
}

export const DEFAULT_SETTINGS: Settings = { ob13Ms: 100, watchdogMs: 500 };

const MODELLED: Readonly<Record<string, { key: keyof Settings; leastMs: number; mostMs: number }>> = {
  'TFB: OB13': { key: 'ob13Ms', leastMs: 0, mostMs: 655_350 },
  'SDP: WD': { key: 'watchdogMs', leastMs: 0, mostMs: 2550 },
};

/** A DB 1 that does not start with its own name is ordinary data. */
export function readSettings(db1: SourceBlock | undefined): { settings: Settings; problems: Problem[] } {
  const settings = { ...DEFAULT_SETTINGS };
  const problems: Problem[] = [];
  const text = wordsText(db1?.block.words ?? [])
    .toUpperCase()
    .replace(/#[^#]*#/g, (comment) => ' '.repeat(comment.length));
  if (!db1 || !/^\s*DB1[\s,]/.test(text)) return { settings, problems };
  const complain = (at: number, cause: string, severity?: 'warning'): void =>
    void problems.push({ file: db1.file, line: db1.lines[at >> 1], cause: `DB 1: ${cause}`, severity });

  const end = text.search(/\bEND\b/);
  if (end < 0) complain(text.length - 1, 'END is missing');
  const ignored: string[] = [];
  for (const group of text.slice(0, end < 0 ? undefined : end).matchAll(/\b([A-Z\d]{3}):([^;]*)/g)) {
    const tokens = group[2].split(/[\s,]+/).filter(Boolean);
    const modelled = tokens.flatMap((token, index) => {
      const setting = MODELLED[`${group[1]}: ${token.replace(/_.*/, '')}`];
      return setting ? [{ ...setting, token, written: tokens[index + 1] ?? '' }] : [];
    });
    if (tokens.length > 2 * modelled.length) ignored.push(group[1]);
    for (const { key, leastMs, mostMs, token, written } of modelled) {
      const ms = /^\d+$/.test(written) ? Number(written) : NaN;
      if (ms >= leastMs && ms <= mostMs && ms % 10 === 0) settings[key] = ms;
      else
        complain(group.index, `${token} takes ${leastMs} to ${mostMs} ms in steps of 10, not "${written}"`);
    }
  }
  if (ignored.length > 0)
    complain(0, `settings under ${ignored.join(', ')} have no effect in the twin`, 'warning');
  return { settings, problems };
}
