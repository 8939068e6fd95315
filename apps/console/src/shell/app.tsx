import type { RunDetails, Topology } from '@plctwin/analysis';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { address, useParam } from '../address';
import { DevicePage } from '../device/device-page';
import { PlantPage } from '../diagram/plant-page';
import { EventsPage } from '../events/events-page';
import { Moment, MomentContext } from '../moment';
import { pulse, record } from '../pulse';
import { ComparePage } from '../run/compare-page';
import { RunsPage } from '../run/runs-page';
import { Timeline } from '../run/timeline';
import { WhyPanel } from '../run/why-panel';
import { parseTimeParam } from '../time';
import { TrendsPage } from '../trends/trends-page';
import { Loaded } from '../ui/card';
import { useFetched } from '../use-fetched';
import { ClockBar } from './clock-bar';
import { ConnectionBanner } from './connection';
import { Notice } from './notices';
import { TopBar } from './top-bar';

export function App(): VNode {
  const path = address.use().pathname.replace(/\/$/, '');
  if (path === '/runs') {
    return (
      <Frame page="runs">
        <RunsPage />
      </Frame>
    );
  }
  const [, run, page = ''] = /^(?:\/runs\/([^/]+))?(?:\/(.*))?$/.exec(path) ?? [];
  return run === undefined ? <LiveRun page={page} /> : <StoredRun run={run} page={page} />;
}

function LiveRun({ page }: { page: string }): VNode {
  const latest = pulse.use();
  const run = latest?.run;
  const { endUs = 0, events = 0 } = record.use() ?? {};
  const plant = useFetched<Topology>(run && `/api/runs/${run}/console/plant`);
  const moment =
    run !== undefined && plant.data
      ? new Moment(run, plant.data, endUs, undefined, `${endUs} ${events}`)
      : undefined;
  return (
    <Frame page={page} moment={moment} bar={<ClockBar />}>
      <Loaded
        from={plant}
        waiting={latest && !run ? 'No run has begun yet. It will appear here.' : undefined}
      >
        {() => <Page page={page} />}
      </Loaded>
    </Frame>
  );
}

function StoredRun({ run, page }: { run: string; page: string }): VNode {
  const chosenUs = parseTimeParam(useParam('at'));
  // A run that is still growing is shown as far as it had come, so that the timeline stands still under the pointer.
  const details = useFetched<RunDetails>(`/api/runs/${run}`);
  const { data } = details;
  const plant = useFetched<Topology>(data && `/api/runs/${data.run}/console/plant`);
  const moment =
    data && plant.data && new Moment(data.run, plant.data, data.t, Math.min(chosenUs ?? data.t, data.t));
  return (
    <Frame page={page} moment={moment} bar={data && <Timeline details={data} />}>
      <Loaded from={data ? plant : { error: details.error }}>{() => <Page page={page} />}</Loaded>
    </Frame>
  );
}

function Page({ page }: { page: string }): VNode {
  if (page.startsWith('devices/')) return <DevicePage key={page} name={page.slice('devices/'.length)} />;
  if (page === 'events') return <EventsPage />;
  if (page === 'trends') return <TrendsPage />;
  return page === 'compare' ? <ComparePage /> : <PlantPage />;
}

interface FrameProps {
  readonly page: string;
  readonly moment?: Moment;
  /** The controls for time. */
  readonly bar?: ComponentChildren;
  readonly children: ComponentChildren;
}

function Frame({ page, moment, bar, children }: FrameProps): VNode {
  const title = [page.replace('devices/', ''), moment?.topology.plant, 'plctwin'].filter(Boolean).join(' · ');
  useEffect(() => void (document.title = title), [title]);
  return (
    <MomentContext.Provider value={moment}>
      <TopBar moment={moment} page={page} />
      <ConnectionBanner isLive={moment?.isLive ?? false} />
      {moment && bar}
      <div class="stage">
        <main tabIndex={-1}>{children}</main>
        {moment && <WhyPanel />}
      </div>
      <Notice />
    </MomentContext.Provider>
  );
}
