import type { VNode } from 'preact';
import { useMoment } from '../moment';
import { scanUsHere } from '../topology';
import type { ShownSpan } from './shown-span';

const STEPS_BY_ARROW = 200;
const DIRECTIONS: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
};

interface SliderProps {
  readonly label: string;
  readonly span: ShownSpan;
  readonly us: number;
  readonly onMove: (us: number) => void;
}

/** An arrow key moves it a little, and with Shift by one scan. */
export function TimeSlider({ label, span: { fromUs, toUs }, us, onMove }: SliderProps): VNode {
  const moment = useMoment();
  const nudge = (event: KeyboardEvent): void => {
    const direction = DIRECTIONS[event.key] as number | undefined;
    if (direction === undefined) return;
    event.preventDefault();
    const stepUs = event.shiftKey ? scanUsHere(moment.topology) : Math.ceil((toUs - fromUs) / STEPS_BY_ARROW);
    onMove(Math.max(fromUs, Math.min(toUs, us + direction * stepUs)));
  };
  return (
    <input
      type="range"
      aria-label={label}
      aria-valuetext={moment.clock(us)}
      min={fromUs}
      max={toUs}
      value={us}
      onKeyDown={nudge}
      onInput={({ currentTarget }) => onMove(currentTarget.valueAsNumber)}
    />
  );
}
