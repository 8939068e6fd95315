import { BadInput, CODE_PAGES } from '@plctwin/device-kit';
import { VERSION } from '@plctwin/record';
import { Argument, Command, CommanderError, Option } from 'commander';
import { address, age, duration, list, repeated, speed, wholeNumber } from './options';
import { BAD_INPUT, printable, printProblems } from './output';

const TIMES = '90s, 03:12, 2026-01-05T03:12:00Z or end';

const program = new Command('plctwin')
  .description('A digital twin of Siemens S5 and Bosch CL400/CL500 controllers')
  .version(VERSION)
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

function command(usage: string, description: string): Command {
  return program.command(usage).description(description).option('--json', 'print only JSON Lines on stdout');
}

function storeCommand(usage: string, description: string): Command {
  return command(usage, description).option(
    '--data <folder>',
    'the data folder, unless DATABASE_URL is set (default: .plctwin)',
  );
}

function withFilters(reader: Command): Command {
  return reader
    .option('--device <name>', 'only of these devices', list)
    .option('--type <type>', 'only events of these types', list)
    .option('--faults', 'only faults')
    .option('--from <time>', `from this instant: ${TIMES}`)
    .option('--to <time>', 'up to and including this instant');
}

/** Lets a command's first argument be a bundle as well as a run. Its options are the last that it takes. */
function orBundle(action: Parameters<Command['action']>[0]): Parameters<Command['action']>[0] {
  return async function (reference: string, ...rest: unknown[]) {
    const { onRunOrBundle } = await import('./bundle-store');
    await onRunOrBundle(reference, this.opts(), async (run, options) =>
      action.call(this, run, ...rest.slice(0, -2), options),
    );
  };
}

// Each command's code is loaded when it is called, so that `check` does not wait for a database driver.

command('check <plant>', 'read a plant and all that it names, and report every problem')
  .option('--scenario <file>', 'check this scenario too')
  .action(async (plant, options) => (await import('./commands/check')).check(plant, options));

command('blocks <file...>', 'list the blocks of a STEP 5 project, of listings or of a folder')
  .option('--listing', 'print them as a listing that loads again')
  .option('--symbols <file>', 'the symbol file that the listings use')
  .addOption(
    new Option('--mnemonics <language>', 'where the listings do not show it').choices(['english', 'german']),
  )
  .addOption(new Option('--code-page <name>', 'of files that are not Unicode').choices(CODE_PAGES))
  .action(async (files, options) => (await import('./commands/blocks')).blocks(files, options));

command('init <folder>', 'write a first plant file for the STEP 5 project in a folder')
  .option('--out <file>', 'where to write it (default: plant.yaml in the folder)')
  .option('--force', 'replace a file that is there')
  .action(async (folder, options) => (await import('./commands/init')).init(folder, options));

storeCommand('run <plant>', 'run a plant in one process, flat out')
  .option('--store', 'store the run, as up would')
  .option('--scenario <file>', 'timed inputs and expectations')
  .option('--until <time>', 'the last instant to run', duration)
  .option('--junit <file>', 'write the expectations as JUnit XML')
  .option('--verbose', 'show every event, decoded')
  .action(async (plant, options) => (await import('./commands/run')).run(plant, options));

storeCommand(
  'up [plant]',
  'run a plant as separate services, and store the run; without a plant, the example',
)
  .option('--scenario <file>', 'timed inputs and expectations')
  .option('--until <time>', 'stop once this instant is stored', duration)
  .option('--speed <multiple>', 'a multiple of real time, or max', speed, 1)
  .option('--resume', 'carry on with the latest live run')
  .addOption(new Option('--run <id>', 'carry on with this one').implies({ resume: true }))
  .option('--shards <count>', 'processes for each service', wholeNumber(1, 16), 1)
  .option(
    '--http <address>',
    'where the console and the API listen (default: 127.0.0.1:8080 if free)',
    address,
  )
  .option('--verbose', 'show every event, decoded')
  .option('--quiet', 'show no events')
  .action(async (plant, options) => (await import('./commands/up')).up(plant, options));

storeCommand('runs', 'list the stored runs').action(async (options) =>
  (await import('./commands/runs')).runs(options),
);

withFilters(
  storeCommand('events <run>', 'show the events of a stored run; <run> is an id, "latest" or a bundle'),
)
  .option('--text <text>', 'only those whose decoded line holds this')
  .option('--limit <count>', 'only the first so many', wholeNumber(1, 1e12))
  .addOption(
    new Option('--last <count>', 'only the last so many')
      .argParser(wholeNumber(1, 100_000))
      .conflicts('limit'),
  )
  .addOption(new Option('--follow', 'go on with those that are stored next').conflicts('last'))
  .addOption(
    new Option(
      '--when <condition>',
      'the moments at which a condition on tags became true: "jam and level < 20"',
    ).conflicts(['type', 'faults', 'text', 'last', 'follow']),
  )
  .action(orBundle(async (run, options) => (await import('./commands/events')).events(run, options)));

storeCommand('replay <run>', 'run a stored run again and compare it with the record, or show it at a time')
  .option('--at <time>', `show the state at this instant: ${TIMES}`)
  .option('--read <device:operand>', 'only this operand, symbol or tag; may be repeated', repeated)
  .option('--device <name>', 'only these devices', list)
  .option('--trace', "each CPU's last scan, statement by statement")
  .addOption(
    new Option('--publish', 'play the record onto NATS instead, under replay.<plant>').conflicts([
      'at',
      'read',
      'trace',
    ]),
  )
  .option('--speed <multiple>', 'with --publish: a multiple of real time, or max (default: 1)', speed)
  .option('--type <type>', 'with --publish: only events of these types', list)
  .option('--from <time>', 'with --publish: from this instant')
  .option('--to <time>', 'with --publish: up to and including this instant')
  .action(
    orBundle(async (run, options) => {
      if (options.publish) return (await import('./commands/publish')).publish(run, options);
      const stray = ['speed', 'type', 'from', 'to'].find((name) => name in options);
      if (stray) throw new BadInput(`--${stray} goes with --publish`);
      return (await import('./commands/replay')).replay(run, options);
    }),
  );

storeCommand('why <run> <device:operand>', "tell an operand's last change, and what led to it")
  .option('--at <time>', `look back from this instant: ${TIMES}`, 'end')
  .option('--depth <steps>', 'how many steps to go back at most', wholeNumber(1, 1_000_000))
  .action(
    orBundle(async (run, operand, options) => (await import('./commands/why')).why(run, operand, options)),
  );

storeCommand('fork <run>', 'store a what-if: the same run, with something different from a time on')
  .requiredOption('--at <time>', `the first instant that may differ: ${TIMES}`)
  .option('--scenario <file>', 'steps and expectations to add')
  .option('--without <device[:seq]>', "leave out a device's recorded inputs, or one of them", list)
  .option('--plant <file>', 'the plant with a corrected program')
  .option('--until <time>', "the last instant to run (default: the scenario's, or the run's)")
  .action(async (run, options) => (await import('./commands/fork')).fork(run, options));

storeCommand('diff <run> <other>', 'show where two runs first part, and which tags end differently').action(
  async (run, other, options) => (await import('./commands/diff')).diff(run, other, options),
);

storeCommand('migrate', "bring the store's schema up to date").action(async (options) =>
  (await import('./commands/migrate')).migrate(options),
);

withFilters(
  storeCommand(
    'export <run>',
    'write a stored run for Wireshark, a spreadsheet, a waveform viewer, another site or run',
  ),
)
  .addOption(
    new Option('--format <format>', "(default: by the file's extension)").choices([
      'pcapng',
      'csv',
      'vcd',
      'bundle',
      'scenario',
    ]),
  )
  .requiredOption('--out <file>', 'the file to write, or - for stdout')
  .action(orBundle(async (run, options) => (await import('./commands/export')).exportCommand(run, options)));

storeCommand('import <file>', 'add the run of a bundle to the store')
  .option('--as <id>', 'under another id')
  .option('--max-gib <size>', 'the most that it may unpack to (default: 32)', wholeNumber(1, 100_000))
  .action(async (file, options) => (await import('./commands/import')).importCommand(file, options));

storeCommand('audit <run>', 'check a run against its hash chain, and list who sent which command')
  .option('--head <digest|file>', 'also against a head digest, or the saved output of audit --json')
  .action(orBundle(async (run, options) => (await import('./commands/audit')).auditCommand(run, options)));

storeCommand('prune [run...]', 'archive or drop whole runs, and keep a record of that')
  .option('--older-than <age>', 'those that were last written to this long ago, as in 30d', age)
  .option('--keep <count>', "spare this many of each plant's newest runs", wholeNumber(0, 1e9))
  .option('--plant <name>', 'only those of this plant')
  .option('--archive <folder>', 'write each as a bundle there first')
  .addOption(new Option('--drop', 'keep no archive').conflicts('archive'))
  .option('--dry-run', 'only list them')
  .addOption(
    new Option('--log', 'list what has been removed').conflicts([
      'olderThan',
      'keep',
      'plant',
      'archive',
      'drop',
    ]),
  )
  .action(async (runs, options) => (await import('./commands/prune')).prune(runs, options));

command('schema', 'print the JSON Schema of plant files, or the list of event types')
  .addArgument(new Argument('[what]').choices(['plant', 'events']).default('plant'))
  .action(async (what, options) => (await import('./commands/schema')).schema(what, options));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  } else if (error instanceof BadInput) {
    if (error.problems.length > 0) printProblems(error.problems);
    else console.error(`error: ${printable(error.message)}`);
    process.exitCode = BAD_INPUT;
  } else {
    throw error;
  }
}
