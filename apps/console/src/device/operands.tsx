import type { DeviceSheet, ShownOperand } from '@plctwin/analysis';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { adjust, useParams } from '../address';
import { command } from '../api';
import { useMoment } from '../moment';
import { hex } from '../names';
import { WhyLink } from '../run/why-link';
import { Card, Empty } from '../ui/card';
import { Entry } from '../ui/entry';
import { IconButton } from '../ui/icon';

const MAX_ROWS = 40;
const MAX_WATCHED = 32;

/** A CPU's inputs to toggle, its outputs and tags, and any other operands that the user names. */
export function Operands({ device, cpu }: { device: string; cpu: NonNullable<DeviceSheet['cpu']> }): VNode {
  const moment = useMoment();
  const trends = <a href={moment.link('trends', { device })}>Trends</a>;
  return (
    <div class="operand-cards wide">
      <OperandCard
        title="Inputs"
        device={device}
        operands={cpu.inputs}
        none="The program reads no input."
        settable
      />
      <OperandCard
        title="Outputs"
        device={device}
        operands={cpu.outputs}
        none="The program sets no output."
      />
      <OperandCard
        title="Tags"
        device={device}
        operands={cpu.tags}
        none="The plant file names no tags."
        aside={trends}
      />
      <Watch device={device} watched={cpu.watched} />
    </div>
  );
}

interface OperandCardProps {
  readonly title: string;
  readonly device: string;
  readonly operands: readonly ShownOperand[];
  readonly none: string;
  readonly settable?: boolean;
  readonly aside?: ComponentChildren;
}

function OperandCard({ title, device, operands, none, settable, aside }: OperandCardProps): VNode {
  const [filter, setFilter] = useState('');
  const matching = operands.filter(({ operand, name = '' }) =>
    `${operand} ${name}`.toLowerCase().includes(filter),
  );
  const search = operands.length > MAX_ROWS && (
    <input
      type="search"
      aria-label={`Filter the ${title.toLowerCase()}`}
      placeholder="Filter"
      onInput={({ currentTarget }) => setFilter(currentTarget.value.trim().toLowerCase())}
    />
  );
  return (
    <Card title={title} aside={search || aside}>
      {operands.length === 0 && <Empty>{none}</Empty>}
      <ul class="operands">
        {matching.slice(0, MAX_ROWS).map((shown) => (
          <OperandRow
            key={`${shown.operand} ${shown.name}`}
            device={device}
            shown={shown}
            settable={settable}
          />
        ))}
      </ul>
      {matching.length > MAX_ROWS && <Empty>{matching.length - MAX_ROWS} more; filter to find them.</Empty>}
    </Card>
  );
}

function Watch({ device, watched }: { device: string; watched: readonly (ShownOperand | null)[] }): VNode {
  const asked = useParams('watch');
  const remove = (operand: string): VNode => (
    <IconButton
      icon="close"
      label={`Stop watching ${operand}`}
      onClick={() => adjust({ watch: asked.filter((other) => other !== operand) })}
    />
  );
  return (
    <Card title="Watch">
      <ul class="operands">
        {asked.slice(0, watched.length).map((operand, at) =>
          watched[at] ? (
            <OperandRow key={operand} device={device} shown={watched[at]} settable>
              {remove(operand)}
            </OperandRow>
          ) : (
            <li key={operand}>
              <span class="name muted">{operand}: no such operand</span>
              {remove(operand)}
            </li>
          ),
        )}
      </ul>
      <footer>
        <Entry
          label="Operand to watch"
          placeholder="Operand, tag or symbol"
          action="Add"
          onEnter={(text) => adjust({ watch: [...new Set([...asked, text.trim()])].slice(-MAX_WATCHED) })}
        />
      </footer>
    </Card>
  );
}

function OperandRow(props: {
  device: string;
  shown: ShownOperand;
  settable?: boolean;
  children?: ComponentChildren;
}): VNode {
  const { device, shown, settable, children } = props;
  const { operand, name, bits, value } = shown;
  const canSet = useMoment().isLive && settable;
  const set = (next: number | string): Promise<boolean> => command(device, { set: { [operand]: next } });
  return (
    <li>
      <span class="name" title={name}>
        <code>{operand}</code> {name}
      </span>
      <WhyLink device={device} operand={operand}>
        {bits === 1 ? (
          <i class={value ? 'lamp green' : 'lamp'} />
        ) : (
          typeof value === 'number' && <small>{hex(value, bits > 8 ? 4 : 2)}H</small>
        )}
        <data aria-label={`${name ?? operand} is ${value}`}>{value ?? 'none'}</data>
      </WhyLink>
      {canSet && bits === 1 && (
        <button
          role="switch"
          aria-checked={value === 1}
          aria-label={`${operand} ${name ?? ''}`.trim()}
          onClick={() => void set(value ? 0 : 1)}
        />
      )}
      {canSet && bits > 1 && (
        <Entry
          label={`Set ${operand}`}
          placeholder="set"
          onEnter={(text) => set(text.trim() && Number.isFinite(Number(text)) ? Number(text) : text)}
        />
      )}
      {children}
    </li>
  );
}
