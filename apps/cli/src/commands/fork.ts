import { describeTime, fork as forkRun, parseTime, plantAt, runInfo } from '@plctwin/analysis';
import { loadScenario, readSourceFile } from '@plctwin/plant';
import { printProblems, printResult } from '../output';
import { readPlantFiles } from '../plant-files';
import { withProgress } from '../progress';
import { withRun } from '../reexecuted';
import type { StoreOptions } from '../stored';
import { announce, Verdict } from '../verdict';

interface ForkOptions extends StoreOptions {
  readonly at: string;
  readonly until?: string;
  readonly scenario?: string;
  readonly plant?: string;
  readonly without?: string[];
}

export function fork(reference: string, options: ForkOptions): Promise<void> {
  const plant = options.plant === undefined ? undefined : readPlantFiles(options.plant).plant;
  const file = options.scenario === undefined ? undefined : readSourceFile(options.scenario);
  return withRun(reference, options, async (parent) => {
    const atUs = parseTime(options.at, parent);
    const untilUs = options.until === undefined ? undefined : parseTime(options.until, parent);
    const scenario = file && loadScenario(file, plant ?? plantAt(parent, Infinity));
    printProblems(scenario?.warnings ?? []);
    const verdict = new Verdict(scenario?.steps ?? [], scenario?.file);
    const whatIf = { atUs, untilUs, scenario, plant, without: options.without };
    const id = await withProgress('forking', (effort) =>
      forkRun(parent, whatIf, effort, (events) => verdict.observe(events)),
    );
    const info = runInfo(await parent.store.runs.find(id));
    const text = `Run ${id} is a fork of ${parent.summary.id} from ${describeTime(parent, atUs)}: ${info.events} events.`;
    await printResult(options, { type: 'forked', ...info }, text);
    await announce(verdict, options);
  });
}
