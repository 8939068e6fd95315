import { afterScan } from '../plc';

const accumulators = (statements, given?, blocks?) => {
  const plc = afterScan(`${statements} | T FW 100 | TAK | T FW 102`, given, blocks);
  return [plc.read('FW 100'), plc.read('FW 102')];
};

/** The jumps that are taken after these statements. */
function jumpsAfter(statements) {
  const jumps = ['JZ', 'JN', 'JP', 'JM', 'JO'];
  const probes = jumps.map(
    (jump, bit) => `${jump} =Y${bit} | JU =N${bit} | Y${bit}: SU RS 200.${bit} | N${bit}: NOP 0`,
  );
  const taken = afterScan(`${statements} | ${probes.join(' | ')}`).read('RS 200') as number;
  return jumps.filter((_, bit) => (taken >> bit) & 1).join(' ');
}

test.each([
  ['KF -50', 0xffce],
  ['KF +32767', 0x7fff],
  ['KH A03F', 0xa03f],
  ['KY 3,10', 0x030a],
  ['KM 10000001 00000010', 0x8102],
  ["KS 'Az'", 0x417a],
  ['KT 120.2', 0x2120],
  ['KC 410', 0x0410],
  ['KB 200', 200],
])('L %s moves ACCU 1 to ACCU 2', (constant, word) => {
  expect(accumulators(`L KB 7 | L ${constant}`)).toEqual([word, 7]);
});

test.each([
  ['IB', 'IW'],
  ['QB', 'QW'],
  ['FY', 'FW'],
])('%s n is the high byte of %s n', (byte, word) => {
  const statements = `L KH 1234 | T ${word} 7 | L KH ABCD | T ${byte} 9 | L ${byte} 7 | L ${word} 8`;
  expect(accumulators(statements)).toEqual([0x34cd, 0x12]);
});

test('DL is the high byte of a data word, and DR the low', () => {
  const statements = 'C DB 2 | L DL 0 | T DR 1 | L DR 0 | T DL 1 | L DW 0 | T DW 2 | L DW 1 | L DW 2';
  expect(accumulators(statements, undefined, 'DB 2 | 0: KH 1234 | 2: KH 0')).toEqual([0x1234, 0x3412]);
});

test('L PW reads the terminals past the PII, and T PW also writes the PIQ', () => {
  afterScan('L KB 0 | T IW 4 | L PW 4 | T PW 6 | L PY 201 | T PY 130 | L PW 200 | T FW 0', {
    'IW 4': 0x1234,
    'PW 200': 0x5678,
  }).expect({
    'IW 4': 0,
    'QW 6': 0x1234,
    'PQY 130': 0x78,
    'FW 0': 0x5678,
  });
});

test.each([
  ['L KF +876 | L KF +668 | +F', 1544, 876],
  ['L KF +5 | L KF +7 | -F', 0xfffe, 5],
  ['L KH 719C | L KH 00FF | AW', 0x009c, 0x719c],
  ['L KH E4C6 | L KH 00FF | OW', 0xe4ff, 0xe4c6],
  ['L KH 1B6C | L KH 99C6 | XOW', 0x82aa, 0x1b6c],
  ['L KB 1 | L KF +464 | SLW 3', 3712, 1],
  ['L KB 1 | L KH 8160 | SRW 4', 0x0816, 1],
  ['L KB 1 | L KH 719C | CFW', 0x8e63, 1],
  ['L KB 1 | L KH 59C5 | CSW', 0xa63b, 1],
  ['L KB 1 | L KH 1010 | I 16 | D 33', 0x10ff, 1],
  ['L KB 1 | L KH 10FF | I 1', 0x1000, 1],
  ['L KB 1 | L KH 1020 | ADD BN -33', 0x0fff, 1],
  ['L KB 1 | L KH FFFF | ADD KF +257', 0x0100, 1],
  ['L KB 1 | L KB 2 | TAK', 1, 2],
  ['L KB 1 | L KB 2 | <F', 2, 1],
])('%s', (statements, accu1, accu2) => {
  expect(accumulators(statements)).toEqual([accu1, accu2]);
});

test.each([
  ['!=F', [0, 1, 0]],
  ['><F', [1, 0, 1]],
  ['>F', [0, 0, 1]],
  ['>=F', [0, 1, 1]],
  ['<F', [1, 0, 0]],
  ['<=F', [1, 1, 0]],
])('%s compares ACCU 2 with ACCU 1, with their signs', (comparison, results) => {
  const pairs = ['L KF -32768 | L KF +1', 'L KF -3 | L KF -3', 'L KF +32767 | L KF -1'];
  expect(pairs.map((loads) => afterScan(`${loads} | ${comparison} | = F 0.0`).read('F 0.0'))).toEqual(
    results,
  );
});

const OVERFLOW = 'L KF +32767 | L KB 1 | +F';

/** S5-115U manual, tables 8-32 to 8-36. */
test.each([
  ['L KB 4 | L KB 4 | <F', 'JZ'],
  ['L KF -32768 | L KB 4 | !=F', 'JN JM'],
  ['L KB 5 | L KF -32768 | <F', 'JN JP'],
  ['L KF -32768 | L KB 1 | -F', 'JN JP JO'],
  ['L KF -32767 | L KB 1 | -F', 'JN JM'],
  ['L KF -1 | L KB 1 | +F', 'JZ'],
  ['L KF +32766 | L KB 1 | +F', 'JN JP'],
  [OVERFLOW, 'JN JM JO'],
  ['L KF -32768 | L KF -32768 | +F', 'JZ JO'],
  ['L KH F0F0 | L KH 0F0F | AW', 'JZ'],
  ['L KH 8000 | L KH 0000 | OW', 'JN JP'],
  ['L KH 8000 | L KH 8000 | XOW', 'JZ'],
  ['L KH 4000 | SLW 1', 'JZ'],
  ['L KH 4000 | SLW 2', 'JN JP'],
  ['L KH 0005 | SRW 2', 'JZ'],
  ['L KH 0004 | SRW 3', 'JN JP'],
  ['L KH 8000 | CSW', 'JN JM JO'],
  ['L KB 1 | CSW', 'JN JM'],
  ['L KB 0 | CSW', 'JZ'],
  ['L KF -1 | CSW', 'JN JP'],
  [`${OVERFLOW} | L KB 0 | AW`, 'JZ JO'],
  [`${OVERFLOW} | L KB 0 | L KB 0 | !=F`, 'JZ JO'],
  [`${OVERFLOW} | L KB 1 | SRW 1`, 'JN JP JO'],
  [`${OVERFLOW} | L KB 0 | +F`, 'JN JM'],
  [`${OVERFLOW} | L KB 0 | SLW 0 | CFW | I 1 | D 1 | ADD KF +1 | ADD BN +1 | TAK | T FW 0`, 'JN JM JO'],
])('after %s, the jumps taken are %s', (statements, jumps) => {
  expect(jumpsAfter(statements)).toBe(jumps);
});
