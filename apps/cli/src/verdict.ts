import { ExpectationEvent, formatDuration, plainValue, type Values } from '@plctwin/device-kit';
import { type Input, isEvent, type TwinEvent } from '@plctwin/kernel';
import { FAILED, type JsonOption, print, printable } from './output';

export interface Check {
  readonly device: string;
  /** "Q 32.1 is 1 at 4s" */
  readonly title: string;
  readonly line?: number;
  /** `skipped` until the run has reached it. */
  outcome: 'passed' | 'failed' | 'skipped';
  failure?: string;
}

/** A scenario's expectations, one for each operand, and how they came out. */
export class Verdict {
  readonly checks: Check[] = [];
  private readonly open = new Map<string, Check[]>();

  constructor(
    steps: readonly (Input & { line?: number })[],
    readonly file = 'scenario',
  ) {
    for (const { t, device, data, line } of steps) {
      for (const [operand, value] of Object.entries((data.expect ?? {}) as Values)) {
        const title = `${operand} is ${JSON.stringify(plainValue(value))} at ${formatDuration(t)}`;
        const check: Check = { device, title, line, outcome: 'skipped' };
        const key = keyOf(t, device, operand);
        this.checks.push(check);
        this.open.set(key, [...(this.open.get(key) ?? []), check]);
      }
    }
  }

  observe(events: readonly TwinEvent[]): void {
    for (const event of events) {
      if (!isEvent(event, ExpectationEvent)) continue;
      const check = this.open.get(keyOf(event.t, event.device, event.data.operand))?.shift();
      if (!check) continue;
      check.outcome = event.data.ok ? 'passed' : 'failed';
      if (!event.data.ok) check.failure = `it is ${JSON.stringify(event.data.actual)}`;
    }
  }

  count(outcome: Check['outcome']): number {
    return this.checks.filter((check) => check.outcome === outcome).length;
  }

  /** Nothing if the scenario expects nothing. */
  report(failuresOnly = false): string[] {
    const shown = this.checks.filter(({ outcome }) => !failuresOnly || outcome === 'failed');
    if (shown.length === 0) return [];
    const lines = shown.map(({ outcome, device, title, failure, line }) => {
      const place = line === undefined ? '' : ` (${this.file}:${line})`;
      const remark = { passed: '', failed: `, but ${failure}${place}`, skipped: ', but the run ended first' }[
        outcome
      ];
      return printable(
        `${{ passed: 'ok  ', failed: 'FAIL', skipped: 'skip' }[outcome]}  ${device}: ${title}${remark}`,
      );
    });
    const skipped = this.count('skipped');
    return [
      '',
      ...lines,
      `${this.count('passed')} passed, ${this.count('failed')} failed${skipped ? `, ${skipped} skipped` : ''}`,
    ];
  }
}

function keyOf(t: number, device: string, operand: string): string {
  return `${t} ${device} ${operand}`;
}

/** Prints the verdict, on stderr under --json, and sets the exit status. */
export async function announce(verdict: Verdict, { json }: JsonOption): Promise<void> {
  if (json) for (const line of verdict.report(true)) console.error(line);
  else await print(verdict.report());
  if (verdict.count('failed') > 0) process.exitCode = FAILED;
}
