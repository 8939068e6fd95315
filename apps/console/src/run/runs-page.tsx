import type { RunInfo } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { adjust, useParam, withQuery } from '../address';
import { grouped } from '../names';
import { pulse } from '../pulse';
import { span } from '../time';
import { Card, Empty, Loaded } from '../ui/card';
import { Status } from '../ui/front';
import { Table } from '../ui/table';
import { useFetched } from '../use-fetched';

const FORMATS = ['bundle', 'pcapng', 'csv', 'vcd'];
const PAGE = 50;
const REST_MS = 3000;

export function RunsPage(): VNode {
  const runs = useFetched<RunInfo[]>('/api/runs', { beat: pulse.use()?.record?.endUs, restMs: REST_MS });
  const filter = useParam('filter') ?? '';
  const [most, setMost] = useState(PAGE);
  const matching = runs.data
    ?.filter(({ run, plant, kind }) => `${run} ${plant} ${kind}`.includes(filter.trim().toLowerCase()))
    .sort((a, b) => b.created.localeCompare(a.created));
  const search = (
    <input
      type="search"
      aria-label="Filter the runs"
      placeholder="Run, plant or kind"
      value={filter}
      onInput={({ currentTarget }) => adjust({ filter: currentTarget.value })}
    />
  );
  return (
    <div class="page">
      <h1>Runs</h1>
      <Card title="Stored runs" aside={search}>
        <Loaded from={{ ...runs, data: matching }}>
          {(all) =>
            all.length === 0 ? (
              <Empty>{filter ? 'No run matches.' : 'No run is stored yet.'}</Empty>
            ) : (
              <>
                <Table columns={['Run', 'Plant', 'Kind', 'State', 'Stored', 'Length', 'Events', 'Download']}>
                  {all.slice(0, most).map((run) => (
                    <RunRow info={run} />
                  ))}
                </Table>
                {all.length > most && (
                  <footer>
                    <button onClick={() => setMost(most + PAGE)}>Show more</button>
                  </footer>
                )}
              </>
            )
          }
        </Loaded>
      </Card>
    </div>
  );
}

function RunRow({
  info: { run, plant, kind, state, created, t, events, parent, forkedAt },
}: {
  info: RunInfo;
}): VNode {
  return (
    <tr>
      <td class="mono">
        <a href={`/runs/${run}`}>{run}</a>
      </td>
      <td>{plant}</td>
      <td>
        {kind}
        {parent && (
          <>
            {' '}
            at {span(forkedAt ?? 0)} ·{' '}
            <a href={withQuery(`/runs/${run}/compare`, { with: parent })}>compare</a>
          </>
        )}
      </td>
      <td>
        <Status front={{ status: state, fault: state === 'failed' }} />
      </td>
      <td>{new Date(created).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}</td>
      <td>{span(t)}</td>
      <td>{grouped(events)}</td>
      <td class="downloads">
        {FORMATS.map((format) => (
          <a download href={withQuery(`/api/runs/${run}/export`, { format })}>
            {format}
          </a>
        ))}
      </td>
    </tr>
  );
}
