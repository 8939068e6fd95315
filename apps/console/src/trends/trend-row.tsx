import type { Trends } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { adjust, withQuery } from '../address';
import { useMoment } from '../moment';
import { percentOf, type ShownSpan, zoomTo } from '../run/shown-span';
import { WhyLink } from '../run/why-link';
import { timeParam } from '../time';
import { useSize } from '../ui/use-size';
import { type Fetched, useFetched } from '../use-fetched';
import type { Chart } from './chart';

const POINTS = 600;
const LIVE_REST_MS = 500;

export interface Cursors {
  readonly aUs: number;
  /** A live trend has no second cursor. */
  readonly bUs?: number;
}

interface TrendRowProps {
  /** `device:tag`. */
  readonly name: string;
  readonly shown: ShownSpan;
  readonly cursors: Cursors;
  /** A second run to draw with it. */
  readonly other?: string;
  readonly hasAxis: boolean;
}

export function TrendRow({ name, shown, cursors: { aUs, bUs }, other, hasAxis }: TrendRowProps): VNode {
  const moment = useMoment();
  const [device, tag] = name.split(':');
  const ofRun = useTrend(moment.run, name, shown);
  const ofOther = useTrend(other, name, shown);
  const [a, b] = [useValueAt(name, aUs), useValueAt(name, bUs)];
  const cursor = (kind: string, us?: number): VNode | false =>
    bUs !== undefined &&
    us !== undefined &&
    us >= shown.fromUs &&
    us <= shown.toUs && <i class={kind} style={{ left: percentOf(shown, us) }} />;
  const reading = (value?: number, us?: number): VNode => (
    <span>
      {value !== undefined && (
        <WhyLink device={device} operand={tag} atUs={us}>
          {value}
        </WhyLink>
      )}
    </span>
  );
  return (
    <div class={hasAxis ? 'trend with-axis' : 'trend'} role="group" aria-label={name}>
      <span class="name">
        <b title={tag}>{tag}</b> <a href={moment.link(`devices/${device}`)}>{device}</a>
      </span>
      <div class="plot">
        {ofRun.error && !ofRun.data ? (
          <p class="muted">{ofRun.error}</p>
        ) : (
          <Plot runs={[ofRun.data, ofOther.data]} hasAxis={hasAxis} />
        )}
        <div class="cursors">
          {cursor('b', bUs)}
          {cursor('a', aUs)}
        </div>
      </div>
      {reading(a, aUs)}
      {reading(b, bUs)}
      <span class="mono">{a !== undefined && b !== undefined && a - b}</span>
    </div>
  );
}

function useTrend(
  run: string | undefined,
  name: string,
  { fromUs, toUs }: ShownSpan,
  points = POINTS,
): Fetched<Trends> {
  const [device, tag] = name.split(':');
  const url = run && withQuery(`/api/runs/${encodeURIComponent(run)}/trends`, { device, tag, points });
  return useFetched(url, {
    moving: { from: fromUs, to: toUs },
    restMs: useMoment().isLive || points > 1 ? LIVE_REST_MS : 0,
  });
}

/** The chart is thinned, so a cursor asks for its own exact value. */
function useValueAt(name: string, us: number | undefined): number | undefined {
  const { run } = useMoment();
  const trend = useTrend(us === undefined ? undefined : run, name, { fromUs: us ?? 0, toUs: us ?? 0 }, 1).data
    ?.trends[0];
  return trend?.points.at(-1)?.last ?? trend?.initial ?? undefined;
}

function Plot({ runs, hasAxis }: { runs: readonly (Trends | undefined)[]; hasAxis: boolean }): VNode {
  const moment = useRef(useMoment());
  moment.current = useMoment();
  const [parent, size] = useSize();
  const [chart, setChart] = useState<Chart>();
  useEffect(() => {
    const opening = import('./chart').then(
      ({ openChart }) =>
        parent.current &&
        openChart(parent.current, {
          hasAxis,
          clock: (us, decimals) => moment.current.clock(us, decimals),
          onPick: (us, isSecond) =>
            moment.current.isLive || adjust({ [isSecond ? 'b' : 'at']: timeParam(us) }),
          onZoom: (fromUs, toUs) =>
            moment.current.isLive || zoomTo((fromUs + toUs) / 2, toUs - fromUs, moment.current.endUs),
        }),
    );
    void opening.then((opened) => setChart(opened ?? undefined));
    return () => void opening.then((opened) => opened?.close());
  }, [hasAxis]);
  useEffect(() => size && chart?.draw(runs, size), [chart, size, ...runs]);
  return <div class="chart" ref={parent} />;
}
