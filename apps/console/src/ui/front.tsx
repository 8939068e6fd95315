import type { Front } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { litSegments } from './segments';

const STROKES = {
  ...{ a: 'M4 2h8', b: 'M14 4v7', c: 'M14 15v7', d: 'M4 24h8' },
  ...{ e: 'M2 15v7', f: 'M2 4v7', g: 'M4 13h8', '.': 'M18.5 24h0' },
};

export function Status({ front: { status, fault } }: { front: Pick<Front, 'status' | 'fault'> }): VNode {
  const tone = fault || status === 'STOP' ? 'bad' : status === 'RUN' ? 'good' : 'plain';
  return (
    <span
      class={`status ${tone} ${fault ? 'marked' : ''}`}
      title={fault ? `Needs attention: ${status}` : status}
    >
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
  const lit = litSegments(text);
  const label = `${name} display${text.trim() && ` shows ${text}`}: ${meaning}`;
  return (
    <span class="seven" role="img" aria-label={label} title={label}>
      {lit === undefined ? (
        <b>{text}</b>
      ) : (
        <svg viewBox="0 0 20 26">
          {Object.entries(STROKES).map(([segment, path]) => (
            <path d={path} class={lit.includes(segment) ? 'on' : ''} />
          ))}
        </svg>
      )}
    </span>
  );
}
