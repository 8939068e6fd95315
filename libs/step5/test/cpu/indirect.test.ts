import { afterScan } from '../plc';

const DATA = 'DB 2 | 0: KH 0108 | 1: KH 1111 | 2: KH 2222 | 3: KH 0';

describe('DO', () => {
  test.each([
    [
      'with 1221H reads F 33.2, since the top bits are ignored',
      0x1221,
      'A F 0.0 | = Q 0.0',
      { 'F 33.2': 1 },
      { 'Q 0.0': 1 },
    ],
    ['with F821H sets F 33.0', 0xf821, 'S F 0.0', {}, { 'FY 33': 1 }],
    ['makes an input above 127 an output', 0x0385, 'A I 0.0 | = F 0.0', { 'Q 5.3': 1 }, { 'F 0.0': 1 }],
    ['ignores the high byte for a word', 0xff20, 'L FW 0 | T QW 0', { 'FW 32': 77 }, { 'QW 0': 77 }],
    ["is ORed with the operand's own number", 0x0068, 'L IB 1 | T QB 0', { 'IB 105': 9 }, { 'QB 0': 9 }],
    ['gives a shift its count', 0x0013, 'SLW 0 | T QW 0', {}, { 'QW 0': 8 }],
    ['gives I its step', 0x0005, 'I 0 | T QW 0', {}, { 'QW 0': 6 }],
    ['picks a data word', 0x0002, 'L DW 0 | T QW 0', {}, { 'QW 0': 0x2222 }],
    ['picks a bit of a data word', 0x0c03, 'SU D 0.0', {}, { 'DB2.DW3': 0x1000 }],
    ['picks a DB', 0x0003, 'C DB 0 | L DW 0 | T QW 0', {}, { 'QW 0': 0x3333 }],
    ['picks a block', 0x0007, 'JU PB 0', {}, { 'QW 0': 7 }],
    ['picks a timer', 0x0009, 'SF T 0', {}, { 'T 9.Q': 1 }],
    ['picks a counter', 0x0009, 'CU C 0', {}, { 'C 9': 1 }],
    ['gives a jump its distance', 0x0003, 'M: JU =M | I 1 | I 2 | I 4 | T QW 0', {}, { 'QW 0': 5 }],
  ])('FW %s', (_, pointer, statements, given, expected) => {
    const blocks = `${DATA} | DB 3 | 0: KH 3333 | PB 7 | L KB 7 | T QW 0 | BE`;
    afterScan(
      `C DB 2 | L KB 1 | AN F 99.0 | = F 99.1 | DO FW 10 | ${statements}`,
      { 'FW 10': pointer, ...given },
      blocks,
    ).expect(expected);
  });

  test('DW with 0108H reads I 8.1', () => {
    afterScan('C DB 2 | DO DW 0 | A I 0.0 | = Q 0.0', { 'I 8.1': 1 }, DATA).expect({ 'Q 0.0': 1 });
  });
});

describe('absolute addresses', () => {
  test.each([
    ['EA00', 'RS 0'],
    ['EBFE', 'RS 255'],
    ['ED02', 'C 1'],
    ['EE0A', 'FW 10'],
    ['EF04', 'IW 4'],
    ['EF84', 'QW 4'],
  ])('%sH is %s', (address, operand) => {
    afterScan(`L KH 0123 | L KH ${address} | TIR 2 | LIR 0 | T FW 100`).expect({
      [operand]: 0x123,
      'FW 100': 0x123,
    });
  });

  test('EC00H holds the timers', () => {
    afterScan('AN F 0.0 | L KT 20.2 | SD T 1 | L KH EC02 | LIR 0 | L KH 33FF | AW | T FW 100').expect({
      'FW 100': 0x2014,
    });
  });

  test('F000H reads the inputs and writes the outputs', () => {
    afterScan('L KH F080 | LIR 2 | TIR 2', { 'PW 128': 0x4321 }).expect({ 'PQW 128': 0x4321 });
  });

  test('the list at E400H leads to DW 0 of a DB, with its length in the word before', () => {
    const read =
      'L KH E404 | LIR 0 | T FW 0 | ADD BN +4 | LIR 0 | T FW 2 | L FW 0 | ADD BN -2 | LIR 0 | T FW 4';
    afterScan(`${read} | L KH E406 | LIR 0 | T FW 6`, { 'FW 6': 1 }, DATA).expect({
      'FW 2': 0x2222,
      'FW 4': 9,
      'FW 6': 0,
    });
  });

  test('TIR reaches a data word above 255', () => {
    afterScan(
      'L KH E404 | LIR 0 | ADD KF +600 | L KH BEEF | TAK | TIR 2',
      undefined,
      'DB 2 | 300: KH 0',
    ).expect({
      'DB2.DW300': 0xbeef,
    });
  });

  test('TNB copies from the last byte downwards', () => {
    afterScan('L KH EE02 | L KH EE03 | TNB 3', { 'FW 0': 0x0102, 'FW 2': 0x0304 }).expect({
      'FW 0': 0x0101,
      'FW 2': 0x0203,
    });
  });

  test('LDI and TDI have a bank of their own', () => {
    afterScan(
      'L KH 4466 | L KH EE00 | TDI A2 | L KH EE01 | LDI A1 | T FW 2 | L KH EE00 | LDI A2 | TAK | T FW 4',
    ).expect({
      'FW 0': 0,
      'FW 2': 0x6600,
      'FW 4': 0x4466,
    });
  });
});
