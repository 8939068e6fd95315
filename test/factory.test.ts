import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '@test/needs';
import { TestTwin } from '@test/twin';

const FOLDER = join(ROOT, 'examples/factory');
const text = (name) => readFileSync(join(FOLDER, name), 'utf8');
const names = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('.'));
const factory = () =>
  new TestTwin(Object.fromEntries(['plant.yaml', ...names].map((name) => [name, text(name)])));
const alarms = (twin) =>
  twin
    .data('printer.line')
    .map(({ text }) => text.slice(19))
    .filter((line) => /^(ALARM|over)/.test(line));

/** Stops the filler and lets the line run empty: every bottle must then be somewhere, and every pallet booked. */
function expectNothingLost(twin) {
  twin.now('filler', { set: { JAM_SENSOR: 1 } }).runFor('30s');
  const crates = Math.floor(twin.read('filler', 'TOTAL') / 6);
  expect([
    twin.read('packer', 'crates'),
    twin.read('palletiser', 'STACKED'),
    twin.read('warehouse', 'PALLETS'),
  ]).toEqual([crates, crates, Math.floor(crates / 4)]);
}

test('it passes its own checks, without a warning', () => {
  const twin = factory().scenario(text('checks.yaml')).runUntil('100s');
  expect(twin.plant.warnings).toEqual([]);
  expect(twin.data('expectation').filter(({ ok }) => !ok)).toEqual([]);
  expect(twin.data('expectation').length).toBeGreaterThan(20);
  twin.expectReplayable(10);
});

test('its incident holds the filler at 20 s, and is over by 30 s', () => {
  const twin = factory().scenario(text('scenario.yaml')).runUntil('20s');
  expect(twin.read('filler', 'running')).toBe(0);
  expect(alarms(twin.runUntil('30s'))).toEqual(['ALARM  Held by the packer', 'over   Held by the packer']);
});

test('left alone, it goes from order to order without an alarm, also past a count of 65,535', () => {
  const twin = factory().now('filler', { set: { TOTAL: 65_400 } });
  twin.now('packer', { set: { FILLED: 65_400, PACKED: 65_400 } }).runUntil('610s');
  expect(alarms(twin)).toEqual([]);
  expect(twin.data('printer.line').map(({ text }) => text.slice(19))).toEqual(
    expect.arrayContaining([expect.stringMatching(/^Order {2}1001: {2}600 bottles/), 'Order  1002 started']),
  );
  expect([twin.read('warehouse', 'lorries'), twin.read('warehouse', 'stock')]).toEqual([4, 1]);
});

const off = (device, away, back) => [device, { switch: away }, { switch: back }] as const;
const faulty = (device, fault) => [device, { fault }, { fault: 'clear' }] as const;
const PLCS = ['filler', 'packer', 'palletiser', 'warehouse'];
const MODULES = ['packer-r500', 'packer-eth', 'palletiser-eth', 'palletiser-map', 'warehouse-map'];

test.each([
  ...PLCS.map((plc) => off(plc, 'stop', 'run')),
  ...[...PLCS, ...MODULES].map((device) => off(device, 'power-off', 'power-on')),
  ...['log-cable', 'terminal-cable', 'packer-cable', 'line-net', 'map-net'].map((link) =>
    faulty(link, 'cut'),
  ),
  faulty('packer-cable', 'noise'),
  faulty('shift-log', 'paper-out'),
])('it recovers by itself after %s has had %j for 40 s', (device, trouble, mending) => {
  const twin = factory().at('15200ms', device, trouble).at('55200ms', device, mending).runUntil('90s');
  twin.now('operator', { send: { text: 'LOG\r' } }).runFor('2s');
  expect([twin.read('filler', 'running'), twin.read('operator', 'line 8')]).toEqual([1, 'Done.']);
  expect(twin.data('printer.line').at(-1).text).toMatch(/06:01:3. {2}Order {2}1001: /);
  expectNothingLost(twin);
});
