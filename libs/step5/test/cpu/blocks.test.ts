import { afterScan, Plc } from '../plc';

const append = (digit) => `L FW 0 | SLW 4 | I ${digit} | T FW 0`;
const DATA = 'DB 2 | 0: KH 2222 | DB 3 | 0: KH 3333';

test.each(['OB 50', 'PB 255', 'SB 0', 'FB 7'])('JU and JC call %s and come back', (block) => {
  const calls = `JU ${block} | A F 9.0 | JC ${block} | ${append(2)} | AN F 9.0 | JC ${block}`;
  afterScan(calls, undefined, `${block} | ${append(1)} | BE`).expect({ 'FW 0': 0x121 });
});

test.each(['PB 52', 'SB 1', 'OB 99', 'FB 9 | NAME: GONE | IN: FW 2 | K: KH 7000'])(
  'a call to %s, which is not loaded, goes on with the next statement',
  (call) => {
    afterScan(`JU ${call} | ${append(1)}`).expect({ 'FW 0': 1 });
  },
);

test('BEU and BEC end a block early', () => {
  const blocks = `PB 1 | ${append(1)} | BEU | ${append(15)} | BE
    PB 2 | A F 9.0 | BEC | ${append(2)} | AN F 9.0 | BEC | ${append(15)} | BE`;
  afterScan(`JU PB 1 | JU PB 2 | ${append(3)}`, undefined, blocks).expect({ 'FW 0': 0x123 });
});

test('the accumulators and condition codes pass through calls', () => {
  afterScan('L KB 5 | L KB 7 | JU PB 1 | JM =M | BEU | M: T FW 0', undefined, 'PB 1 | -F | BE').expect({
    'FW 0': 0xfffe,
  });
});

test("a block sees its caller's DB, and the caller gets it back", () => {
  const callee = 'PB 1 | L DW 0 | T FW 0 | C DB 3 | L DW 0 | T FW 2 | BE';
  afterScan('C DB 2 | JU PB 1 | L DW 0 | T FW 4', undefined, `${callee} | ${DATA}`).expect({
    'FW 0': 0x2222,
    'FW 2': 0x3333,
    'FW 4': 0x2222,
  });
});

describe('G DB', () => {
  test('L KF +131; G DB 15 makes 132 zero words', () => {
    afterScan('L KF +131 | G DB 15').expect({ 'DB15.DW0': 0, 'DB15.DW131': 0, 'DB15.DW132': null });
  });

  test('leaves a DB that exists, and does not open the one it makes', () => {
    afterScan('C DB 2 | L KB 9 | G DB 3 | G DB 4 | L DW 0 | T FW 0', undefined, DATA).expect({
      'DB3.DW0': 0x3333,
      'DB3.DW1': null,
      'FW 0': 0x2222,
    });
  });

  test('with 0 deletes, and the next one starts from zeros', () => {
    afterScan('L KB 0 | G DB 2 | G DB 3 | L KB 1 | G DB 3', undefined, DATA).expect({
      'DB2.DW0': null,
      'DB3.DW0': 0,
    });
  });
});

describe('jumps', () => {
  test('a loop runs within one scan', () => {
    afterScan('M: L FW 0 | ADD KF +1 | T FW 0 | L KF +1000 | <F | JC =M').expect({ 'FW 0': 1000 });
  });

  test('labels repeat in different segments', () => {
    const segment = (digit) => `JU =M1 | ${append(15)} | M1: ${append(digit)}`;
    afterScan(`${segment(1)} | *** | ${segment(2)} | *** | ${segment(3)}`).expect({ 'FW 0': 0x123 });
  });

  test('JUR 1 is the next statement, and JUR 2 skips one word', () => {
    afterScan('JUR 1 | I 1 | JUR 2 | I 2 | I 4 | T FW 0').expect({ 'FW 0': 5 });
  });

  test('JUR reaches further than a label, both ways', () => {
    afterScan(`JUR 304 | I 2 | T FW 0 | BEU | ${'STS | '.repeat(300)} I 1 | JUR -305`).expect({ 'FW 0': 3 });
  });

  test('code follows an early BE, junk follows the last, and a jump lands inside a two-word statement', () => {
    const guarded =
      'FB 1 | NAME: GUARDED | JU =+2 | BE | L KB 7 | T FW 0 | JU =+2 | L KH 6500 | STS | BE | .WORD 7808 | .WORD 3000';
    afterScan('JU FB 1 | L KB 8 | T FW 2', undefined, guarded).expect({ 'FW 0': 7, 'FW 2': 8 });
  });

  test('a long block keeps its string, brackets and accumulators wherever it is cut for compiling', () => {
    const rungs = Array(300).fill('A F 9.0 | O | A( | I 1 | A F 9.1 | ) | A F 9.2 | JC =+2 | STS');
    afterScan(`${rungs.join(' | ')} | T FW 0`, { 'FY 9': 0b110 }).expect({ 'FW 0': 300 % 256 });
  });
});

test('two CPUs with one program keep their own memory', () => {
  const [one, two] = [0, 1].map(() => new Plc('OB 1 | L FW 0 | I 1 | T FW 0 | BE'));
  expect([one.scan(3).read('FW 0'), two.scan(1).read('FW 0'), one.scan(1).read('FW 0')]).toEqual([3, 1, 4]);
});
