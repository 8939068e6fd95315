import { adjust, useParam } from '../address';
import { useMoment } from '../moment';
import { parseTimeParam, timeParam } from '../time';

const LEAST_SPAN_US = 1000;

export interface ShownSpan {
  readonly fromUs: number;
  readonly toUs: number;
}

/** The stretch of a stored run to which the timeline and the trends are zoomed. */
export function useShownSpan(): ShownSpan {
  const { endUs } = useMoment();
  const [fromUs = 0, toUs = endUs] = [parseTimeParam(useParam('from')), parseTimeParam(useParam('to'))];
  return fromUs < Math.min(toUs, endUs)
    ? { fromUs, toUs: Math.min(toUs, endUs) }
    : { fromUs: 0, toUs: endUs };
}

/** Shows a stretch of that length around an instant, moved as far as needed to lie inside the run. */
export function zoomTo(middleUs: number, lengthUs: number, endUs: number): void {
  if (lengthUs >= endUs) return adjust({ from: undefined, to: undefined });
  const wholeUs = Math.max(LEAST_SPAN_US, Math.round(lengthUs));
  const fromUs = Math.max(0, Math.min(endUs - wholeUs, Math.round(middleUs - wholeUs / 2)));
  adjust({ from: timeParam(fromUs), to: timeParam(fromUs + wholeUs) });
}

export function percentOf({ fromUs, toUs }: ShownSpan, us: number): string {
  return `${(100 * (us - fromUs)) / Math.max(1, toUs - fromUs)}%`;
}
