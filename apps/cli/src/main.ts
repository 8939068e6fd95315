import { BadInput, CODE_PAGES } from '@plctwin/device-kit';
import { VERSION } from '@plctwin/record';
import { Argument, Command, CommanderError, Option } from 'commander';
import { address, duration, list, repeated, speed, wholeNumber } from './options';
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

storeCommand('events <run>', 'show the events of a stored run; <run> is an id or "latest"')
  .option('--device <name>', 'only of these devices', list)
  .option('--type <type>', 'only of these types', list)
  .option('--from <time>', 'from this instant', duration)
  .option('--to <time>', 'up to and including this instant', duration)
  .action(async (run, options) => (await import('./commands/events')).events(run, options));

storeCommand('replay <run>', 'run a stored run again and compare it with the record, or show it at a time')
  .option('--at <time>', `show the state at this instant: ${TIMES}`)
  .option('--read <device:operand>', 'only this operand, symbol or tag; may be repeated', repeated)
  .option('--device <name>', 'only these devices', list)
  .option('--trace', "each CPU's last scan, statement by statement")
  .action(async (run, options) => (await import('./commands/replay')).replay(run, options));

storeCommand('why <run> <device:operand>', "tell an operand's last change, and what led to it")
  .option('--at <time>', `look back from this instant: ${TIMES}`, 'end')
  .option('--depth <steps>', 'how many steps to go back at most', wholeNumber(1, 1_000_000))
  .action(async (run, operand, options) => (await import('./commands/why')).why(run, operand, options));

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

command('schema', 'print the JSON Schema of plant files, or the list of event types')
  .addArgument(new Argument('[what]').choices(['plant', 'events']).default('plant'))
  .action(async (what, options) => (await import('./commands/schema')).schema(what, options));

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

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
