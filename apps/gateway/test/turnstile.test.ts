import { setImmediate as nextTurn } from 'node:timers/promises';
import { Turnstile } from '../src/runs/turnstile';

test('a turnstile runs so many, queues so many, refuses the rest, and forgets who has left', async () => {
  const turnstile = new Turnstile('jobs', 1, 2);
  const running = new Map<string, (error?: Error) => void>();
  const pass = (name, signal?) =>
    turnstile
      .pass(
        () => new Promise((done, fail) => running.set(name, (error) => (error ? fail(error) : done(name)))),
        signal,
      )
      .catch(({ message }) => message);
  const leaving = new AbortController();
  const results = [pass('a'), pass('b', leaving.signal), pass('c'), pass('d')];
  leaving.abort(new Error('left'));
  results.push(pass('e'));
  for (const [name, error] of [['a', new Error('failed')], ['c'], ['e']] as [string, Error?][]) {
    await nextTurn();
    expect([...running.keys()]).toEqual([name]);
    running.get(name)!(error);
    running.delete(name);
  }
  expect(await Promise.all(results)).toEqual([
    'failed',
    'left',
    'c',
    '2 jobs are already waiting; try again later',
    'e',
  ]);
});
