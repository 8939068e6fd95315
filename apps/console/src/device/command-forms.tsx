import type { Verb } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { command } from '../api';
import { notify } from '../shell/notices';
import { Card } from '../ui/card';
import { Entry } from '../ui/entry';

const ENDINGS = { 'text + CR': '\r', 'text + CR LF': '\r\n', text: '' };

/** For all that has no button: bytes to send, and any step of a scenario file. */
export function CommandForms({ device, verbs }: { device: string; verbs: readonly Verb[] }): VNode {
  const send = (typed: string, form: FormData): Promise<boolean> => {
    const as = form.get('as') as keyof typeof ENDINGS | 'hex';
    return command(device, { send: as === 'hex' ? { hex: typed } : { text: typed + ENDINGS[as] } });
  };
  const step = (typed: string): Promise<boolean> | boolean => {
    try {
      return command(device, JSON.parse(typed) as object);
    } catch (error) {
      notify(`The command is not JSON: ${(error as Error).message}`);
      return false;
    }
  };
  const example = verbs.find(({ choices }) => choices);
  return (
    <Card title="Command">
      <div class="forms">
        {verbs.some(({ name }) => name === 'send') && (
          <Entry label="Characters to send" action="Send" onEnter={send}>
            <select name="as" aria-label="Send as">
              {[...Object.keys(ENDINGS), 'hex'].map((as) => (
                <option>{as}</option>
              ))}
            </select>
          </Entry>
        )}
        <Entry
          label="A step as JSON"
          placeholder={example && `{"${example.name}": "${example.choices?.[0]}"}`}
          action="Do it"
          onEnter={step}
        />
        <p class="muted">
          Any step of a scenario file, as JSON. This device takes{' '}
          {verbs.map(({ name, description }, at) => (
            <>
              {at > 0 && ', '}
              <code title={description}>{name}</code>
            </>
          ))}
          .
        </p>
      </div>
    </Card>
  );
}
