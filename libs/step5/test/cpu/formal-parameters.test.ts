import { afterScan, responseTo } from '../plc';

/** FB 1 with the declarations `NAME TYPE`, and its call with these actual operands. */
const declare = (parameters, body) =>
  `FB 1 | NAME: TRIAL | ${parameters.map((parameter) => `DECL: ${parameter}`).join(' | ')} | ${body} | BE`;
const call = (...actuals) =>
  `JU FB 1 | NAME: TRIAL | ${actuals.map((actual, n) => `P${n}: ${actual}`).join(' | ')}`;

test('bits are scanned and written, with the operands of each call', () => {
  const block = declare(
    ['X I BI', 'Y I BI', 'BOTH Q BI', 'ANY Q BI', 'HOLD Q BI'],
    'A =X | AN =Y | = =BOTH | O =X | ON =Y | = =ANY | A =X | S =HOLD | A =Y | RB =HOLD',
  );
  const calls = `${call('I 0.0', 'F 0.0', 'Q 1.0', 'Q 1.1', 'Q 1.2')} | ${call('Q 9.7', 'I 0.0', 'F 1.0', 'F 1.1', 'F 1.2')}`;
  afterScan(calls, { 'I 0.0': 1, 'FY 1': 0b111 }, block).expect({ 'QB 1': 0b111, 'FY 1': 0 });
});

test.each([
  ['W', 'IW 4', 'QW 6', 0x1234],
  ['W', 'FW 4', 'DW 1', 0x1234],
  ['W', 'DW 0', 'FW 6', 0x1234],
  ['W', 'PW 4', 'QW 6', 0x1234],
  ['BY', 'IB 5', 'FY 6', 0x34],
  ['BY', 'DL 0', 'QB 6', 0x12],
  ['BY', 'FY 4', 'DR 1', 0x12],
])('L = and T = of type %s copy %s to %s', (type, from, to, value) => {
  const blocks = `${declare([`IN I ${type}`, `OUT Q ${type}`], 'L =IN | T =OUT')} | DB 2 | 0: KH 1234 | 1: KH 0`;
  const plc = afterScan(`C DB 2 | ${call(from, to)}`, { 'IW 4': 0x1234, 'FW 4': 0x1234 }, blocks);
  expect(plc.read(to.replace(/^D/, 'DB2.D'))).toBe(value);
});

test.each([
  ['KF -2', 0xfffe],
  ['KH 6500', 0x6500],
  ['KY 1,2', 0x0102],
  ['KT 5.3', 0x3005],
  ['KC 140', 0x0140],
  ["KS 'OK'", 0x4f4b],
  ['KM 00000001 10000000', 0x0180],
])('LW = loads %s', (constant, word) => {
  afterScan(call(constant), undefined, declare([`K D ${constant.slice(0, 2)}`], 'LW =K | T FW 0')).expect({
    'FW 0': word,
  });
});

test.each([
  ['SP', 'SP'],
  ['SD', 'SD'],
  ['SEC', 'SE'],
  ['SSU', 'SS'],
  ['SFD', 'SF'],
])('%s = on a timer is %s', (formal, plain) => {
  const changes = { 100: 1, 150: 0, 300: 1, 350: 5, 600: 0, 800: 2 };
  const rung = (start, reset, timer) =>
    `A I 0.2 | FR ${timer} | A I 0.0 | L KT 10.0 | ${start} ${timer} | A I 0.1 | ${reset} ${timer} | A ${timer} | = Q 0.0`;
  const expected = responseTo(rung(plain, 'R', 'T 5'), changes, 1000);
  expect(responseTo(call('T 5'), changes, 1000, declare(['TIM T'], rung(formal, 'RD', '=TIM')))).toBe(
    expected,
  );
});

test('SEC, SSU, SFD and RD on a counter set it, count up, count down and reset it', () => {
  const body =
    'AN F 9.0 | L KC 17 | SEC =N | SSU =N | L =N | T FW 0 | SFD =N | LD =N | T FW 2 | RD =N | AN =N | = F 4.0';
  afterScan(call('C 5'), undefined, declare(['N C'], body)).expect({ 'FW 0': 18, 'FW 2': 0x17, 'F 4.0': 1 });
});

test('DO = opens a DB or calls a block, and a DW parameter follows the open DB', () => {
  const trial = declare(['DATA B', 'SUB B', 'FUN B', 'IN I W'], 'DO =DATA | L =IN | DO =SUB | DO =FUN');
  const others = 'PB 4 | T FW 0 | BE | FB 2 | NAME: PLAIN | T FW 2 | BE | DB 5 | 1: KH ABCD';
  afterScan(call('DB 5', 'PB 4', 'FB 2', 'DW 1'), undefined, `${trial} | ${others}`).expect({
    'FW 0': 0xabcd,
    'FW 2': 0xabcd,
  });
});

test('an FB has its own parameters again after it called another', () => {
  const outer = declare(['OUT Q W'], 'JU FB 2 | NAME: INNER | OUT: FW 2 | L KB 1 | T =OUT');
  const inner = 'FB 2 | NAME: INNER | DECL: OUT Q W | L KB 2 | T =OUT | BE';
  afterScan(call('FW 0'), undefined, `${outer} | ${inner}`).expect({ 'FW 0': 1, 'FW 2': 2 });
});

test('DI runs the parameter whose number is in ACCU 1', () => {
  const block = declare(['X I W', 'Y I W'], 'L KF +2 | DI | T QW 80');
  afterScan(call('IW 10', 'IW 20'), { 'IW 10': 1, 'IW 20': 2 }, block).expect({ 'QW 80': 2 });
});

test('an FB takes 40 parameters', () => {
  const numbers = [...Array(40).keys()];
  const block = declare(
    numbers.map((n) => `P${n} D KF`),
    'LW =P39 | T FW 0',
  );
  afterScan(call(...numbers.map((n) => `KF +${n}`)), undefined, block).expect({ 'FW 0': 39 });
});
