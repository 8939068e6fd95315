import fc from 'fast-check';
import { plcWith, readAll, scan } from './plc';

describe('bit logic', () => {
  test.each<[string, (...bits: boolean[]) => boolean]>([
    ['A B a / AN B b / A B c', (a, b, c) => a && !b && c],
    ['U B a / U B b / O B c / UN B d', (a, b, c, d) => (a && b) || (c && !d)],
    ['O B a / ON B b / O B c', (a, b, c) => a || !b || c],
    ['A B a / ( / A B b / O B c / ) / A B d', (a, b, c, d) => a && (b || c) && d],
    ['A B a / O B b / A( / A B c / O B d / )N / AN B c', (a, b, c, d) => a || (b && !(c || d) && !c)],
    [
      '( / ( / A B a / O B b / ) / A B c / ) / O( / AN B a / A B d / )',
      (a, b, c, d) => ((a || b) && c) || (!a && d),
    ],
    ['A B a / = B M9.0 / A B b', (_, b) => b],
    ['A B a / L W 1,A / A B b', (a, b) => a && b],
  ])('%s', (logic, expected) => {
    const symbols = 'DEF I0.0,-a / DEF E0.1,-b / DEF I0.2,-c / DEF I0.3,-d';
    const twin = plcWith({ OM1: `${symbols} / ${logic.replace(/B ([a-d])\b/g, 'B -$1')} / = B O0.0 / EP` });
    for (let inputs = 0; inputs < 16; inputs++) {
      const bits = [0, 1, 2, 3].map((bit) => Boolean((inputs >> bit) & 1));
      expect([inputs, scan(twin, { I0: inputs }).read('plc', 'O0.0')]).toEqual([
        inputs,
        Number(expected(...bits)),
      ]);
    }
  });

  test('S and R hold, and the later one wins', () => {
    const twin = plcWith({ OM1: 'BA DM1 / U B E0.0 / S B D3.2 / U B E0.1 / R B D3.2 / PE' });
    expect([1, 0, 3, 1, 2].map((I0) => scan(twin, { I0 }).read('plc', 'DM1.D2'))).toEqual([
      0x400, 0x400, 0, 0x400, 0,
    ]);
  });
});

describe.each([
  ['W', 16],
  ['BY', 8],
])('arithmetic on %s', (attribute, bits) => {
  const size = 2 ** bits;
  const signed = (value) => (value >= size / 2 ? value - size : value);
  const wrap = (value) => ((value % size) + size) % size;
  const binary = (value) => value.toString(2).padStart(bits, '0');
  const exact = (unsigned, truly) => ({
    result: wrap(unsigned),
    carry: unsigned < 0 || unsigned >= size,
    truly,
  });
  const plain = (value, carry = false) => ({ result: wrap(value), carry, truly: signed(wrap(value)) });
  const moved = (digits, carry) => plain(parseInt(digits, 2), carry === '1');

  const operations = {
    'ADD M2,A': (x, y) => exact(x + y, signed(x) + signed(y)),
    'ADC M2,A': (x, y, c) => exact(x + y + c, signed(x) + signed(y) + c),
    'SUB M2,A': (x, y) => exact(x - y, signed(x) - signed(y)),
    'SBB M2,A': (x, y, c) => exact(x - y - c, signed(x) - signed(y) - c),
    'CPLA M2,A': (x, y) => ({ ...exact(x - y, signed(x) - signed(y)), kept: x }),
    'INC A,3': (x) => exact(x + 3, signed(x) + 3),
    'DEC A,3': (x) => exact(x - 3, signed(x) - 3),
    'TC A': (x) => exact(0 - x, 0 - signed(x)),
    'MUL M2,A': (x, y) => ({ ...plain(signed(x) * signed(y)), truly: signed(x) * signed(y) }),
    'DIV M2,A': (x, y) => {
      const quotient = Math.trunc(signed(x) / signed(y));
      return y === 0 ? { ...plain(x), truly: Infinity } : { ...plain(quotient), truly: quotient };
    },
    'A M2,A': (x, y) => plain(x & y),
    'UN M2,A': (x, y) => plain(x & ~y),
    'O M2,A': (x, y) => plain(x | y),
    'ON M2,A': (x, y) => plain(x | ~y),
    'XO M2,A': (x, y) => plain(x ^ y),
    'XON M2,A': (x, y) => plain(x ^ ~y),
    'NEG A': (x) => plain(~x),
    'SLL A,3': (x) => moved(binary(x).slice(3) + '000', binary(x)[2]),
    'SLR A,3': (x) => moved(binary(x).slice(0, -3), binary(x).at(-3)),
    'SAR A,3': (x) => moved(binary(x)[0].repeat(3) + binary(x).slice(0, -3), binary(x).at(-3)),
    'ROL A,3': (x) => moved(binary(x).slice(3) + binary(x).slice(0, 3), binary(x)[2]),
    'ROR A,3': (x) => moved(binary(x).slice(-3) + binary(x).slice(0, -3), binary(x).at(-3)),
  };
  const suffixes = ['Z', 'N', 'M', 'P', 'AG', 'MZ', 'CY', 'CN', 'LG', 'CZ', 'O', 'ON'];
  const jumps = suffixes.map(
    (suffix, at) => `L W 1,B / JP${suffix} l${at} / L W 0,B / l${at}: T BY B,M${10 + at}`,
  );
  const value = fc.oneof(fc.constantFrom(0, 1, 3, size / 2 - 1, size / 2, size - 1), fc.nat(size - 1));

  test.each(Object.entries(operations))('%s', (statement, model: any) => {
    const sized = statement.replace(' ', ` ${attribute} `);
    const twin = plcWith({
      OM1: `L W M4,B / SLR W B,1 / L W M0,A / ${sized} / T W A,M6 / ${jumps.join(' / ')} / EP`,
    });
    const high = bits === 8 ? 0x5500 : 0;
    fc.assert(
      fc.property(value, value, fc.nat(1), (x, y, c) => {
        const { result, carry, truly, kept = result } = model(x, y, c);
        const [zero, overflow] = [result === 0, truly !== signed(result)];
        const flags = [zero, !zero, truly < 0, truly >= 0, truly > 0, truly <= 0];
        flags.push(carry, !carry, !carry && !zero, carry || zero, overflow, !overflow);
        scan(twin, { M0: high + x, M2: y, M4: c });
        expect(readAll(twin, 'M6', ...suffixes.map((_, at) => `BY M${10 + at}`))).toEqual([
          high + kept,
          ...flags.map(Number),
        ]);
      }),
      { numRuns: 60 },
    );
  });
});

describe('load and transfer', () => {
  test.each([
    ['19', 19],
    ['-2', 0xfffe],
    ['16#ff00', 0xff00],
    ['2#1010_0001', 0xa1],
    ['K10D', 10],
    ['K-1D', 0xffff],
    ['KFFFFH', 0xffff],
    ['K1BH', 0x1b],
    ['K000000101B', 5],
    ["K'A;'", 0x3b41],
    ['K60.2', 0x083c],
    ['T#15s', 0x0496],
    ['&D6', 0x0806],
  ])('the constant %s', (constant, value) => {
    expect(scan(plcWith({ OM1: `L W ${constant},A / T W A,M0 / EP` })).read('plc', 'M0')).toBe(value);
  });

  test('a word lies low byte first, and a loaded byte clears the high half', () => {
    const twin = plcWith({
      OM1: 'L W 16#1234,A / T W A,DB4 / L BY DB5,A / T W A,M0 / SWAP W A / T W A,DF24574 / EP',
    });
    expect(readAll(scan(twin), 'BY DB4', 'M0', 'DF24574')).toEqual([0x34, 0x12, 0x1200]);
  });

  test('a register reaches the active data module from 0800H, and other areas by &', () => {
    const twin = plcWith({
      OM1: 'L W 2,C / CM [C] / L W 16#0806,A / L W [A],B / L W &M20,D / T W B,[D] / EP',
    });
    expect(scan(twin, { 'DM2.D6': 77 }).read('plc', 'M20')).toBe(77);
  });

  test('SM31 holds a one and the zero flag', () => {
    const twin = plcWith({ OM1: 'L W M0,A / CPLA W 5,A / L BY SM31,B / T W B,M2 / EP' });
    expect([5, 6].map((M0) => scan(twin, { M0 }).read('plc', 'M2'))).toEqual([0x82, 0x02]);
  });
});

describe('timers', () => {
  // One character is 10 ms; the time is 40 ms.
  const input = '_--_____-------_____';
  test.each([
    ['SP', 'SI', '_--_____----________'],
    ['SPE', 'SV', '_----___----________'],
    ['SR', 'SE', '____________---_____'],
    ['SRE', 'SS', '_____---------------'],
    ['SF', 'SA', '_------_-----------_'],
  ])('%s or %s', (english, german, expected) => {
    for (const mnemonic of [english, german]) {
      const twin = plcWith({ OM1: `L W K4.0,A / A B I0.0 / ${mnemonic} A,T5 / A B T5 / = B O0.0 / EP` });
      const output = [...input].map(
        (level) => '_-'[scan(twin, { I0: Number(level === '-') }).read('plc', 'O0.0') as number],
      );
      expect(output.join('')).toBe(expected);
    }
  });

  test('a running timer can be read and reset', () => {
    const twin = plcWith({
      OM1: 'L W K30.1,A / A B SM31.1 / SPE A,T0 / A B I0.0 / RT T0 / L W T0,B / T W B,M0 / EP',
    });
    expect(readAll(twin.runUntil('1005ms'), 'M0', 'T0')).toEqual([20, 1]);
    expect(readAll(scan(twin, { I0: 1 }), 'M0', 'T0')).toEqual([0, 0]);
  });
});

test.each([
  ['CU', 'CD', 'SC', 'RC', 'C'],
  ['ZV', 'ZR', 'SZ', 'RZ', 'Z'],
])('a counter takes rising edges: %s, %s, %s, %s', (up, down, set, reset, prefix) => {
  const inputs = [up, down, `${set} A,`, reset].map(
    (operation, bit) => `A B I0.${bit} / ${operation} ${prefix}1`,
  );
  const twin = plcWith({ OM1: `L W 8190,A / ${inputs.join(' / ')} / A B C1 / = B O0.0 / EP` });
  const counts = [2, 1, 1, 0, 1, 2, 4, 1, 0, 1].map((I0) => scan(twin, { I0 }).read('plc', 'C1'));
  expect([...counts, twin.read('plc', 'O0.0')]).toEqual([0, 1, 1, 1, 2, 1, 8190, 8191, 8191, 8191, 1]);
  expect(readAll(scan(twin, { I0: 8 }), 'C1', 'O0.0')).toEqual([0, 0]);
});

describe('modules', () => {
  test('get parameters by reference, pass them on, and leave the active data module as it was', () => {
    const twin = plcWith({
      OM1: 'CM DM1 / CM -OUTER,3 / P0 W 7 / P1 W D4 / P2 B D7.1 / T W A,D8 / EP',
      Outer:
        'PAR P0 step WORD VAR_INPUT / PAR P1 sum WORD / PAR P2 done BOOL VAR_OUTPUT / CM DM2' +
        ' / BA PB3,2 / P0 W -step / P1 W -SUM / A B SM31.1 / = B -done / EM',
      PM3: 'PAR P0 a WORD VAR_INPUT / PAR P1 b WORD / L W P1,A / ADD W P0,A / T W A,P1 / T W A,D0 / BE',
    });
    expect(readAll(scan(scan(twin)), 'DM1.D4', 'DM1.D7.1', 'DM1.D8', 'DM2.D0')).toEqual([14, 1, 14, 14]);
  });

  test('can be called and left on a condition, and EP ends the scan from any depth', () => {
    const count = (marker) => `L W ${marker},A / INC W A,1 / T W A,${marker}`;
    const twin = plcWith({
      OM1: `A B I0.0 / CMC -SUB / ${count('M0')} / EM`,
      SUB: `${count('M2')} / U B E0.1 / BEI / EP`,
    });
    expect([0, 1, 3].map((I0) => readAll(scan(twin, { I0 }), 'M0', 'M2'))).toEqual([
      [1, 0],
      [2, 1],
      [2, 2],
    ]);
  });

  test('of any length keep their registers, data module, logic string and labels', () => {
    const padding = 'INC W B,1 / '.repeat(700);
    const twin = plcWith({
      OM1: 'CM -LONG,1 / P0 W M0 / EP',
      LONG:
        `PAR P0 out WORD / CM DM2 / L W 0,B / L W 3,C / again: A B I0.0 / O B I0.1 / ${padding}A B I0.2 / = B D0.0` +
        ` / JP skip / ${padding}skip: DEC W C,1 / JPN again / T W B,-out / EM`,
    });
    expect([1, 2, 6].map((I0) => readAll(scan(twin, { I0 }), 'M0', 'DM2.D0'))).toEqual([
      [2100, 1],
      [2100, 0],
      [2100, 1],
    ]);
  });

  test('do nothing if they are empty', () => {
    const twin = plcWith({ OM5: '', OM1: 'CM -NONE / L W 7,A / T W A,M0 / EP', NONE: '; later' });
    expect(scan(twin).read('plc', 'M0')).toBe(7);
  });

  test('share the symbols of the symbol file, which steps can name too', () => {
    const twin = plcWith(
      { OM1: 'L W -Soll,A / T W A,-größe / EP' },
      { symbols: 'plant.sym' },
      { 'plant.sym': '-soll M4\nDEF DM1.D2,-Größe' },
    );
    expect(scan(twin, { soll: 9 }).read('plc', 'größe')).toBe(9);
  });
});
