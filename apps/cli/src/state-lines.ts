import type { DeviceState, NamedAccess, ScanStep } from '@plctwin/analysis';
import { hexNumber, type ViewTable } from '@plctwin/device-kit';
import { printable } from './output';

/** A device's view as text. */
export function stateLines({ device, type, view }: DeviceState): string[] {
  const { status, leds = [], displays = [], tables = [], screen } = view;
  const lit = leds.filter((led) => led.lit).map(({ name }) => name);
  return [
    '',
    `${device} (${type}): ${status}${lit.length > 0 ? `; lit: ${lit.join(', ')}` : ''}`,
    ...displays.map(({ name, text, meaning }) => `  ${name} shows "${text}": ${meaning}`),
    ...tables.filter(({ rows }) => rows.length > 0).flatMap(tableLines),
    ...(screen?.lines.map((line) => `  | ${line}`.trimEnd()) ?? []),
  ].map(printable);
}

/** A scan as the programmer's status display shows it. */
export function scanLines(steps: readonly ScanStep[]): string[] {
  const registers = Object.keys(steps.find((step) => step.registers)?.registers ?? {});
  const rows = steps.map(
    ({ block = '', address = '', depth = 0, text, reads, writes, registers: values }) => [
      block,
      address,
      ' '.repeat(depth) + text,
      ...registers.map((name) =>
        values && name !== 'RLO' ? hexNumber(values[name], 4) : (values?.[name] ?? ''),
      ),
      [...reads.map(accessText), ...writes.map(accessText)].join(', '),
    ],
  );
  return aligned([['block', 'at', 'statement', ...registers, 'operands'], ...rows]).map(printable);
}

function accessText({ operand, symbol, value, before }: NamedAccess): string {
  const name = symbol === undefined ? operand : `${symbol} (${operand})`;
  return before === undefined
    ? `${name} = ${value}`
    : `${name} := ${value}${before === value ? '' : ` (was ${before})`}`;
}

function tableLines({ title, columns, rows }: ViewTable): string[] {
  return [`  ${title}`, ...aligned([columns, ...rows]).map((line) => `    ${line}`)];
}

function aligned(rows: ViewTable['rows']): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, String(cell).length)));
  return rows.map((row) =>
    row
      .map((cell, at) => String(cell).padEnd(widths[at]))
      .join('  ')
      .trimEnd(),
  );
}
