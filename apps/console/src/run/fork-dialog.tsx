import type { EventPage, RunInfo } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { go, withQuery } from '../address';
import { post } from '../api';
import { useMoment } from '../moment';
import { timeParam } from '../time';
import { cpusOf } from '../topology';
import { Empty, Loaded } from '../ui/card';
import { FormDialog } from '../ui/dialog';
import { useFetched } from '../use-fetched';

const MAX_INPUTS_OFFERED = 100;

export function ForkDialog({ atUs, onClose }: { atUs: number; onClose: () => void }): VNode {
  const moment = useMoment();
  const inputs = useFetched<EventPage>(
    moment.api('events', { type: 'input', from: atUs, limit: MAX_INPUTS_OFFERED }),
  );
  const cpu = cpusOf(moment.topology.cells).at(0)?.name ?? 'press';
  const fork = async (form: FormData): Promise<void> => {
    const [scenario, until] = ['scenario', 'until'].map((key) => String(form.get(key)).trim() || undefined);
    const body = { at: timeParam(atUs), scenario, until, without: form.getAll('without') };
    const { run } = await post<RunInfo>(moment.api('fork'), body);
    go(withQuery(`/runs/${run}/compare`, { with: moment.run }));
  };
  return (
    <FormDialog
      title={`Fork at ${moment.clock(atUs)}`}
      action="Run the fork"
      onSubmit={fork}
      onClose={onClose}
    >
      <p>What if? The fork is a new run that is the same up to here, and then takes your changes.</p>
      <fieldset>
        <legend>Leave out these inputs</legend>
        <Loaded from={inputs}>
          {({ events }) =>
            events.length === 0 ? (
              <Empty>Nothing came from outside after this instant.</Empty>
            ) : (
              events.map(({ t, device, seq, text }) => (
                <label>
                  <input type="checkbox" name="without" value={`${device}:${seq}`} />
                  <time>{moment.clock(t)}</time> <b>{device}</b> <span>{text}</span>
                </label>
              ))
            )
          }
        </Loaded>
      </fieldset>
      <label class="field">
        Add steps, as in a scenario file
        <textarea
          name="scenario"
          rows={3}
          spellcheck={false}
          placeholder={`steps:\n  - { at: ${timeParam(atUs)}, device: ${cpu}, switch: stop }`}
        />
      </label>
      <label class="field">
        Run until
        <input name="until" placeholder="the end of this run" autocomplete="off" />
      </label>
    </FormDialog>
  );
}
