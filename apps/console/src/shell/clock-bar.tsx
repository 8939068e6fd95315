import type { VNode } from 'preact';
import { attempt } from '../api';
import { useMoment } from '../moment';
import { counted } from '../names';
import { isDisconnected, pulse, record } from '../pulse';
import { calendarDate, span } from '../time';
import { scanUsHere } from '../topology';
import { Icon } from '../ui/icon';

const SPEEDS = [0.01, 0.1, 0.5, 1, 2, 5, 10, 100];

/** The live run's time, and its pace. */
export function ClockBar(): VNode {
  const moment = useMoment();
  const clock = pulse.use()?.clock;
  const isAway = isDisconnected.use() || !clock;
  const { paused = false, speed = 1 } = clock ?? {};
  const change = (body: object): void => void attempt('/api/clock', body);
  const speeds = [...new Set([...SPEEDS, speed])].filter((one) => one !== 'max').sort((a, b) => a - b);
  const state = isAway ? 'Offline' : paused ? 'Paused' : 'Live';
  return (
    <section class="time-bar" aria-label="Clock">
      <div class="row">
        <span class={`mode ${state.toLowerCase()}`}>{state}</span>
        <ClockFace />
        <button class="pause" disabled={isAway} onClick={() => change({ paused: !paused })}>
          <Icon name={paused ? 'play' : 'pause'} />
          {paused ? 'Resume' : 'Pause'}
        </button>
        <button disabled={isAway} onClick={() => change({ step: `${scanUsHere(moment.topology)}us` })}>
          <Icon name="step" />
          Single scan
        </button>
        <label>
          Speed
          <select
            disabled={isAway}
            value={String(speed)}
            onChange={({ currentTarget: { value } }) =>
              change({ speed: value === 'max' ? value : Number(value) })
            }
          >
            {speeds.map((one) => (
              <option value={String(one)}>{one}×</option>
            ))}
            <option value="max">flat out</option>
          </select>
        </label>
        <span class="spacer" />
        <span class="muted">{counted(record.use()?.events ?? 0, 'event')}</span>
        <a class="button" href={moment.linkAt(moment.atUs)}>
          <Icon name="history" />
          Look back
        </a>
      </div>
    </section>
  );
}

export function ClockFace(): VNode {
  const moment = useMoment();
  const { atUs, topology } = moment;
  return (
    <span class="clock-face">
      <time role="timer">{moment.clock(atUs)}</time>
      <small>
        {calendarDate(topology.localStartMs, atUs)}
        <br />t = {span(atUs)}
      </small>
    </span>
  );
}
