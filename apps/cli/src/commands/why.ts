import { parseTime, storyLines, why as tellWhy } from '@plctwin/analysis';
import { print, printable } from '../output';
import { withProgress } from '../progress';
import { withRun } from '../reexecuted';
import type { StoreOptions } from '../stored';

interface WhyOptions extends StoreOptions {
  readonly at: string;
  readonly depth?: number;
}

export function why(reference: string, operand: string, options: WhyOptions): Promise<void> {
  return withRun(reference, options, async (run) => {
    const t = parseTime(options.at, run);
    const story = await withProgress('seeking', (effort) => tellWhy(run, operand, t, options.depth, effort));
    await print(
      options.json
        ? story.causes.map((cause) => JSON.stringify(cause))
        : storyLines(run, story).map(printable),
    );
  });
}
