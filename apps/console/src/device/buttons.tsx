import type { Verb } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { command } from '../api';
import { capitalised } from '../names';

const DURATIONS = ['500ms', '2s', '10s', '1min'];

/** A button for each position of the device's switches and for each fault that it can have. */
export function Buttons({ device, verbs }: { device: string; verbs: readonly Verb[] }): VNode {
  const [duration, setDuration] = useState('');
  const verb = (wanted: string): Verb | undefined => verbs.find(({ name }) => name === wanted);
  const group = (name: string, more: (choice: string) => object = () => ({})): VNode | undefined =>
    verb(name)?.choices && (
      <span class="group" role="group" aria-label={capitalised(name)}>
        <span>{name}</span>
        {verb(name)?.choices?.map((choice) => (
          <button onClick={() => void command(device, { [name]: choice, ...more(choice) })}>
            {choice === 'run' || choice === 'stop'
              ? choice.toUpperCase()
              : capitalised(choice.replace('-', ' '))}
          </button>
        ))}
      </span>
    );
  return (
    <div class="buttons">
      {group('switch')}
      {group('fault', (choice) => (duration && choice !== 'clear' ? { for: duration } : {}))}
      {verb('fault') && verb('for') && (
        <select
          aria-label="How long a fault lasts"
          onChange={({ currentTarget }) => setDuration(currentTarget.value)}
        >
          <option value="">until cleared</option>
          {DURATIONS.map((one) => (
            <option value={one}>for {one}</option>
          ))}
        </select>
      )}
    </div>
  );
}
