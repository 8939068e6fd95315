import { TestTwin } from '@test/twin';
import { listing, Plc } from '../plc';

const faultOf = (program) => new Plc(program).scan().modes[1];
const DATA = 'DB 2 | 0: KH 0 | 1: KH 0';
const chain = (depth) =>
  `OB 1 | JU PB 2 | BE | ${Array.from({ length: depth - 1 }, (_, n) => `PB ${n + 2} | JU PB ${n + 3} | BE`).join(' | ')}`;

test('a transfer beyond a DB gives what the ISTACK would', () => {
  const program = `OB 1 | JU PB 7 | BE | PB 7 | C DB 2 | JU FB 3 | BE
    FB 3 | NAME: FILL | AN F 0.0 | L KF +32767 | L KB 2 | +F | T DW 2 | BE | ${DATA}`;
  expect(faultOf(program)).toEqual({
    mode: 'STOP',
    fault: 'TRAF',
    reason: 'transfer error',
    detail: 'DB 2 has 2 words, and so no DW 2',
    block: 'FB 3',
    callers: ['OB 1', 'PB 7'],
    address: 10,
    statement: 'T DW 2',
    dataBlock: 'DB 2',
    registers: { 'ACCU 1': 0x8001, 'ACCU 2': 0x7fff, 'CC 0': 1, 'CC 1': 0, OV: 1, RLO: 1 },
  });
});

test.each([
  ['L DW 0', 'TRAF', 'L DW 0', 'no DB is open'],
  ['C DB 9 | L DR 0', 'TRAF', 'L DR 0', 'no DB is open'],
  ['C DB 2 | TB D 2.0', 'TRAF', 'TB D 2.0', 'DB 2 has 2 words, and so no DW 2'],
  ['C DB 2 | DO DW 5 | L FW 0', 'TRAF', 'DO DW 5', 'DB 2 has 2 words, and so no DW 5'],
  ['C DB 2 | L KB 9 | T FW 0 | DO FW 0 | T DL 0', 'TRAF', 'T DL 0', 'DB 2 has 2 words, and so no DW 9'],
  ['L KF +20000 | G DB 5', 'TRAF', 'G DB 5', 'no room for 20001 words'],
  ['M: JU =M', 'ZYK', 'JU =M', 'more than 500000 statements in one scan'],
  ['JUR -1', 'ZYK', 'JUR -1', 'more than 500000 statements in one scan'],
  ['L KB 255 | T FW 0 | DO FW 0 | JU =+0', 'ZYK', 'JU =M001', 'more than 500000 statements in one scan'],

  ['.WORD 7808', 'NNN', '.WORD 7808', undefined],
  ['JUR 100', 'NNN', '(outside the block)', undefined],
  ['DO FW 0 | DO FW 2', 'NNN', 'DO FW 2', undefined],
  ['L KB 128 | T FW 0 | DO FW 0 | A T 0', 'NNN', 'A T 0', 'its number is 128'],
  ['L KB 255 | T FW 0 | DO FW 0 | T FW 0', 'NNN', 'T FW 0', 'its number is 255'],
  ['A( | A( | A( | A( | A( | A( | O(', 'NNN', 'O(', undefined],
  [')', 'NNN', ')', undefined],
  ['.WORD 0701', 'SUF', 'A =1', undefined],
  ['L KB 1 | DI', 'SUF', 'DI', undefined],
  ['L KH F100 | LIR 0', 'QVZ', 'LIR 0', 'ACCU 1 holds F100H'],
  ['L KH EE00 | L KH 0010 | TNB 1', 'QVZ', 'TNB 1', 'ACCU 1 holds 0010H'],
  ['STS', 'STS', 'STS', undefined],
])('%s stops the CPU with %s', (statements, code, text, about) => {
  const { fault, block, statement, detail } = faultOf(`OB 1 | ${statements} | BE | ${DATA}`);
  expect([fault, block, statement, detail]).toEqual([code, 'OB 1', text, about]);
});

test('blocks nest 32 deep', () => {
  expect(faultOf(chain(32))).toBeUndefined();
  expect(faultOf(chain(33))).toMatchObject({ fault: 'STUEB', block: 'PB 32', statement: 'JU PB 33' });
  expect(faultOf('OB 1 | JU OB 1 | BE').callers).toHaveLength(31);
});

test('OB 31 cannot keep a scan going for ever', () => {
  expect(faultOf(`OB 1 | M: JU OB 31 | ${'I 1 | '.repeat(120)} JU =M | BE`)).toMatchObject({
    fault: 'ZYK',
    detail: 'more than 30000000 statements in one scan',
  });
});

test('calls without a loop also use up the scan time', () => {
  const fan = Array.from({ length: 30 }, (_, n) => `PB ${n} | JU PB ${n + 1} | JU PB ${n + 1} | BE`);
  expect(faultOf(`OB 1 | JU PB 0 | BE | ${fan.join(' | ')}`).fault).toBe('ZYK');
});

test('an operation that does not fit its parameter is a substitution error', () => {
  const program = 'OB 1 | JU FB 1 | X: FW 0 | BE | FB 1 | NAME: ODD | DECL: X I W | A =X | BE';
  expect(faultOf(program)).toMatchObject({ fault: 'SUF', block: 'FB 1', statement: 'A =X' });
});

test('an illegal operation does no harm until it is reached', () => {
  const plc = new Plc('OB 1 | AN I 0.0 | BEC | .WORD 7808 | BE').scan(5);
  expect(plc.modes).toHaveLength(1);
  expect(plc.set({ 'I 0.0': 1 }).scan().modes[1]).toMatchObject({ reason: 'illegal operation', address: 2 });
});

test('STS stops at once; STP lets the scan end and the outputs go out', () => {
  const history = (stop) =>
    new Plc(`OB 1 | ${stop} | AN F 0.0 | = Q 0.0 | BE`, { tags: { q: 'Q 0.0' } }).scan(3).history('q');
  expect([history('STS'), history('STP')]).toEqual(['0:0', '0:1 0:0']);
});

test('the view shows the ISTACK, and a restart clears it', () => {
  const plc = new Plc('OB 1 | A I 0.0 | BEC | L KF -2 | T DW 0 | BE').scan();
  expect(plc.twin.view('plc')).toMatchObject({ status: 'STOP', fault: true });
  expect(plc.twin.view('plc').tables[0].rows).toContainEqual(['ACCU 1', 'KH FFFE, KF -2']);
  plc.set({ 'I 0.0': 1 }).switch('run').scan();
  expect(plc.twin.view('plc').status).toBe('RUN');
  expect(plc.twin.view('plc').tables.map(({ title }) => title)).toEqual(['Inputs']);
});

test('a fault stops that CPU alone', () => {
  const twin = new TestTwin({
    'plant.yaml':
      'plant: p\ndevices:\n  bad: { type: s5-95u, program: bad.awl }\n  good: { type: s5-90u, program: good.awl }',
    'bad.awl': listing('OB 1 | M: JU =M | BE'),
    'good.awl': listing('OB 1 | L FW 0 | I 1 | T FW 0 | BE'),
  }).runUntil('1s');
  expect([twin.view('bad').status, twin.view('good').status, twin.read('good', 'FW 0')]).toEqual([
    'STOP',
    'RUN',
    100,
  ]);
});
