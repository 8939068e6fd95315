import { afterScan } from '../plc';

const call = (number, actuals) =>
  `JU FB ${number} | ${actuals.map((actual, n) => `P${n}: ${actual}`).join(' | ')}`;
const word = (value) => value & 0xffff;

test.each([
  [0x9999, 0, 9999],
  [0x0123, 1, -123],
  [0x0000, 1, 0],
])('FB 240 turns BCD %d with sign %d into %d', (bcd, sign, value) => {
  afterScan(call(240, ['FW 0', 'F 2.0', 'FW 4']), { 'FW 0': bcd, 'F 2.0': sign }).expect({
    'FW 4': word(value),
  });
});

test.each([
  [32767, 0, 0x03, 0x2767],
  [-32768, 1, 0x03, 0x2768],
  [-45, 1, 0x00, 0x0045],
])('FB 241 turns %d into BCD', (value, sign, high, low) => {
  afterScan(call(241, ['FW 0', 'F 2.0', 'FY 3', 'FW 4']), { 'FW 0': value }).expect({
    'F 2.0': sign,
    'FY 3': high,
    'FW 4': low,
  });
});

test.each([
  [300, 400, 0, 0x0001, 0xd4c0],
  [-2, 3, 0, 0xffff, 0xfffa],
  [-32768, -32768, 0, 0x4000, 0x0000],
  [0, -5, 1, 0, 0],
])('FB 242 multiplies %d by %d', (first, second, isZero, high, low) => {
  afterScan(call(242, ['FW 0', 'FW 2', 'F 4.0', 'FW 6', 'FW 8']), { 'FW 0': first, 'FW 2': second }).expect({
    'F 4.0': isZero,
    'FW 6': high,
    'FW 8': low,
  });
});

const [OVERFLOW, BY_ZERO, NO_QUOTIENT, NO_REMAINDER] = [1, 2, 4, 8];

test.each([
  [17, 5, 0, 3, 2],
  [-17, 5, 0, -3, -2],
  [20, -5, NO_REMAINDER, -4, 0],
  [3, 5, NO_QUOTIENT, 0, 3],
  [-32768, -1, OVERFLOW | NO_REMAINDER, -32768, 0],
  [7, 0, BY_ZERO, 99, 99],
])('FB 243 divides %d by %d', (dividend, divisor, flags, quotient, remainder) => {
  const actuals = ['FW 0', 'FW 2', 'F 4.0', 'F 4.1', 'F 4.2', 'F 4.3', 'FW 6', 'FW 8'];
  afterScan(call(243, actuals), { 'FW 0': dividend, 'FW 2': divisor, 'FW 6': 99, 'FW 8': 99 }).expect({
    'FY 4': flags,
    'FW 6': word(quotient),
    'FW 8': word(remainder),
  });
});

const [ERROR, BEYOND] = [1, 2];

/** The formulas of the S5-115U manual, 10.9, for a range from -1000 to 1000. A module gives its units shifted by 3. */
test.each([
  ['+1', '2,4', 'IW 76', 1536 << 3, 500, 0],
  ['+0', '0,3', 'IW 64', 512 << 3, -1000, 0],
  ['+0', '0,3', 'IW 64', 2560 << 3, 1000, 0],
  ['+8', '1,6', 'IW 42', -1024 << 3, -500, 0],
  ['+128', '15,5', 'PW 158', 0x8000 | (1024 << 3), -500, 0],
  ['+0', '0,4', 'IW 64', 3072 << 3, 2000, BEYOND],
  ['+0', '0,6', 'IW 64', (2048 << 3) | 1, 1000, BEYOND],
  ['+0', '0,4', 'IW 64', 2, 0, ERROR],
  ['+0', '4,4', 'IW 64', 8, 99, ERROR],
  ['+9', '0,4', 'IW 64', 8, 99, ERROR],
  ['+0', '0,7', 'IW 64', 8, 99, ERROR],
])('FB 250 with BG %s and KNKT %s scales %s = %d to %d', (module, channel, input, reading, value, flags) => {
  const actuals = [
    `KF ${module}`,
    `KY ${channel}`,
    'KF +1000',
    'KF -1000',
    'F 9.0',
    'FW 0',
    'F 4.0',
    'F 4.1',
  ];
  afterScan(call(250, actuals), { [input]: reading, 'FW 0': 99 }).expect({
    'FW 0': word(value),
    'FY 4': flags,
  });
});

test.each([
  ['+1', '1,0', 1000, 250, 'QW 74', 256, 0],
  ['+8', '0,1', 1000, 250, 'QW 40', -512, 0],
  ['+160', '7,1', 1000, 1000, 'PQW 174', 1024, 0],
  ['+1', '1,0', 1000, 1001, 'QW 74', 1024, BEYOND],
  ['+1', '1,1', 1000, -1, 'QW 74', -1024, BEYOND],
  ['+1', '1,0', 0, 5, 'QW 74', 0, ERROR],
  ['+1', '1,2', 1000, 5, 'QW 74', 0, ERROR],
])(
  'FB 251 with BG %s, KNKT %s and OGR %d puts %d out at %s',
  (module, channel, upper, value, output, units, flags) => {
    const actuals = ['FW 0', `KF ${module}`, `KY ${channel}`, `KF ${upper}`, 'KF +0', 'F 4.0', 'F 4.1'];
    afterScan(call(251, actuals), { 'FW 0': value }).expect({ [output]: word(units << 4), 'FY 4': flags });
  },
);

test("a project's stub stands for the integrated block, and a block with a body replaces it", () => {
  const head = 'FB 240 | NAME: COD:B4 | DECL: BCD I W | DECL: SBCD I BI | DECL: DUAL Q W';
  const run = (body) =>
    afterScan(call(240, ['FW 0', 'F 2.0', 'FW 4']), { 'FW 0': 0x12 }, `${head} | ${body}`).read('FW 4');
  expect([run('BE'), run('L KB 5 | T =DUAL | BE')]).toEqual([12, 5]);
});
