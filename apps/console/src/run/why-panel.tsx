import type { Cause, Story } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { adjust, useParam } from '../address';
import { useMoment } from '../moment';
import { parseTimeParam, span, timeParam } from '../time';
import { Loaded } from '../ui/card';
import { IconButton } from '../ui/icon';
import { useFetched } from '../use-fetched';

/** The kinds of step at which a story ends with its answer. */
const ORIGINS: readonly Cause['kind'][] = ['input', 'fault', 'absence'];
const MAX_INDENT = 3;

/** The question keeps an instant of its own, so the story stays while its steps move the timeline. */
export function WhyPanel(): VNode | null {
  const moment = useMoment();
  const operand = useParam('why');
  const pinnedUs = parseTimeParam(useParam('why-at'));
  const atUs = useMemo(() => pinnedUs ?? moment.atUs, [operand, pinnedUs]);
  useEffect(() => void (operand && adjust({ 'why-at': timeParam(atUs) })), [operand, atUs]);
  const story = useFetched<Story>(operand && moment.api('why', { operand, at: timeParam(atUs) }));
  const panel = useRef<HTMLElement>(null);
  useEffect(() => panel.current?.focus(), [operand]);
  if (operand === undefined) return null;
  const close = (): void => {
    adjust({ why: undefined, 'why-at': undefined });
    document.querySelector('main')?.focus();
  };
  const { data } = story;
  return (
    <aside
      class="why"
      aria-label="Why"
      ref={panel}
      tabIndex={-1}
      onKeyDown={({ key }) => key === 'Escape' && close()}
    >
      <header>
        <div>
          <h2>{data ? `Why is ${data.symbol ?? data.operand} = ${data.value}?` : 'Why?'}</h2>
          <p class="muted">
            {data ? `${data.device} · ${data.operand} · at ${moment.clock(data.t)}` : operand}
          </p>
        </div>
        <IconButton icon="close" label="Close" onClick={close} />
      </header>
      <Loaded from={story} waiting="Following the causes back…">
        {({ causes }) => <Causes causes={causes} />}
      </Loaded>
    </aside>
  );
}

function Causes({ causes }: { causes: readonly Cause[] }): VNode {
  const byId = new Map(causes.map((cause) => [cause.id, cause]));
  const origins = causes.filter(({ kind }) => ORIGINS.includes(kind));
  // A chain stays in line, and only a step with several causes indents them.
  const indents = new Map<number | null, number>();
  for (const { id, effect } of causes) {
    const branches = effect !== null && causes.filter((other) => other.effect === effect).length > 1;
    indents.set(id, Math.min(MAX_INDENT, (indents.get(effect) ?? 0) + Number(branches)));
  }
  return (
    <>
      {origins.length > 0 && causes.length > 2 && (
        <>
          <h3>It began with</h3>
          <ol class="causes origins">
            {origins.map((cause) => (
              <Step cause={cause} indent={0} />
            ))}
          </ol>
          <h3>Step by step, backwards</h3>
        </>
      )}
      <ol class="causes">
        {causes.map((cause) => (
          <Step cause={cause} indent={indents.get(cause.id) ?? 0} effect={byId.get(cause.effect ?? -1)} />
        ))}
      </ol>
    </>
  );
}

function Step({ cause, effect, indent }: { cause: Cause; effect?: Cause; indent: number }): VNode {
  const moment = useMoment();
  const { t, device, kind, text, block, address } = cause;
  const place = block === undefined ? {} : { tab: 'program', block, line: address };
  return (
    <li class={ORIGINS.includes(kind) ? 'origin' : ''} style={{ marginLeft: `${14 * indent}px` }}>
      <a href={moment.linkAt(t, `devices/${device}`, place)} aria-current={t === moment.chosenUs && 'time'}>
        <span class="when">
          <time>{moment.clock(t)}</time> <b>{device}</b>
          {effect && effect.t > t && <span> {span(effect.t - t)} earlier</span>}
        </span>
        {text}
      </a>
    </li>
  );
}
