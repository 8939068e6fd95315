import { deviceType, eventType } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import { BROADCAST_MAC, ETHERNET, factoryMac } from '@plctwin/protocols';
import { TestTwin } from '@test/twin';
import * as z from 'zod';

const Heard = eventType({ type: 'heard', summary: '', data: z.looseObject({}), describe: () => '' });

const Station = deviceType<any, any, any, any>({
  name: 'station',
  section: 'devices',
  service: 'peripheral',
  summary: '',
  options: z.strictObject({}),
  events: [Heard],
  wire: (_, wiring) => wiring.socket(ETHERNET, 'eth', { handlingUs: 1000 }),
  configure: (_, { name }) => ({ source: factoryMac(name) }),
  actions: () => z.looseObject({}),
  create: ({ source }, state = { dueUs: 0 }) => ({
    state,
    dueUs: () => state.dueUs,
    wake(context) {
      state.dueUs = NEVER;
      context.send('eth', { kind: 'listen', mac: source });
    },
    input({ to, bytes = 1 }: any, context) {
      const destination = to === 'all' ? BROADCAST_MAC : factoryMac(to);
      const frame = { destination, source, etherType: 0x0800, hex: '00'.repeat(bytes), detail: 'test' };
      context.send('eth', { kind: 'frame', frame });
    },
    receive: (_, { kind, up }: any, context) => context.emit(Heard, { what: kind === 'frame' ? kind : up }),
    view: () => ({ status: '' }),
  }),
});

function network(options = '') {
  const plant = `
plant: net
devices: { a: { type: station }, b: { type: station }, c: { type: station } }
links: { lan: { type: ethernet, ends: [a, b, c], ${options} } }`;
  return new TestTwin({ 'plant.yaml': plant }, [Station]);
}
const heard = (twin) => twin.events('heard').map(({ device, data }) => `${device} ${data.what}`);
const fates = (twin) => twin.data('ethernet.frame').map(({ fate }) => fate);

test('a frame reaches a station that starts to listen at the same instant, whichever is named first', () => {
  const twin = network().at(0, 'a', { to: 'c' }).runUntil('1s');
  expect([heard(twin), fates(twin)]).toEqual([['c frame'], ['delivered']]);
});

test('a unicast frame reaches only its addressee, and a broadcast everyone else', () => {
  const twin = network().at('10ms', 'a', { to: 'c' }).at('20ms', 'b', { to: 'all' });
  twin.at('30ms', 'a', { to: 'nobody' }).runUntil('1s');
  expect(heard(twin)).toEqual(['c frame', 'a frame', 'c frame']);
  expect(fates(twin)).toEqual(['delivered', 'delivered', 'unclaimed']);
});

test('frames take turns on the cable at 10 Mbit/s, and then the delay', () => {
  const twin = network('delay: 5ms').at('10ms', 'a', { to: 'c', bytes: 1462 });
  twin.at('10ms', 'b', { to: 'c', bytes: 87 }).runUntil('1s');
  expect(twin.events('heard').map(({ t }) => t)).toEqual([17_000 + 1200, 17_000 + 1200 + 100]);
});

test('an overloaded network drops what would wait for over 100 ms', () => {
  const twin = network();
  for (let i = 0; i < 100; i++) twin.at('10ms', 'a', { to: 'c', bytes: 1462 });
  expect(fates(twin.runUntil('1s')).filter((fate) => fate === 'congested')).toHaveLength(100 - 84);
});

test("a cut takes one station's link pulses away for its time", () => {
  const twin = network().at('5ms', 'lan', { fault: 'cut', station: 'c', for: '20ms' });
  twin.at('10ms', 'a', { to: 'c' }).at('11ms', 'c', { to: 'a' }).at('12ms', 'a', { to: 'b' });
  twin.at('30ms', 'a', { to: 'c' }).runUntil('1s').expectReplayable();
  expect(fates(twin)).toEqual(['cut', 'cut', 'delivered', 'delivered']);
  expect(heard(twin)).toEqual(['c false', 'b frame', 'c true', 'c frame']);
});

test('a partition lets each side talk among itself until it is cleared', () => {
  const twin = network().at('5ms', 'lan', { fault: 'partition', station: ['a', 'b'] });
  twin.at('10ms', 'a', { to: 'b' }).at('11ms', 'c', { to: 'a' }).at('20ms', 'lan', { fault: 'clear' });
  twin.at('30ms', 'c', { to: 'a' }).runUntil('1s');
  expect(fates(twin)).toEqual(['delivered', 'partitioned', 'delivered']);
});

test("drop and duplicate hit a number of one station's frames", () => {
  const twin = network().at('5ms', 'lan', { fault: 'drop', station: 'a', count: 1 });
  twin.at('5ms', 'lan', { fault: 'duplicate', station: 'b', count: 1 });
  for (const at of ['10ms', '20ms']) twin.at(at, 'a', { to: 'c' }).at(at, 'b', { to: 'c' });
  expect(fates(twin.runUntil('1s'))).toEqual(['lost', 'duplicated', 'delivered', 'delivered']);
  expect(heard(twin)).toHaveLength(4);
});

test('steady loss and duplication come at their rates, the same in every run', () => {
  const twin = network('loss: 0.2, duplication: 0.5');
  for (let i = 1; i <= 1000; i++) twin.at(i * 1000, 'a', { to: 'b' });
  const all = fates(twin.runUntil('2s').expectReplayable(5));
  expect(all.filter((fate) => fate === 'lost').length / 1000).toBeCloseTo(0.2, 1);
  expect(all.filter((fate) => fate === 'duplicated').length / 1000).toBeCloseTo(0.4, 1);
});

test.each([
  [{ fault: 'cut', station: 'd' }, '"d" is not on this link'],
  [{ fault: 'partition' }, 'a partition needs `station`'],
  [{ fault: 'cut', rate: 0.5 }, 'goes only with drop, noise and duplicate'],
])('%j is refused', (step, cause) => {
  expect(() => network().at(0, 'lan', step)).toThrow(cause);
});
