import 'reflect-metadata';
import { PassThrough } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import { Subject } from 'rxjs';
import { PulseController } from '../src/live/pulse.controller';

function gateway() {
  const pulse$ = new Subject();
  const controller = new PulseController({ pulse$ } as any);
  const listen = () => {
    const line = Object.assign(new PassThrough({ highWaterMark: 1024, encoding: 'utf8' }), {
      writeHead: () => undefined,
    });
    controller.listen(line as any);
    return line;
  };
  return { pulse$, listen };
}

test('a browser that does not read skips pulses, and gets the latest once it does', async () => {
  const { pulse$, listen } = gateway();
  const slow = listen();
  for (let n = 0; n < 100_000; n++) pulse$.next({ run: `early-${n}` });
  expect(slow.writableLength + slow.readableLength).toBeLessThan(4096);
  let heard = '';
  slow.on('data', (text) => (heard += text));
  await turn();
  pulse$.next({ run: 'latest' });
  await turn();
  expect(heard.endsWith('data: {"run":"latest"}\n\n')).toBe(true);
});

test('past the limit a console is refused, until another leaves', async () => {
  const { pulse$, listen } = gateway();
  const lines = Array.from({ length: 200 }, listen);
  expect(listen).toThrow('the limit is 200 consoles');
  for (const line of lines) line.destroy();
  await turn();
  expect(pulse$.observed).toBe(false);
  expect(listen).not.toThrow();
});
