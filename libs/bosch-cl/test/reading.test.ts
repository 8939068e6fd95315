import { problemsOf, TestTwin } from '@test/twin';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { CARD } from './card';
import { complaintsOf, filesOf, plcWith, readAll, scan } from './plc';

describe('a listing', () => {
  test.each([
    ['BID W A', '"BID" is not an operation that the twin runs'],
    ['L W M0', 'L takes two operands'],
    ['L B M0.0,A', 'L takes W or BY here'],
    ['L W M1,A', 'M1 is at an odd address'],
    ['L W M256,A', 'the address is outside the area'],
    ['L W D512,A', 'past the end of any data module'],
    ['L W DM2.D8,A', 'the data module is too small'],
    ['L W 65536,A', 'does not fit a word'],
    ['L W M0,M2', 'M2 is not one of the registers A to D'],
    ['L W -speed,A', 'there is no symbol "speed"; define it with a DEF line, or a parameter with a PAR line'],
    ['L W P0,A', 'P0 is not declared'],
    ['T W A,5', '5 is not a place to write to'],
    ['= B SM31.1', 'belongs to the system'],
    ['A B M2', 'M2 is not a bit'],
    ['A B T128', 'the last timer is T127'],
    ['SLL BY A,8', 'moves a byte by 1 to 7 places'],
    ['JP nowhere', 'there is no label "nowhere"'],
    ['CM -MISSING', 'the program has no module "MISSING"'],
    ['CM -R5CON,5', 'R5CON declares 5 parameters, but the call has 0'],
    ['P0 W 1', 'a parameter line must follow a module call'],
    [')', 'no bracket is open'],
    ['(', 'this bracket is not closed'],
    ['top:', 'the label top is already on line 1'],
    ['DEF M2', 'write a symbol as in'],
    ['PAR speed', 'declare a parameter as in'],
    ['CM DM9', 'warning: DM9 is not among the dataModules'],
    ['A B SM20.2', 'warning: SM20.2 is a special marker that the manuals do not explain'],
  ])('with "%s" is reported by line', (statement, cause) => {
    const [complaint, ...others] = complaintsOf({ OM1: `top: NOP / ${statement} / EP` });
    expect([complaint.split(': ')[0], others]).toEqual(['OM1.il:2', []]);
    expect(complaint).toContain(cause);
  });

  test('is not checked past its hundredth error', () => {
    const complaints = complaintsOf({ OM1: 'L W -unknown,A / '.repeat(500) });
    expect(complaints.slice(100)).toEqual(['OM1.il:101: error: too many problems; the rest are not listed']);
  });

  test('has all its problems reported at once', () => {
    const complaints = complaintsOf({
      OM1: 'CM -SUB,2 / P0 B 1 / P1 W 5 / XYZ / EP',
      SUB: 'PAR P0 in WORD VAR_INPUT / PAR P1 out WORD VAR_OUTPUT / T W A,-in / EM',
      CUT: 'L W 1,A',
    });
    expect(complaints).toEqual([
      'OM1.il:2: warning: in is a word, and is passed as one',
      'OM1.il:3: error: 5 is not a place to write to',
      expect.stringMatching(/^OM1.il:4: error: "XYZ" is not an operation/),
      'SUB.il:3: error: -in is an input parameter and cannot be written',
      'CUT.il:1: warning: the module does not end with EM, BE, EP or PE; is the file complete?',
    ]);
  });

  const listing =
    'def\tm2 , -Zähler ; für Stücke\r\n\r\n  1 l\tw  -ZÄHLER , a\r\n  2 inc w a,1\r\n  PZ: 1\r\n  3 t w a,-zähler\r\n  4 pe\r\n';
  test.each(['utf-8', 'utf-16', 'cp850', 'windows-1252'])(
    'saved as %s, in lower case with tabs and CRLF, runs',
    (encoding) => {
      const twin = plcWith({ OM1: '' }, {}, { 'OM1.il': iconv.encode(listing, encoding, { addBOM: true }) });
      expect(scan(twin).read('plc', 'zähler')).toBe(1);
    },
  );

  test('of any words is refused with a place, or runs without throwing', () => {
    const word = fc.constantFrom(
      ...'L T A O U ( ) )N = S SP JP JPN CM BEB EM EP SLL DIV SC DEF PAR P0 P1 x: -x'.split(' '),
      ...'W B BY WORD , , A B [A] M0 M0.0 D2 DM1 DM9 T1 C1 5 -1 &M2 K1.1 OM1 -R5CON \' " ; constructor __proto__'.split(
        ' ',
      ),
    );
    const line = fc.array(word, { maxLength: 5 }).map((words) => words.join(' '));
    fc.assert(
      fc.property(fc.array(line, { maxLength: 2 }), (lines) => {
        const modules = { OM1: [...lines, 'EP'].join('\n') };
        const complaints = complaintsOf(modules, { watchdog: '1ms' });
        for (const complaint of complaints) expect(complaint).toMatch(/^OM1\.il(:\d)?: (error|warning): /);
        if (!complaints.some((complaint) => complaint.includes('error: ')))
          scan(plcWith(modules, { watchdog: '1ms' }));
      }),
      { numRuns: 500 },
    );
  });
});

describe('a data-module file', () => {
  const withFile = (text) => filesOf({}, { dataModules: { 7: 'data.dm' } }, { 'data.dm': text });
  const words = (text, count) =>
    readAll(new TestTwin(withFile(text)), ...Array.from({ length: count }, (_, at) => `DM7.D${2 * at}`));

  test('holds numbers, text and addresses', () => {
    const text = `length = 24\n0 INT -2\n2 udint 16#12345678\n6 REAL 1.5\n10 STRING(4) "a;"<0D>\n14 OSTRING(2) <8e><02>
      16 ISTRING "1.2.3.4"\n21 USINT 255`;
    expect(words(text, 12)).toEqual([
      0xfffe, 0x5678, 0x1234, 0, 0x3fc0, 0x3b61, 0x0d, 0x028e, 0x0201, 0x0403, 0xff00, 0,
    ]);
  });

  test('may be a printed table, whose text lies in reading order (R500 manual, 8.4)', () => {
    const text =
      'No. Symbol Type Sgn Data field F\nD0 Text Word N 5402 H\nD 2\t\tWord\tN\t\tH\nD4 ASCII N EST\nD8 Word Y -3 D';
    expect(words(text, 5)).toEqual([0x5402, 0, 0x5345, 0x54, 0xfffd]);
  });

  test('is refused line by line', () => {
    const text =
      'LENGTH=8\n0 UINT 70000\n2 UNIT 1\n4 UINT 1\n5 BYTE 1\n6 DINT 1\n0 ISTRING "1.2.3.256"\nJob blocks';
    expect(
      problemsOf(withFile(text)).map((complaint) => complaint.replace(/^data.dm:(\d): error:/, '$1')),
    ).toEqual([
      '2 70000 is not between 0 and 65535',
      expect.stringMatching(/^3 "UNIT" is not a type; did you mean/),
      '5 this overlaps the entry on line 4',
      "6 this ends past the module's 8 bytes",
      expect.stringMatching(/^7 .* is not an address/),
      expect.stringMatching(/^8 "Job blocks" is not an entry/),
    ]);
  });
});

describe('a plant', () => {
  const plant = (...devices) =>
    problemsOf(
      { 'plant.yaml': ['plant: test', 'devices:', ...devices].join('\n  ').replace('  devices', 'devices') },
      [CARD],
    );
  const card = (name, options) => `${name}: { type: card, ${options} }`;

  test('gives each line and block address to one module, and a rack at most five', () => {
    const lines = [1, 5, 5, '6, block: 0x30', 7, 8];
    expect(
      plant('plc: { type: cl500 }', ...lines.map((line, at) => card(`m${at}`, `plc: plc, module: ${line}`))),
    ).toEqual([
      'plant.yaml:4: error: m0: line 1 of the system table is taken by plc',
      'plant.yaml:6: error: m2: line 5 of the system table is taken by m1',
      'plant.yaml:7: error: m3: block address 30H is taken by m1',
      'plant.yaml:9: error: m5: plc takes at most 5 interface modules',
    ]);
  });

  test('names a rack by its first device, and each ZS by its own number', () => {
    const complaints = plant(
      'first: { type: cl500 }',
      'second: { type: cl500, rack: first }',
      'third: { type: cl500, rack: second, zs: 2 }',
      card('card', 'plc: second, module: 5'),
    );
    expect(complaints).toEqual([
      expect.stringMatching(/:4: .*ZS 0 of this rack is first/),
      expect.stringMatching(/:5: .*second is itself a further ZS/),
      expect.stringMatching(/:6: .*write "plc: first"/),
    ]);
  });

  test.each([
    ['DM3.D0', 'the data module does not exist'],
    ['DM2.D7', 'the data module is too small'],
    ['M255', 'outside the area'],
    ['M4.8', 'a byte has the bits 0 to 7'],
    ['FW 10', 'is not an operand such as'],
  ])('cannot have the tag %s', (operand, cause) => {
    expect(complaintsOf({}, { tags: { bad: operand } })).toEqual([expect.stringContaining(cause)]);
  });
});
