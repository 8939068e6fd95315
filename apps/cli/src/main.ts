import { BadInput } from '@plctwin/device-kit';
import { Command, CommanderError } from 'commander';
import { duration } from './options';
import { BAD_INPUT, printable, printProblems } from './output';

const program = new Command('plctwin')
  .description('A digital twin of Siemens S5 and Bosch CL400/CL500 controllers')
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

function command(usage: string, description: string): Command {
  return program.command(usage).description(description).option('--json', 'print only JSON Lines on stdout');
}

// Each command's code is loaded when it is called, so that `check` does not wait for a database driver.

command('check <plant>', 'read a plant and all that it names, and report every problem')
  .option('--scenario <file>', 'check this scenario too')
  .action(async (plant, options) => (await import('./commands/check')).check(plant, options));

command('run <plant>', 'run a plant in one process, flat out')
  .option('--scenario <file>', 'timed inputs and expectations')
  .option('--until <time>', 'the last instant to run', duration)
  .action(async (plant, options) => (await import('./commands/run')).run(plant, options));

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
