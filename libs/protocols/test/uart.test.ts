import { deviceType } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import { SERIAL, serialFormat, Uart, UART_EVENTS, uartState } from '@plctwin/protocols';
import { TestTwin } from '@test/twin';
import fc from 'fast-check';
import * as z from 'zod';

/** A bare Uart that calls the method named in each step, and keeps all that it reads. A character takes 1 ms. */
const BARE = deviceType<any, any, any, any>({
  name: 'bare',
  section: 'devices',
  service: 'peripheral',
  summary: '',
  options: z.strictObject({}),
  events: UART_EVENTS,
  wire: (_, wiring) => wiring.socket(SERIAL, 'port', { format: serialFormat('10000-8N1') }),
  configure: () => ({}),
  actions: () => z.any(),
  create: (_, state = { uart: uartState({ format: serialFormat('10000-8N1') }), got: [] }) => {
    const uart = new Uart('port', state.uart);
    return {
      state,
      dueUs: () => Math.min(uart.dueUs(), uart.nextArrivalUs),
      wake: (context) => {
        uart.wake(context);
        for (let c; (c = uart.read(context.nowUs));) state.got.push(`${c.atUs} ${c.byte}`);
      },
      receive: (_port, message: any, context) => uart.receive(message, context),
      input: ({ call: [method, ...args] }, context) => void uart[method](...args, context),
      view: () => ({ status: '' }),
    };
  },
});

function play(steps, partner = 'bare') {
  const plant = `plant: test
devices: { a: { type: bare }, b: { type: ${partner} } }
links: { cable: { type: serial, ends: [a, b] } }`;
  const twin = new TestTwin({ 'plant.yaml': plant }, [BARE]);
  for (const [us, ...call] of steps) {
    if (call[0] === 'noise') twin.at(us, 'cable', { fault: 'noise', rate: 0, for: '5ms' });
    else twin.at(us, 'a', { call });
  }
  return twin;
}
const got = (twin) => twin.runUntil('1s').simulation.model('b').state.got;

test('a hold lets the character in progress finish, and a resume sends the rest', () => {
  const twin = play([
    [0, 'send', [1, 2, 3, 4]],
    [1999, 'hold'],
    [5000, 'resume'],
  ]);
  expect(got(twin)).toEqual(['1000 1', '2000 2', '6000 3', '7000 4']);
  expect(twin.data('serial.cut')).toEqual([{ port: 'port', sent: 2 }]);
});

test('an abort between two characters stops at once', () => {
  expect(
    got(
      play([
        [0, 'send', [1, 2, 3]],
        [1000, 'abort'],
      ]),
    ),
  ).toEqual(['1000 1']);
});

test('XOFF goes ahead of the rest, and also out of a held port', () => {
  const steps = [
    [0, 'send', [1, 2, 3]],
    [500, 'sendAhead', 19],
    [2500, 'hold'],
    [9000, 'sendAhead', 17],
  ];
  expect(got(play(steps))).toEqual(['1000 1', '2000 19', '3000 2', '10000 17']);
});

test('a following end takes up a format that changes at run time', () => {
  const twin = play([[1000, 'configure', { format: serialFormat('1200-7E1') }]], 'probe');
  twin.at('1s', 'b', { send: { hex: '41' } }).runUntil('2s');
  expect(twin.data('serial.tx', 'b')).toMatchObject([{ format: '1200-7E1' }]);
  expect(twin.simulation.model('a').state).toMatchObject({ got: ['1008333 65'] });
});

test.each([
  [{}, NEVER],
  [{ bytes: [3] }, 3000],
  [{ count: 2 }, 2000],
  [{ gapUs: 1000 }, 4000],
  [{ gapUs: 8000 }, 19_000],
  [{ pauseUs: 1500 }, 3000],
  [{ timeoutAtUs: 999 }, 999],
  [{ timeoutAtUs: 1000 }, NEVER],
])('a receiver that watches for %j is due at %d', (watch, dueUs) => {
  const format = serialFormat('10000-8N1');
  const uart = new Uart('port', uartState({ format }));
  uart.receive({ kind: 'burst', startUs: 0, format, bytes: [1, 2, 3] }, { nowUs: 999 } as any);
  uart.receive({ kind: 'burst', startUs: 10_000, format, bytes: [4] }, { nowUs: 999 } as any);
  expect(uart.watchUs(watch)).toBe(dueUs);
});

test('a receiver that has been asked before answers as one that has not', () => {
  const format = serialFormat('10000-8N1');
  const watches = [{ bytes: [3] }, { bytes: [2], gapUs: 1500 }, { gapUs: 1500 }, { pauseUs: 1500 }];
  const step = fc.oneof(
    fc.record({ bytes: fc.array(fc.nat(9), { minLength: 1 }), afterUs: fc.constantFrom(0, 400, 5000) }),
    fc.record({ reads: fc.nat(6) }),
    fc.record({ takenBackUs: fc.nat(6000) }),
    fc.record({ count: fc.constantFrom(1, 4, Infinity) }),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...watches),
      fc.array(step, { maxLength: 30, size: 'max' }),
      (watch, steps) => {
        const uart = new Uart('port', uartState({ format }));
        const context = { nowUs: 0 } as any;
        let freeAtUs = 0;
        for (const { bytes, afterUs, reads = 0, takenBackUs, count } of steps as any[]) {
          if (bytes) {
            uart.receive({ kind: 'burst', startUs: freeAtUs + afterUs, format, bytes }, context);
            freeAtUs += afterUs + 1000 * bytes.length;
          }
          if (takenBackUs)
            uart.receive({ kind: 'amendment', fromUs: freeAtUs - takenBackUs, characters: [] }, context);
          for (let i = 0; i < reads; i++) uart.read(freeAtUs);
          expect(uart.watchUs({ ...watch, count })).toBe(
            new Uart('port', uart.state).watchUs({ ...watch, count }),
          );
        }
      },
    ),
  );
});

test('whatever the sender does, what arrives is what its events say went out, each at its stop bit', () => {
  const call = fc.oneof(
    fc.array(fc.nat(255), { minLength: 1 }).map((bytes) => ['send', bytes]),
    fc.constantFrom(['hold'], ['resume'], ['resume'], ['abort'], ['sendAhead', 19], ['noise']),
  );
  const time = fc
    .tuple(fc.nat(30), fc.constantFrom(0, 1, 2, 500, 998, 999))
    .map(([ms, us]) => ms * 1000 + us);
  fc.assert(
    fc.property(fc.array(fc.tuple(time, call), { maxLength: 30, size: 'max' }), (steps) => {
      const twin = play(steps.map(([us, rest]) => [us, ...rest]));
      const arrived = got(twin);
      const bursts: string[][] = [];
      for (const { t, type, data } of twin.events(undefined, 'a')) {
        if (type === 'serial.cut') bursts.at(-1)!.length = data.sent;
        if (type !== 'serial.tx') continue;
        bursts.push([...Buffer.from(data.hex, 'hex')].map((byte, at) => `${t + 1000 * (at + 1)} ${byte}`));
      }
      expect(arrived).toEqual(bursts.flat());
      expect(twin.events('serial.damage')).toEqual([]);
    }),
    { numRuns: 300 },
  );
});
