import type { Comparison, DecodedEvent, EventPage, RunInfo } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { adjust, useParam, withQuery } from '../address';
import { useMoment } from '../moment';
import { timeParam } from '../time';
import { partsOf } from '../topology';
import { Card, Empty, Loaded } from '../ui/card';
import { Table } from '../ui/table';
import { useFetched } from '../use-fetched';

const MAX_PARTINGS_SHOWN = 3;
const EVENTS_SHOWN = 6;
const EVENTS_COMPARED = 200;

export function ComparePage(): VNode {
  const moment = useMoment();
  const other = useParam('with');
  const runs = useFetched<RunInfo[]>('/api/runs');
  const others = runs.data?.filter(({ run, plant }) => run !== moment.run && plant === moment.topology.plant);
  const comparison = useFetched<Comparison>(other && moment.api(`diff/${encodeURIComponent(other)}`));
  return (
    <div class="page">
      <div class="toolbar">
        <h1>Compare</h1>
        <label>
          this run with
          <select value={other ?? ''} onChange={({ currentTarget }) => adjust({ with: currentTarget.value })}>
            <option value="">choose a run</option>
            {others?.map(({ run, kind }) => (
              <option value={run}>
                {run} ({kind})
              </option>
            ))}
          </select>
        </label>
      </div>
      {other ? (
        <Loaded from={comparison} waiting="Comparing…">
          {(data) => <Differences comparison={data} />}
        </Loaded>
      ) : (
        <Empty>
          {others?.length === 0
            ? 'This plant has no other run yet. "Fork from here" makes one.'
            : 'Choose a run to see where the two part.'}
        </Empty>
      )}
    </div>
  );
}

function Differences({ comparison: { runs, identical, partings, tags } }: { comparison: Comparison }): VNode {
  const moment = useMoment();
  if (identical) return <Empty>The two runs are identical, event for event.</Empty>;
  const tag = tags.slice(0, 8).map(({ device, name }) => `${device}:${name}`);
  const overlay = <a href={moment.link('trends', { with: runs[1], tag })}>Show both as trends</a>;
  const unshown = partings.slice(MAX_PARTINGS_SHOWN);
  return (
    <>
      {partings.slice(0, MAX_PARTINGS_SHOWN).map((parting) => (
        <Parting runs={runs} parting={parting} />
      ))}
      <Card title="Tags that end differently" aside={overlay}>
        {tags.length === 0 ? (
          <Empty>Every tag ends with the same value in both.</Empty>
        ) : (
          <Table columns={['Device', 'Tag', 'This run', 'The other']}>
            {tags.map(({ device, name, a, b }) => (
              <tr>
                <td>{device}</td>
                <td>{name}</td>
                <td class="mono">{a ?? 'none'}</td>
                <td class="mono">{b ?? 'none'}</td>
              </tr>
            ))}
          </Table>
        )}
      </Card>
      {unshown.length > 0 && (
        <p class="muted">These cells part later: {unshown.map(({ cell }) => cell).join(', ')}.</p>
      )}
    </>
  );
}

/** The first events of both runs from where they part. Those that the other run lacks stand out. */
function Parting({
  runs,
  parting: { cell, seq, t },
}: {
  runs: Comparison['runs'];
  parting: Comparison['partings'][0];
}): VNode {
  const moment = useMoment();
  const device = moment.topology.cells
    .filter(({ name }) => name === cell)
    .flatMap(partsOf)
    .map(({ name }) => name);
  const pages = runs.map((run) =>
    useFetched<EventPage>(withQuery(`/api/runs/${run}/events`, { device, from: t, limit: EVENTS_COMPARED })),
  );
  const isIn = (side: number, event: DecodedEvent): boolean | undefined =>
    pages[side].data?.events.some(
      (one) => one.t === event.t && one.device === event.device && one.text === event.text,
    );
  return (
    <Card
      title={`Cell ${cell} parts at ${moment.clock(t)}`}
      aside={<span class="muted">Marked: only in that run</span>}
    >
      <div class="sides">
        {runs.map((run, side) => (
          <div>
            <h3>
              {side === 0 ? 'This run' : 'The other'}{' '}
              <a href={withQuery(`/runs/${run}`, { at: timeParam(t) })}>{run}</a>
            </h3>
            <Loaded from={pages[side]}>
              {({ events }) => (
                <Table columns={['Time', 'Device', 'Event']} class="events">
                  {events
                    .filter((event) => event.seq >= seq)
                    .slice(0, EVENTS_SHOWN)
                    .map((event) => (
                      <tr class={isIn(1 - side, event) === false ? 'differs' : ''}>
                        <td class="mono">{moment.clock(event.t)}</td>
                        <td>{event.device}</td>
                        <td class="text">{event.text}</td>
                      </tr>
                    ))}
                </Table>
              )}
            </Loaded>
          </div>
        ))}
      </div>
    </Card>
  );
}
