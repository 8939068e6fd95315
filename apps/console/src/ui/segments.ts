/** Segments are a to g: clockwise from the top, and then the middle. */
const GLYPHS: Readonly<Record<string, string>> = {
  ...{ 0: 'abcdef', 1: 'bc', 2: 'abdeg', 3: 'abcdg', 4: 'bcfg', 5: 'acdfg', 6: 'acdefg', 7: 'abc' },
  ...{ 8: 'abcdefg', 9: 'abcdfg', A: 'abcefg', b: 'cdefg', C: 'adef', c: 'deg', d: 'bcdeg', E: 'adefg' },
  ...{ F: 'aefg', H: 'bcefg', h: 'cefg', I: 'ef', J: 'bcde', L: 'def', n: 'ceg', O: 'abcdef', o: 'cdeg' },
  ...{ P: 'abefg', r: 'eg', S: 'acdfg', t: 'defg', U: 'bcdef', u: 'cde', ' ': '' },
};

/** An R500MAP lights single segments together. Its manual (3.2.3.2) gives only ZS 0's place, the upper left. */
const SINGLE: Readonly<Record<string, string>> = {
  '¯': 'a',
  '-': 'g',
  _: 'd',
  '|0': 'f',
  '|1': 'b',
  '|2': 'e',
  '|3': 'c',
};

/** What one digit lights for a display's text, with `.` for the point. Undefined if one digit cannot show it. */
export function litSegments(text: string): string | undefined {
  const point = text.includes('.') ? '.' : '';
  const bare = text.replace('.', '') || ' ';
  const singles = bare.match(/\|\d|./g)?.map((part) => SINGLE[part] as string | undefined) ?? [];
  const spelling = [bare, bare.toUpperCase(), bare.toLowerCase()].find((one) => Object.hasOwn(GLYPHS, one));
  if (spelling !== undefined) return GLYPHS[spelling] + point;
  return singles.includes(undefined) ? undefined : singles.join('') + point;
}
