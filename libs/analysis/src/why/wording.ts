import { hexNumber } from '@plctwin/device-kit';
import type { NamedAccess } from '../answers';

const MAX_DECIDERS = 6;

export function operandText({ operand, symbol }: Pick<NamedAccess, 'operand' | 'symbol'>): string {
  return symbol === undefined ? operand : `${symbol} (${operand})`;
}

/** Large values are mostly codes or bit patterns, so they come in hex as well. */
export function valueText(value: number): string {
  return value > 0xff ? `${value} (${hexNumber(value, 4)})` : String(value);
}

export function changeText(write: NamedAccess): string {
  const { value, before = value } = write;
  const change =
    before === value
      ? `was given ${valueText(value)}`
      : `went from ${valueText(before)} to ${valueText(value)}`;
  return `${operandText(write)} ${change}`;
}

export function decidersText(deciders: readonly NamedAccess[]): string {
  if (deciders.length === 0) return '';
  const shown = deciders
    .slice(0, MAX_DECIDERS)
    .map((read) => `${operandText(read)} = ${valueText(read.value)}`);
  return `, with ${shown.join(', ')}${deciders.length > shown.length ? ` and ${deciders.length - shown.length} more` : ''}`;
}
