import { printable } from './output';
import type { Verdict } from './verdict';

/** The JUnit XML that CI servers read: one suite, with one case for each expectation. */
export function junitXml(plant: string, verdict: Verdict): string {
  const counts = {
    tests: verdict.checks.length,
    failures: verdict.count('failed'),
    errors: 0,
    skipped: verdict.count('skipped'),
  };
  const cases = verdict.checks.map(({ device, title, line, outcome, failure }) => {
    const head = `testcase${attributes({ classname: `${plant}.${device}`, name: title, file: verdict.file, line })}`;
    if (outcome === 'passed') return `    <${head}/>`;
    const detail =
      outcome === 'failed'
        ? `<failure${attributes({ message: `expected that ${title}, but ${failure}` })}/>`
        : '<skipped/>';
    return `    <${head}>${detail}</testcase>`;
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(counts)}>`,
    `  <testsuite${attributes({ name: plant, ...counts })}>`,
    ...cases,
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}

function attributes(values: Readonly<Record<string, string | number | undefined>>): string {
  const escape = (text: string): string => printable(text).replace(/[<>&"]/g, (c) => `&#${c.charCodeAt(0)};`);
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escape(String(value))}"`))
    .join('');
}
