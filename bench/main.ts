import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import type { Benchmark, Figure } from './benchmark';

/** `npm run bench` runs every case, and `npm run bench -- NAME...` those named. */

const ONE_CASE = '--case';
const cases = readdirSync(new URL('../../bench/cases', import.meta.url)).map((file) =>
  file.replace(/\.ts$/, ''),
);
const names = process.argv.slice(2);

function format({ what, value, unit, atLeast, atMost }: Figure): string {
  const number = (n: number): string => n.toLocaleString('en', { maximumFractionDigits: n < 100 ? 2 : 0 });
  const met = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  const target =
    atLeast === undefined
      ? atMost !== undefined && `at most ${number(atMost)}`
      : `at least ${number(atLeast)}`;
  return `  ${what}: ${number(value)} ${unit}${target ? ` (${target}: ${met ? 'met' : 'MISSED'})` : ''}`;
}

if (names[0] === ONE_CASE) {
  const module = (await import(new URL(`cases/${names[1]}.js`, import.meta.url).href)) as {
    default: Benchmark;
  };
  for await (const figure of module.default()) console.log(format(figure));
} else if (names.some((name) => !cases.includes(name))) {
  console.error(`The cases are: ${cases.join(', ')}`);
  process.exitCode = 2;
} else {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
  for (const name of names.length > 0 ? names : cases) {
    console.log(name);
    const { status } = spawnSync(process.execPath, [fileURLToPath(import.meta.url), ONE_CASE, name], {
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
  }
}
