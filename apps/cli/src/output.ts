import { once } from 'node:events';
import { formatProblem, printable, type Problem } from '@plctwin/device-kit';

export { eventJson } from '@plctwin/record';
export { printable };

export interface JsonOption {
  readonly json?: boolean;
}

/** Exit statuses. */
export const FAILED = 1;
export const BAD_INPUT = 2;

let hasReaderLeft = false;
let whenReaderLeaves = (): void => process.exit();

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  hasReaderLeft = true;
  whenReaderLeaves();
});

/** A command whose output is no longer read, as behind `| head`, ends at once unless it has something better to do. */
export function onReaderLeaving(stop: () => void): void {
  whenReaderLeaves = stop;
}

/** Writes lines to stdout, and waits for a slow reader instead of gathering them in memory. */
export async function print(lines: readonly string[]): Promise<void> {
  if (lines.length === 0 || hasReaderLeft) return;
  if (!process.stdout.write(`${lines.join('\n')}\n`))
    await once(process.stdout, 'drain').catch(() => undefined);
}

/** One result: the record under --json, and otherwise the text. */
export function printResult({ json }: JsonOption, record: object, text: string): Promise<void> {
  return print([json ? JSON.stringify(record) : text]);
}

export function printProblems(problems: readonly Problem[]): void {
  for (const problem of problems) console.error(printable(formatProblem(problem)));
}

export function seconds(t: number): string {
  return `${(t / 1e6).toFixed(6).padStart(12)} s`;
}
