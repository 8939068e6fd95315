import type { Unit } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { adjust, useParam, useParams } from '../address';
import { useMoment } from '../moment';
import { type ShownSpan, useShownSpan } from '../run/shown-span';
import { TimeSlider } from '../run/time-slider';
import { parseTimeParam, SECOND, span, timeParam } from '../time';
import { cpusOf } from '../topology';
import { Card, Empty } from '../ui/card';
import { type Cursors, TrendRow } from './trend-row';

const LIVE_SPAN_US = 60 * SECOND;
const MAX_TRENDS = 12;
const TRENDS_AT_FIRST = 8;
const MAX_OFFERED = 60;

export function TrendsPage(): VNode {
  const moment = useMoment();
  const cpus = cpusOf(moment.topology.cells).filter(({ tags }) => tags?.length);
  const [device, other, b] = ['device', 'with', 'b'].map(useParam);
  const asked = useParams('tag');
  const zoomed = useShownSpan();
  const cpu = cpus.find(({ name }) => name === (device ?? asked[0]?.split(':')[0])) ?? cpus.at(0);
  if (!cpu)
    return (
      <Empty>
        Trends show tags, and this plant names none. Add <code>tags</code> to a CPU in the plant file.
      </Empty>
    );
  const usual = cpu.tags?.slice(0, TRENDS_AT_FIRST).map((tag) => `${cpu.name}:${tag}`) ?? [];
  const chosen = (asked.length > 0 ? asked : usual).filter((tag) => tag.includes(':')).slice(0, MAX_TRENDS);
  const { endUs, atUs, isLive } = moment;
  const shown = isLive ? { fromUs: Math.max(0, endUs - LIVE_SPAN_US), toUs: endUs } : zoomed;
  const cursors = { aUs: atUs, bUs: isLive ? undefined : Math.min(endUs, parseTimeParam(b) ?? shown.fromUs) };
  const hint = isLive
    ? 'The last minute. "Look back" gives the whole run, with cursors.'
    : 'Click sets A, Shift-click sets B, dragging zooms.';
  return (
    <div class="page">
      <h1 class="unseen">Trends</h1>
      <TagChoice cpus={cpus} cpu={cpu} chosen={chosen} />
      <Card
        title={other ? `Trends, with ${other} dashed` : 'Trends'}
        aside={<span class="muted">{hint}</span>}
      >
        {chosen.length === 0 && <Empty>Choose some tags above.</Empty>}
        <div class={isLive ? 'live' : ''} style={{ '--count': chosen.length }}>
          {!isLive && <CursorSliders shown={shown} cursors={cursors} />}
          {chosen.map((tag, at) => (
            <TrendRow
              key={tag}
              name={tag}
              shown={shown}
              cursors={cursors}
              other={other}
              hasAxis={at === chosen.length - 1}
            />
          ))}
        </div>
      </Card>
    </div>
  );
}

function TagChoice({
  cpus,
  cpu,
  chosen,
}: {
  cpus: readonly Unit[];
  cpu: Unit;
  chosen: readonly string[];
}): VNode {
  const filter = useParam('filter') ?? '';
  const own = cpu.tags?.map((tag) => `${cpu.name}:${tag}`) ?? [];
  const offered = own.filter((tag) => tag.toLowerCase().includes(filter.toLowerCase())).slice(0, MAX_OFFERED);
  const toggle = (tag: string): void => {
    const next = chosen.includes(tag)
      ? chosen.filter((one) => one !== tag)
      : [...chosen, tag].slice(-MAX_TRENDS);
    adjust({ device: cpu.name, tag: next.length > 0 ? next : 'none' });
  };
  return (
    <div class="toolbar">
      <select
        aria-label="CPU"
        value={cpu.name}
        onChange={({ currentTarget }) =>
          adjust({ device: currentTarget.value, tag: chosen, filter: undefined })
        }
      >
        {cpus.map(({ name }) => (
          <option>{name}</option>
        ))}
      </select>
      {own.length > MAX_OFFERED && (
        <input
          type="search"
          aria-label="Filter the tags"
          placeholder="Filter"
          value={filter}
          onInput={({ currentTarget }) => adjust({ filter: currentTarget.value })}
        />
      )}
      {[...new Set([...offered, ...chosen])].map((tag) => (
        <button class="chip" aria-pressed={chosen.includes(tag)} onClick={() => toggle(tag)}>
          {own.includes(tag) ? tag.split(':')[1] : tag}
        </button>
      ))}
    </div>
  );
}

/** Cursor A is the instant of the timeline, so every other page follows it. */
function CursorSliders({ shown, cursors: { aUs, bUs = 0 } }: { shown: ShownSpan; cursors: Cursors }): VNode {
  const moment = useMoment();
  return (
    <div class="trend heading">
      <span />
      <div class="sliders">
        <TimeSlider label="Cursor A" span={shown} us={aUs} onMove={(us) => adjust({ at: timeParam(us) })} />
        <TimeSlider label="Cursor B" span={shown} us={bUs} onMove={(us) => adjust({ b: timeParam(us) })} />
      </div>
      <span>
        <b class="a">A</b> <time>{moment.clock(aUs)}</time>
      </span>
      <span>
        <b class="b">B</b> <time>{moment.clock(bUs)}</time>
      </span>
      <span>
        <b>A − B</b> <time>{span(aUs - bUs)}</time>
      </span>
    </div>
  );
}
