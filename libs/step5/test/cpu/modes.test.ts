import { Plc } from '../plc';

const count = (word) => `L FW ${word} | I 1 | T FW ${word}`;
const RESTARTS = `OB 21 | ${count(0)} | BE | OB 22 | ${count(2)} | BE`;
const PROGRAM = `OB 1 | AN F 9.0 | = Q 0.0 | BE | ${RESTARTS} | DB 2 | 0: KH 0011`;
const RETENTIVE = { 'FY 63': 1, 'C 7': 2, 'DB2.DW0': 3 };
const VOLATILE = { 'FY 64': 4, 'C 8': 5, 'T 0': 6, 'QB 9': 7 };
const CLEARED = { 'FY 64': 0, 'C 8': 0, 'T 0': 0, 'QB 9': 0 };
const AS_LOADED = { 'FY 63': 0, 'C 7': 0, 'DB2.DW0': 0x11 };

const started = (options = {}) =>
  new Plc(PROGRAM, { tags: { q: 'Q 0.0' }, ...options })
    .scan()
    .set({ ...RETENTIVE, ...VOLATILE, 'I 1.0': 1 })
    .scan();
const modesOf = (plc) => plc.modes.map(({ mode, reason }) => `${mode}: ${reason}`);

test('the plant starts with OB 22, or with OB 21 if there is none', () => {
  new Plc(PROGRAM).scan(3).expect({ 'FW 0': 0, 'FW 2': 1 });
  new Plc(`OB 1 | BE | OB 21 | ${count(0)} | BE`).scan(3).expect({ 'FW 0': 1 });
});

test('STOP switches the outputs off and keeps the rest; RUN runs OB 21 and keeps what is retentive', () => {
  const plc = started()
    .switch('stop')
    .scan(3)
    .expect({ ...RETENTIVE, 'FY 64': 4, 'QB 9': 0 });
  plc
    .switch('run')
    .scan()
    .expect({ ...RETENTIVE, ...CLEARED, 'FW 0': 1, 'FW 2': 1, 'I 1.0': 1 });
  expect(plc.history('q')).toBe('0:1 20:0 50:1');
  expect(modesOf(plc)).toEqual(['RUN: power on', 'STOP: mode selector', 'RUN: mode selector']);
  plc.twin.expectReplayable();
});

test('with a battery, a power cycle runs OB 22 and keeps what is retentive', () => {
  const plc = started().switch('power-off').scan();
  expect(plc.twin.view('plc').status).toBe('power off');
  plc
    .switch('power-on')
    .scan()
    .expect({ ...RETENTIVE, ...CLEARED, 'FW 0': 0, 'FW 2': 2 });
  expect(modesOf(plc)).toEqual(['RUN: power on', 'STOP: power off', 'RUN: power on']);
});

test('without a battery, a power cycle loads the program anew, but STOP and RUN do not', () => {
  const plc = started({ battery: false }).switch('stop').switch('run').scan().expect(RETENTIVE);
  plc
    .switch('power-off')
    .switch('power-on')
    .scan()
    .expect({ ...AS_LOADED, ...CLEARED, 'FW 2': 1, 'I 1.0': 1 });
});

test('an overall reset loads the program anew, and drops generated DBs', () => {
  started()
    .switch('reset')
    .scan()
    .expect({ ...AS_LOADED, ...CLEARED, 'FW 0': 1, 'FW 2': 0 });
  const plc = new Plc('OB 1 | AN F 0.0 | BEC | L KB 3 | G DB 9 | BE').set({ 'F 0.0': 1 }).scan();
  plc.expect({ 'DB9.DW3': 0 }).switch('reset').scan().expect({ 'DB9.DW3': null });
});

test('a CPU that was in STOP comes back in STOP', () => {
  const faulty = new Plc('OB 1 | STS | BE').scan().switch('power-off').switch('power-on').scan();
  expect(modesOf(faulty).slice(1)).toEqual(['STOP: stop statement', 'STOP: power on']);
  const moved = started().switch('power-off').switch('stop').switch('power-on').scan();
  expect(modesOf(moved).at(-1)).toBe('STOP: power on');
});

test('a switch that is already there changes nothing', () => {
  expect(started().switch('run').switch('power-on').scan().expect(VOLATILE).modes).toHaveLength(1);
});

test('scans start on a new grid after a restart', () => {
  const plc = started().wait('3ms').switch('stop').switch('run').wait('2ms').set({ 'F 9.0': 1 }).scan();
  expect(plc.history('q')).toBe('0:1 23:0 23:1 33:0');
});

test('timers stand still in STOP', () => {
  const plc = new Plc('OB 1 | AN F 0.0 | L KT 50.0 | SD T 1 | BE').wait('200ms').switch('stop').wait('1s');
  plc.expect({ 'T 1': 30, 'T 1.Q': 0 });
});

test('a restart OB sees an empty PII, and reaches the inputs with L PY', () => {
  new Plc('OB 1 | L IB 0 | T FY 2 | BE | OB 22 | L IB 0 | T FY 0 | L PY 0 | T FY 1 | BE')
    .set({ 'IB 0': 5 })
    .scan()
    .expect({ 'FY 0': 0, 'FY 1': 5, 'FY 2': 5 });
});

test('a restart OB has no scan monitor, so it can wait for a timer, up to 30 s', () => {
  const waitFor = (time) =>
    new Plc(`OB 1 | ${count(0)} | BE | OB 22 | AN F 9.0 | L ${time} | SD T 0 | W: AN T 0 | JC =W | BE`).wait(
      '2025ms',
    );
  expect(waitFor('KT 2.2').expect({ 'FW 0': 3 }).modes).toHaveLength(1);
  expect(waitFor('KT 31.2').modes[1]).toMatchObject({ fault: 'ZYK', block: 'OB 22' });
});

test('RS 121 to 123 hold the scan time', () => {
  new Plc('OB 1 | BE', { scan: '25ms' }).scan().expect({ 'RS 121': 25, 'RS 122': 25, 'RS 123': 25 });
});

test('STP in OB 22 keeps the machine from starting by itself', () => {
  const plc = new Plc('OB 1 | AN F 0.0 | = Q 0.0 | BE | OB 22 | STP | BE', { tags: { q: 'Q 0.0' } });
  expect(plc.scan(2).switch('run').scan().history('q')).toBe('0:0 20:1');
});

test('an input keeps its value when the program overwrites its image', () => {
  new Plc('OB 1 | L IB 0 | T QB 0 | L KB 0 | T IB 0 | BE').set({ 'IB 0': 9 }).scan(3).expect({ 'QB 0': 9 });
});

test('an idle CPU sleeps, and wakes on its grid', () => {
  const statements = (sleep) => {
    const plc = new Plc('OB 1 | A I 0.0 | = Q 0.0 | BE', { sleep, tags: { q: 'Q 0.0' } });
    expect(plc.wait('10003ms').set({ 'I 0.0': 1 }).wait('9997ms').history('q')).toBe('0:0 10010:1');
    return (plc.twin.simulation.model('plc') as any).processor.statements;
  };
  expect([statements(true), statements(false)]).toEqual([3 * 4, 3 * 2000]);
});
