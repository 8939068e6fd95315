import type { Front } from '@plctwin/analysis';
import type { VNode } from 'preact';

/** Segments a to g, clockwise from the top and then the middle. */
const SEGMENTS = ['M4 2h8', 'M14 4v7', 'M14 15v7', 'M4 24h8', 'M2 15v7', 'M2 4v7', 'M4 13h8'];
const GLYPHS: Readonly<Record<string, string>> = {
  ...{ 0: 'abcdef', 1: 'bc', 2: 'abdeg', 3: 'abcdg', 4: 'bcfg', 5: 'acdfg', 6: 'acdefg', 7: 'abc' },
  ...{ 8: 'abcdefg', 9: 'abcdfg' },
  ...{
    A: 'abcefg',
    b: 'cdefg',
    C: 'adef',
    c: 'deg',
    d: 'bcdeg',
    E: 'adefg',
    F: 'aefg',
    H: 'bcefg',
    h: 'cefg',
  },
  ...{ L: 'def', n: 'ceg', O: 'abcdef', o: 'cdeg', P: 'abefg', r: 'eg', t: 'defg', U: 'bcdef', u: 'cde' },
  ...{ S: 'acdfg', J: 'bcde', '-': 'g', _: 'd', '=': 'dg', '≡': 'adg', ' ': '' },
};

export function Status({ front: { status, fault } }: { front: Pick<Front, 'status' | 'fault'> }): VNode {
  const tone = fault || status === 'STOP' ? 'bad' : status === 'RUN' ? 'good' : 'plain';
  return (
    <span class={`status ${tone}`} title={status}>
      {status}
    </span>
  );
}

export function Leds({ leds = [] }: Pick<Front, 'leds'>): VNode {
  return (
    <span class="leds">
      {leds.map(({ name, colour, lit }) => (
        <span class="led" role="img" aria-label={`${name} ${lit ? 'lit' : 'dark'}`} title={name}>
          <i class={lit ? `lamp ${colour}` : 'lamp'} />
          <span>{name}</span>
        </span>
      ))}
    </span>
  );
}

export function SevenSegments({ name, text, meaning }: NonNullable<Front['displays']>[number]): VNode {
  const digits = (text || ' ').match(/[^.]\.?|\./g) ?? [];
  const label = `${name}${text.trim() && ` shows ${text}`}: ${meaning}`;
  return (
    <span class="seven" role="img" aria-label={label} title={label}>
      {digits.map((digit) => (
        <Digit character={digit.replace('.', '') || ' '} hasPoint={digit.endsWith('.')} />
      ))}
    </span>
  );
}

function Digit({ character, hasPoint }: { character: string; hasPoint: boolean }): VNode {
  const lit = GLYPHS[character] ?? GLYPHS[character.toUpperCase()] ?? GLYPHS[character.toLowerCase()];
  if (lit === undefined) return <b>{character}</b>;
  return (
    <svg viewBox="0 0 20 26">
      {SEGMENTS.map((path, at) => (
        <path d={path} class={lit.includes('abcdefg'[at]) ? 'on' : ''} />
      ))}
      <path d="M18.5 24h0" class={hasPoint ? 'on' : ''} />
    </svg>
  );
}
