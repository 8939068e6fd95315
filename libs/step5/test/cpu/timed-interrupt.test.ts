import { Plc, problemsIn } from '../plc';

const TICK = 'OB 13 | L FW 0 | I 1 | T FW 0 | BE';
const db1 = (text) => `DB 1 | 0: KS = '${text}';`;
const ticks = (program) => new Plc(`${program} | ${TICK}`, { tags: { n: 'FW 0' } });

test('OB 13 runs every 100 ms', () => {
  expect(ticks('OB 1 | BE').wait('350ms').history('n')).toBe('0:0 100:1 200:2 300:3');
});

test('it runs between two slow scans', () => {
  new Plc(`OB 1 | BE | ${TICK}`, { scan: '1s' }).wait('950ms').expect({ 'FW 0': 9 });
});

test('RS 97 sets the interval, and 0 ends the calls', () => {
  const plc = ticks('OB 1 | L IB 0 | T RS 97 | BE').set({ 'IB 0': 3 }).wait('70ms').set({ 'IB 0': 0 });
  expect(plc.wait('1s').history('n')).toBe('0:0 30:1 60:2');
});

test('IA holds it back, and RA lets one call through', () => {
  const plc = ticks('OB 1 | IA | A I 0.0 | BEC | RA | BE')
    .set({ 'I 0.0': 1 })
    .wait('350ms')
    .set({ 'I 0.0': 0 });
  expect(plc.wait('100ms').history('n')).toBe('0:0 360:1 400:2');
});

test('it rests in STOP, and starts anew with RUN', () => {
  const plc = ticks('OB 1 | BE').wait('150ms').switch('stop').wait('1s').switch('run').wait('150ms');
  expect(plc.history('n')).toBe('0:0 100:1 1250:2');
});

test('a fault in it stops the CPU', () => {
  const { twin } = new Plc('OB 1 | BE | OB 13 | L DW 0 | BE').wait('1s');
  expect(twin.events('plc.mode')[1]).toMatchObject({ t: 100_000, data: { fault: 'TRAF', block: 'OB 13' } });
});

describe('DB 1', () => {
  test.each([
    'DB1 TFB: OB13 250 ; SDP: WD 500 ; END ',
    'DB1 #TFB: OB13 10 ; # tfb: ob13_interval 250 ; end ',
    'DB1, TFB: OB13, 250; END',
  ])('%s', (text) => {
    expect(problemsIn(`OB 1 | BE | ${db1(text)}`)).toEqual([]);
    expect(
      ticks(`OB 1 | BE | ${db1(text)}`)
        .wait('600ms')
        .history('n'),
    ).toBe('0:0 250:1 500:2');
  });

  test.each([
    ['DB 1', db1('DB1 SDP: WD 20 ; END')],
    ['RS 96', 'OB 21 | L KB 2 | T RS 96 | BE'],
  ])('%s sets the scan monitor', (_, block) => {
    const plc = new Plc(`OB 1 | M: JU =M | BE | ${block}`).scan();
    expect(plc.modes[1].detail).toBe('more than 20000 statements in one scan');
  });

  test.each([
    ['DB1 SDP: WD 3000 ; END', 'error: DB 1: WD takes 0 to 2550 ms in steps of 10, not "3000"'],
    ['DB1 TFB: OB13 15 ; END', 'error: DB 1: OB13 takes 0 to 655350 ms in steps of 10, not "15"'],
    ['DB1 TFB: OB13 100 ; ', 'error: DB 1: END is missing'],
    ['DB1 SL1: SLN 1 ; END', 'warning: DB 1: settings under SL1 have no effect in the twin'],
  ])('%s is reported', (text, problem) => {
    expect(problemsIn(`OB 1 | BE | ${db1(text)}`)).toEqual([`p.awl:4: ${problem}`]);
  });

  test('without its name at the start it is plain data', () => {
    expect(problemsIn(`OB 1 | BE | ${db1('WD 3000')}`)).toEqual([]);
  });
});
