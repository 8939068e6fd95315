import { afterScan, Plc } from '../plc';

/** The letters a to e are I 0.0 to I 0.4. */
const withInputs = (rung) => rung.replace(/\b[a-e]\b/g, (letter) => `I 0.${'abcde'.indexOf(letter)}`);

test.each<[string, (...bits: boolean[]) => boolean]>([
  ['A a | A b | AN c', (a, b, c) => a && b && !c],
  ['O a | O b | ON c', (a, b, c) => a || b || !c],
  ['AN a', (a) => !a],
  ['A a | A b | O c | A d', (a, b, c, d) => ((a && b) || c) && d],
  ['A a | A b | O | A c | A d', (a, b, c, d) => (a && b) || (c && d)],
  ['A a | O | A b | AN c | O | A d | A e', (a, b, c, d, e) => a || (b && !c) || (d && e)],
  ['A a | O | A b | A c | O d', (a, b, c, d) => a || (b && c) || d],
  ['O a | O | A b | A( | O c | O d | )', (a, b, c, d) => a || (b && (c || d))],
  ['A a | O | A( | O b | O c | ) | A d', (a, b, c, d) => a || ((b || c) && d)],
  ['A( | O a | O b | ) | A( | O c | O d | )', (a, b, c, d) => (a || b) && (c || d)],
  ['A a | O( | A b | A c | ) | A d', (a, b, c, d) => (a || (b && c)) && d],
  ['O( | A a | A b | ) | O( | A c | AN d | )', (a, b, c, d) => (a && b) || (c && !d)],
  ['A a | A( | A b | O | A c | A( | O d | ON e | ) | )', (a, b, c, d, e) => a && (b || (c && (d || !e)))],
  ['A a | A( | A( | A( | A( | A( | O( | A b | ) | ) | ) | ) | ) | ) | A c', (a, b, c) => a && b && c],
  ['A a | A( | A b | = F 0.0 | A c | )', (a, _b, c) => a && c],
  ['A a | L FW 0 | T FW 2 | NOP 0 | NOP 1 | BLD 131 | A b', (a, b) => a && b],
  ['A a | A( | L IB 0 | L KB 7 | >F | )', (a, _b, _c, d, e) => a && (d || e)],
  ['A a | L KB 1 | L KB 1 | !=F | A b', (_a, b) => b],
])('%s', (rung, formula) => {
  const plc = new Plc(`OB 1 | ${withInputs(rung)} | = Q 0.0 | BE`);
  const bytes = [...Array(32).keys()];
  const expected = bytes.map((byte) => +formula(...[1, 2, 4, 8, 16].map((bit) => (byte & bit) !== 0)));
  expect(bytes.map((byte) => plc.set({ 'IB 0': byte }).scan().read('Q 0.0'))).toEqual(expected);
});

test.each(['I', 'Q', 'F'])('S, R and = change one bit of %s', (area) => {
  const byte = `${area === 'F' ? 'FY' : `${area}B`} 9`;
  const bit = (number) => `${area} 9.${number}`;
  afterScan(
    `A F 0.0 | S ${bit(0)} | R ${bit(7)} | = ${bit(1)} | AN F 0.0 | S ${bit(2)} | R ${bit(6)} | = ${bit(5)}`,
    { 'F 0.0': 1, [byte]: 0b1111_0000 },
  ).expect({ [byte]: 0b0101_0011 });
});

test('of S and R, the later wins', () => {
  afterScan('AN F 0.0 | S Q 0.0 | R Q 0.0 | R Q 0.1 | S Q 0.1').expect({ 'QB 0': 0b10 });
});

/** Appendix A of the S5-115U manual, column "RLO reloaded". The RLO is 0 before, and F 0.5 is 1. */
describe('the next scan of a bit', () => {
  const after = (statement) =>
    afterScan(
      `C DB 2 | A F 0.0 | ${statement} | A F 0.5 | = F 0.6`,
      { 'F 0.5': 1 },
      'PB 1 | BE | DB 2 | 0: KH 0',
    ).read('F 0.6');

  test.each([
    ...['= F 0.2', 'S F 0.2', 'R F 0.2', 'SP T 1', 'SE T 1', 'SD T 1', 'SS T 1', 'SF T 1', 'R T 1', 'FR T 1'],
    ...['CU C 1', 'CD C 1', 'S C 1', 'R C 1', 'FR C 1', 'SU D 0.0', 'RU D 0.0', 'JU PB 1', 'JU PB 99'],
    '= F 0.2 | JU =M1 | M1: NOP 0',
  ])('starts a new string after %s', (statement) => expect(after(statement)).toBe(1));

  test.each([
    'L FW 2',
    'T FW 2',
    '+F',
    'AW',
    'SLW 1',
    'CSW',
    'TAK',
    'C DB 2',
    'IA',
    '***',
    'JU =M | M: NOP 0',
    'JZ =M | M: NOP 0',
  ])('goes on with the string after %s', (statement) => expect(after(statement)).toBe(0));
});

test('= F 0.2; JU =M1; M1: A F 0.5; = F 0.6 copies F 0.5', () => {
  const plc = new Plc('OB 1 | = F 0.2 | JU =M1 | M1: A F 0.5 | = F 0.6 | BE');
  expect([1, 0, 1].map((bit) => plc.set({ 'F 0.5': bit }).scan().read('F 0.6'))).toEqual([1, 0, 1]);
});

test('a label that is reached both within a string and at its start serves both', () => {
  const rung = 'L IB 1 | L KB 0 | !=F | = F 0.0 | JZ =M | A F 0.0 | M: A F 0.5 | = F 0.6';
  afterScan(rung, { 'F 0.5': 1, 'IB 1': 0 }).expect({ 'F 0.6': 1 });
  afterScan(rung, { 'F 0.5': 1, 'IB 1': 1 }).expect({ 'F 0.6': 0 });
});

test.each(['JC =M | M: NOP 0', 'JC PB 1', 'JC FB 1', 'JC SB 1', 'JC OB 50', 'BEC'])(
  'the RLO is 1 after a %s that is not taken',
  (statement) => expect(afterScan(`A F 0.0 | ${statement} | = F 0.1`).read('F 0.1')).toBe(1),
);

test('the RLO is carried into a block and back, but its string is not', () => {
  afterScan(
    'AN F 0.0 | JU PB 1 | = F 1.1 | O F 0.0 | = F 1.2',
    undefined,
    'PB 1 | = F 1.0 | AN F 0.0 | BE',
  ).expect({
    'FY 1': 0b011,
  });
});

test('TB and TBN start a string; SU and RU need no RLO', () => {
  afterScan(
    'C DB 2 | A F 0.0 | TB D 0.8 | = F 1.0 | TBN D 0.8 | = F 1.1 | TBN D 0.7 | = F 1.2 | A F 0.0 | SU D 0.15 | RU D 0.0 | = F 1.3',
    undefined,
    'DB 2 | 0: KH 0101',
  ).expect({ 'FY 1': 0b0101, 'DB2.DW0': 0x8100 });
});

test('bit operations reach counters, timers and system data', () => {
  afterScan(
    `AN F 0.0 | L KC 257 | S C 1 | L KT 4.2 | SD T 1 | TB C 1.8 | = F 1.0 | TB T 1.2 | = F 1.1 | TB T 1.13 | = F 1.2
    RU C 1.8 | SU T 1.0 | SU RS 200.9 | TBN RS 200.9 | = F 1.3`,
  ).expect({ 'FY 1': 0b0111, 'C 1': 1, 'T 1': 5, 'RS 200': 0x200 });
});
