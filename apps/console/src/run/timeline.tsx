import type { EventPage, Fronts, RunDetails, Timeline as Marks } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { address, adjust, useParam, withQuery } from '../address';
import { request } from '../api';
import { type Moment, useMoment } from '../moment';
import { counted } from '../names';
import { pulse } from '../pulse';
import { ClockFace } from '../shell/clock-bar';
import { notify } from '../shell/notices';
import { parseTimeParam, span, timeParam } from '../time';
import { scanUsHere } from '../topology';
import { Entry } from '../ui/entry';
import { Icon, IconButton } from '../ui/icon';
import { useFetched } from '../use-fetched';
import { ForkDialog } from './fork-dialog';
import { percentOf, type ShownSpan, useShownSpan, zoomTo } from './shown-span';
import { TimeSlider } from './time-slider';

const BUCKETS = 160;
const ZOOM = 4;
const MARKS_REST_MS = 500;

/** A stored run's time: where the pages stand in it, and where its faults and commands lie. */
export function Timeline({ details }: { details: RunDetails }): VNode {
  const moment = useMoment();
  const shown = useShownSpan();
  const { atUs, endUs } = moment;
  const lengthUs = shown.toUs - shown.fromUs;
  const [forkUs, setForkUs] = useState<number>();
  const written = useParam('at');
  const moveTo = (us: number): void => {
    adjust({ at: timeParam(Math.max(0, Math.min(endUs, us))) });
    if (us < shown.fromUs || us > shown.toUs) zoomTo(us, lengthUs, endUs);
  };
  const goTo = (text: string): Promise<boolean> => seek(readTime(moment, text), moveTo);
  // `latest` and the end of a growing run are pinned down, so that the address shows the same to anyone later.
  useEffect(() => {
    const path = address.value.pathname.replace(/^\/runs\/latest/, `/runs/${details.run}`);
    adjust({ at: written ?? timeParam(atUs) }, path);
    if (written !== undefined && parseTimeParam(written) === undefined) void goTo(written);
  }, [written === undefined, parseTimeParam(written) === undefined]);
  const scan = (direction: number) => () => moveTo(atUs + direction * scanUsHere(moment.topology));
  const mark = (direction: 1 | -1) => () => void seek(nearestMark(moment, direction), moveTo);
  const livePage = address.value.pathname.replace(/^\/runs\/[^/]+(\/compare)?/, '') || '/';
  return (
    <section class="time-bar stored" aria-label="Timeline">
      <div class="row">
        <span class="mode" title={`Run ${details.run}`}>
          {details.kind === 'fork' ? 'Fork' : 'Stored'}
        </span>
        <ClockFace />
        <Stepper what="scan" onBack={scan(-1)} onForward={scan(1)} />
        <Stepper what="mark" onBack={mark(-1)} onForward={mark(1)} />
        <span class="group">
          <IconButton
            icon="minus"
            label="Zoom out"
            disabled={lengthUs >= endUs}
            onClick={() => zoomTo(atUs, lengthUs * ZOOM, endUs)}
          />
          <span>zoom</span>
          <IconButton icon="plus" label="Zoom in" onClick={() => zoomTo(atUs, lengthUs / ZOOM, endUs)} />
        </span>
        <Entry label="Go to a time" placeholder="Go to 90s or 06:12" onEnter={goTo} />
        <span class="spacer" />
        <button onClick={() => setForkUs(atUs)}>
          <Icon name="fork" />
          Fork from here
        </button>
        {pulse.use()?.run === details.run && (
          <a class="button" href={withQuery(livePage, { tab: address.value.searchParams.getAll('tab') })}>
            Back to live
          </a>
        )}
      </div>
      <Track shown={shown} details={details} onMove={moveTo} />
      {forkUs !== undefined && <ForkDialog atUs={forkUs} onClose={() => setForkUs(undefined)} />}
    </section>
  );
}

function Stepper({
  what,
  onBack,
  onForward,
}: {
  what: string;
  onBack: () => void;
  onForward: () => void;
}): VNode {
  return (
    <span class="group">
      <IconButton icon="back" label={`Previous ${what}`} onClick={onBack} />
      <span>{what}</span>
      <IconButton icon="forward" label={`Next ${what}`} onClick={onForward} />
    </span>
  );
}

function Track({
  shown,
  details,
  onMove,
}: {
  shown: ShownSpan;
  details: RunDetails;
  onMove: (us: number) => void;
}): VNode {
  const moment = useMoment();
  const { fromUs, toUs } = shown;
  const { data } = useFetched<Marks>(moment.api('marks', { buckets: BUCKETS }), {
    moving: { from: fromUs, to: toUs },
    restMs: MARKS_REST_MS,
  });
  const marks = data?.marks.filter(({ first: { t } }) => t >= fromUs && t <= toUs) ?? [];
  return (
    <>
      <div class="track">
        {marks.map(({ kind, count, first: { t, device, text } }) => (
          <button
            class={`mark ${kind}`}
            tabIndex={-1}
            style={{ left: percentOf(shown, t) }}
            title={`${moment.clock(t)} ${device}: ${text}${count > 1 ? ` (and ${count - 1} more)` : ''}`}
            onClick={() => onMove(t)}
          />
        ))}
        <TimeSlider label="Time" span={shown} us={moment.atUs} onMove={onMove} />
      </div>
      <div class="scale">
        <time>{moment.clock(fromUs)}</time>
        <span>
          run {details.run}
          {details.parent && (
            <>
              , forked from <a href={`/runs/${details.parent}`}>{details.parent}</a>
            </>
          )}{' '}
          · {counted(details.events, 'event')} in {span(moment.endUs)} <i class="mark fault" /> fault{' '}
          <i class="mark command" /> command
        </span>
        <time>{moment.clock(toUs)}</time>
      </div>
    </>
  );
}

/** Moves to a time that the gateway has to find, unless the user has moved on by then. */
async function seek(finding: Promise<number>, moveTo: (us: number) => void): Promise<boolean> {
  const from = address.value.searchParams.get('at');
  try {
    const us = await finding;
    if (address.value.searchParams.get('at') === from) moveTo(us);
    return true;
  } catch (error) {
    notify((error as Error).message);
    return false;
  }
}

/** The gateway knows every way to write a time. */
async function readTime(moment: Moment, at: string): Promise<number> {
  return (await request<Fronts>(moment.api('console/fronts', { at }))).t;
}

async function nearestMark(moment: Moment, direction: 1 | -1): Promise<number> {
  const beyondUs = moment.atUs + direction;
  const range = direction > 0 ? { from: beyondUs } : { to: beyondUs, order: 'newest' };
  const kinds = beyondUs < 0 || beyondUs > moment.endUs ? [] : [{ faults: true }, { type: 'input' }];
  const pages = await Promise.all(
    kinds.map((kind) => request<EventPage>(moment.api('events', { ...range, ...kind, limit: 50 }))),
  );
  const times = pages.flatMap(({ events }) =>
    events.filter(({ fault, data }) => fault || !('expect' in data)).map(({ t }) => t),
  );
  if (times.length === 0)
    throw new Error(`There is no ${direction > 0 ? 'later' : 'earlier'} fault or command.`);
  return direction > 0 ? Math.min(...times) : Math.max(...times);
}
