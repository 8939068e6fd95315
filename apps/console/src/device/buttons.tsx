import type { Cable, Unit, Verb } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { command } from '../api';
import { capitalised } from '../names';

const DURATIONS = ['500ms', '2s', '10s', '1min'];

/** A button for each position of the device's switches and for each fault that it can have. */
export function Buttons({ part, verbs }: { part: Unit | Cable; verbs: readonly Verb[] }): VNode {
  const [details, setDetails] = useState<Record<string, string | undefined>>({});
  const verb = (wanted: string): Verb | undefined => verbs.find(({ name }) => name === wanted);
  const press = (name: string, choice: string): void =>
    void command(part.name, { [name]: choice, ...(name === 'fault' && choice !== 'clear' && details) });
  const group = (name: string): VNode | undefined =>
    verb(name)?.choices && (
      <span class="group" role="group" aria-label={capitalised(name)}>
        <span>{name}</span>
        {verb(name)?.choices?.map((choice) => (
          <button onClick={() => press(name, choice)}>
            {choice === 'run' || choice === 'stop'
              ? choice.toUpperCase()
              : capitalised(choice.replace('-', ' '))}
          </button>
        ))}
      </span>
    );
  const detail = (
    name: string,
    label: string,
    usual: string,
    choices: readonly string[],
  ): VNode | undefined =>
    verb('fault') &&
    verb(name) && (
      <select
        aria-label={label}
        onChange={({ currentTarget }) => setDetails({ ...details, [name]: currentTarget.value || undefined })}
      >
        <option value="">{usual}</option>
        {(verb(name)?.choices ?? choices).map((choice) => (
          <option value={choice}>
            {name} {choice}
          </option>
        ))}
      </select>
    );
  return (
    <div class="buttons">
      {group('switch')}
      {group('fault')}
      {detail('from', 'Whose characters a fault hits', 'both ways', [])}
      {detail(
        'station',
        'Which station a fault hits',
        'all stations',
        'ends' in part ? part.ends.map(({ plug }) => plug) : [],
      )}
      {detail('for', 'How long a fault lasts', 'until cleared', DURATIONS)}
    </div>
  );
}
