import { MS } from '@plctwin/kernel';
import type { Story } from '../answers';
import { type Calendar, describeTime, wallClock } from '../times';
import { operandText, valueText } from './wording';

/** A story as text. Each numbered step led to the one above it, unless it names another. */
export function storyLines(run: Pick<Calendar, 'plant'>, story: Story): string[] {
  const { device, t, value, causes } = story;
  const today = wallClock(run, t).slice(0, 'yyyy-mm-dd '.length);
  const clocks = causes.map((cause) => wallClock(run, cause.t - (cause.t % MS)).replace(today, ''));
  const widest = (texts: readonly string[]): number => Math.max(...texts.map(({ length }) => length));
  const [clockWidth, deviceWidth] = [widest(clocks), widest(causes.map((cause) => cause.device))];
  return [
    `${device}: ${operandText(story)} is ${valueText(Number(value))} at ${describeTime(run, t)}.`,
    '',
    ...causes.map(({ id, effect, device: where, text }, index) => {
      const aside = effect === null || effect === id - 1 ? '' : `also behind ${effect}: `;
      return `${String(id).padStart(2)}  ${clocks[index].padEnd(clockWidth)}  ${where.padEnd(deviceWidth)}  ${aside}${text}`;
    }),
  ];
}
