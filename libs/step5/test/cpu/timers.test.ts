import { afterScan, Plc, responseTo } from '../plc';

/** I 0.0 starts a timer of 100 ms, I 0.1 resets it and I 0.2 enables it. Keys are milliseconds, values IB 0. */
const rung = (start) =>
  `A I 0.2 | FR T 5 | A I 0.0 | L KT 10.0 | ${start} T 5 | A I 0.1 | R T 5 | A T 5 | = Q 0.0`;

const LONG = { 100: 1, 400: 0 };
const SHORT = { 100: 1, 150: 0 };
const TWICE = { 100: 1, 130: 0, 160: 1, 400: 0 };
const RESET = { 100: 1, 150: 3, 170: 1, 400: 0 };
const ENABLED = { 100: 1, 150: 5, 400: 0 };

test.each([
  ['SP', LONG, '0:0 100:1 200:0'],
  ['SP', SHORT, '0:0 100:1 150:0'],
  ['SP', TWICE, '0:0 100:1 130:0 160:1 260:0'],
  ['SP', RESET, '0:0 100:1 150:0'],
  ['SP', ENABLED, '0:0 100:1 250:0'],
  ['SE', LONG, '0:0 100:1 200:0'],
  ['SE', SHORT, '0:0 100:1 200:0'],
  ['SE', TWICE, '0:0 100:1 260:0'],
  ['SE', RESET, '0:0 100:1 150:0'],
  ['SE', ENABLED, '0:0 100:1 250:0'],
  ['SE', { 100: 1, 120: 0, 150: 4 }, '0:0 100:1 200:0'],
  ['SD', LONG, '0:0 200:1 400:0'],
  ['SD', SHORT, '0:0'],
  ['SD', TWICE, '0:0 260:1 400:0'],
  ['SD', RESET, '0:0'],
  ['SD', ENABLED, '0:0 250:1 400:0'],
  ['SS', LONG, '0:0 200:1'],
  ['SS', SHORT, '0:0 200:1'],
  ['SS', TWICE, '0:0 260:1'],
  ['SS', RESET, '0:0'],
  ['SS', { 100: 1, 150: 0, 300: 1, 450: 2 }, '0:0 200:1 450:0'],
  ['SF', LONG, '0:0 100:1 500:0'],
  ['SF', SHORT, '0:0 100:1 250:0'],
  ['SF', TWICE, '0:0 100:1 500:0'],
  ['SF', { 100: 1, 150: 0, 180: 2, 200: 0 }, '0:0 100:1 180:0'],
])('%s with %j gives %s', (start, changes, history) => {
  expect(responseTo(rung(start), changes, 1000)).toBe(history);
});

test.each([
  ['KT 999.0', 9990],
  ['KT 400.1', 40_000],
  ['KT 40.2', 40_000],
  ['KT 999.3', 9_990_000],
  ['KH E002', 2000],
])('%s lasts %d ms', (time, ms) => {
  expect(responseTo(`AN I 0.0 | L ${time} | SD T 0 | A T 0 | = Q 0.0`, {}, 10_000_000)).toBe(`0:0 ${ms}:1`);
});

test('a time of 0 is over at once', () => {
  afterScan('AN F 0.0 | L KT 0.2 | SD T 1 | SP T 2 | A T 1 | AN T 2 | = F 0.1').expect({ 'F 0.1': 1 });
});

test('the time is taken at the start only', () => {
  const plc = new Plc('OB 1 | AN I 0.0 | L FW 0 | SD T 1 | A T 1 | = Q 0.0 | BE', { tags: { q: 'Q 0.0' } });
  plc.set({ 'FW 0': 'KT 5.1' }).scan().set({ 'FW 0': 'KT 1.0' }).wait('1s');
  expect(plc.history('q')).toBe('0:0 500:1');
});

test('L T gives the count in binary, and LD T in BCD with its base', () => {
  new Plc('OB 1 | AN I 0.0 | L KT 638.2 | SE T 127 | L T 127 | T FW 0 | LD T 127 | T FW 2 | BE')
    .wait('10500ms')
    .expect({ 'FW 0': 628, 'FW 2': 0x2628, 'T 127': 628, 'T 127.Q': 1 });
});

test('a tag follows the count of a timer that the program does not read', () => {
  const plc = new Plc('OB 1 | AN I 0.0 | L KT 3.1 | SD T 1 | BE', { tags: { left: 'T 1' } });
  expect(plc.wait('1s').history('left')).toBe('0:3 100:2 200:1 300:0');
});

test('a timer runs on while its block is not called', () => {
  const start = 'PB 1 | AN F 0.0 | L KT 10.0 | SD T 1 | BE';
  expect(responseTo('AN I 0.0 | JC PB 1 | A T 1 | = Q 0.0', { 10: 1 }, 500, start)).toBe('0:0 100:1');
});

test('a timer that restarts itself pulses for one scan, and loses two scans a period', () => {
  const clock = 'AN Q 0.0 | L KT 10.0 | SD T 7 | A T 7 | = Q 0.0';
  expect(responseTo(clock, {}, 300)).toBe('0:0 100:1 110:0 220:1 230:0');
});

test('a loop that calls OB 31 can wait for a timer', () => {
  const wait = 'A I 0.0 | L KT 100.0 | SD T 0 | AN I 0.0 | BEC | W: AN T 0 | JU OB 31 | JC =W | S F 0.0';
  const plc = new Plc(`OB 1 | L FW 2 | I 1 | T FW 2 | ${wait} | BE`).set({ 'I 0.0': 1 });
  plc.wait('1005ms').expect({ 'F 0.0': 1, 'FW 2': 1 }).scan().expect({ 'FW 2': 2 });
  expect(plc.modes).toHaveLength(1);
});
