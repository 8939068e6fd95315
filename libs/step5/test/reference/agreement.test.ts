import fc from 'fast-check';
import { OPERATIONS } from '../../src/mc5/operations';
import { Plc } from '../plc';
import { referenceEvents } from './cycle';
import { DATA_WORDS, listingOf, trials, UNTIL_MS } from './random-programs';

function run({ blocks, tags, inputs }, { sleep, traced = false }) {
  const { twin } = new Plc(listingOf(blocks), { sleep, tags: { ...tags } });
  const cpu: any = twin.simulation.model('plc');
  if (traced) cpu.program.trace(() => undefined);
  for (const { ms, position, byte, value } of inputs.toSorted((a, b) => a.ms - b.ms))
    twin.at(1000 * ms, 'plc', position ? { switch: position } : { set: { [`IB ${byte}`]: value } });
  twin.runUntil(1000 * UNTIL_MS);
  const events = twin.events().flatMap(({ t, type, data }) => {
    if (type === 'input') return [];
    if (type === 'tag') return `${t / 1000} ${tags[data.name]} = ${data.value}`;
    const stack = data.fault
      ? [data.fault, data.block, data.registers['ACCU 1'], data.registers['ACCU 2']]
      : [];
    return [t / 1000, data.mode, ...stack].join(' ');
  });
  return { twin, events, statements: cpu.processor.statements };
}

const numRuns = Number(process.env.RUNS ?? 150);

test('the compiler agrees with the reference interpreter on every operation, asleep and awake', () => {
  const seen = new Set<string>();
  let sleepers = 0;
  fc.assert(
    fc.property(fc.noBias(trials), (trial) => {
      const expected = referenceEvents(trial, DATA_WORDS, UNTIL_MS, seen);
      const [asleep, awake] = [true, false].map((sleep) => run(trial, { sleep }));
      expect(awake.events).toEqual(expected);
      expect(asleep.events).toEqual(expected);
      if (asleep.statements < awake.statements) sleepers++;
    }),
    { numRuns },
  );
  expect(
    OPERATIONS.map(({ mnemonic, kind }) => `${mnemonic} ${kind}`).filter((name) => !seen.has(name)),
  ).toEqual([]);
  expect(sleepers).toBeGreaterThan(numRuns / 3);
});

test('neither tracing nor a restart from a snapshot changes an event', () => {
  fc.assert(
    fc.property(fc.noBias(trials), (trial) => {
      const { twin, events } = run(trial, { sleep: true });
      expect(run(trial, { sleep: true, traced: true }).events).toEqual(events);
      twin.expectReplayable(8);
    }),
    { numRuns: numRuns / 10 },
  );
});
