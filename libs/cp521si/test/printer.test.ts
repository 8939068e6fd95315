import { describeWith, sharedText } from '@test/needs';
import fc from 'fast-check';
import { Station, submoduleOf } from './station';

const PRINTER = '{ type: printer }';
const BUSY = ':0$801110$';
const XON_XOFF = ':0$800110$:2$11$13$';
const NO_WAITS = ':0$800110$:1$0$0$0$';

const printing = (texts, db1 = BUSY, peer = PRINTER) =>
  new Station({ peer, submodule: { 1: db1, 2: texts } });
const probed = (texts, db1 = NO_WAITS) => printing(texts, db1, '{ type: probe }');
const sent = (texts, job, db1?) => probed(texts, db1).jobs(job).runFor('1s').line;

describeWith('shared')("the manual's own input", () => {
  const between = (from, to) => {
    const manual = sharedText('manuals/siemens-cp521si.txt');
    return manual.slice(manual.lastIndexOf(from), manual.lastIndexOf(to));
  };

  /** The DB 1 of 5.3.6 is printed in two columns, and its word numbers skip. Its first word stands apart. */
  function db1() {
    const table = between('DB1 (cont.)', '5.4 Printing Parameter Assignment Data');
    const numbered = [...table.matchAll(/(\d+):\s*KH = (\w{4})/g)].sort(
      (a, b) => Number(a[1]) - Number(b[1]),
    );
    const words = [/KH = (\w{4});\s*\n1:/.exec(table)![1], ...numbered.map((match) => match[2])];
    return `DB 1\n${words.map((word, i) => `${i}: KH = ${word};`).join('\n')}\n`;
  }

  function texts() {
    const section = between('5.5.3 Place Holders for Message Texts', '5.5.4 Place Holders for Variables');
    const rows = [...section.matchAll(/S ?= '(.*?)(?:';| \*)/g)];
    return rows.map((row) => row[1].replace('\\$', () => '$')).join('');
  }

  const entered = (number) => new RegExp(`(?:^|\\$)${number}:(.*?)\\$`).exec(texts())![1];
  const filled = (number, ...values) => entered(number).replace(/"\w+"/g, () => values.shift());

  test('the DB 1 of 5.3.6 and the texts of 5.5.3 print with their place holders filled', () => {
    const twin = new Station({ peer: PRINTER, submodule: `${db1()}\n${submoduleOf({ 7: texts() })}` });
    twin.jobs('1000 2808 9117 1530', '3046', '3050 0051 0052 0053', '3054 0020 0055', '305A').runFor('2s');
    const long = filled(90, entered(91), entered(92), entered(93));
    expect(long.length).toBeGreaterThan(250);
    expect(twin.paper).toEqual(
      [
        ...['', '', '1', '', 'HEADER_1', 'HEADER_2', '', ''],
        filled(70, entered(73), entered(74), entered(75)),
        filled(80, entered(81), entered(82), entered(83)),
        filled(84, '  20', entered(85), '17:15:30'),
        long.slice(0, 250),
      ].map((line) => line && `     ${line}`),
    );
    expect(twin.data('serial.tx', 'cp')[0].format).toBe('9600-8E1');
    expect(twin.plant.warnings).toEqual([]);
    twin.expectReplayable();
  });

  test('job F0H lists that DB 1 between two page feeds', () => {
    const twin = new Station({ submodule: `${db1()}\n${submoduleOf({ 2: '1:a$' })}` })
      .jobs('F000')
      .runFor('3s');
    expect(twin.line).toMatch(/^\f[^\f]+\f$/);
    expect(twin.line.split('\r\n')).toEqual(
      expect.arrayContaining([
        ...['BAUD RATE: 9600 (8)', 'PARITY: EVEN (0)', 'V24/TTY: V24 (1)', 'FRAME: 8/11 (1)'],
        ...['WAIT CR: 10 * 10ms', 'WAIT FF: 250 * 10ms', 'XON: 11H', 'XOFF: 13H', 'FUNCTION: " (22H)'],
        ...[
          'DATE: D.M.Y',
          'TIME: H:M:S',
          'LINES: 72',
          'PAGE OFFSET: 5',
          'PAGE NUMBER: TOP',
          'FOOT 1: FOOTER_1',
        ],
        ...['SELECTED MODE: PRINTER (0)', 'TEL LENGTH: 64 bytes', 'TEL END: 0DH 00H'],
        ...['2BH ==> 1BH 38H 4BH 5BH 1BH 38H 40H', 'TIME CORRECTION: + 1 s/month'],
      ]),
    );
  });
});

describe('place holders (5.5)', () => {
  test.each([
    ['"D" "t"', '', '05.01.26 06:00:00'],
    ['"D" "D" "T" "T"', '', '05.01.26 "D" 06:00:00 "T"'],
    ['"kh" "KB" "Kf 6,2"', '00AB 0102 FFFF', '  AB   2  -0,01'],
    ['"KB""KB""KB""KB"', '0001 0002 0003', '  1  2  3"KB"'],
    ['"KG4.1" "KB" "KB"', '0140 0000 0007', ' 1.0   7 "KB"'],
    ['"KB" "KG4.1"', '0007 0140 0000', '  7  1.0'],
    ['"KG4.1" "KG4.1"', '0140', ' 1.0 "KG4.1"'],
    ['"KG5.4" say "hello" "KB" 5"', '0009', '"KG5.4" say "hello"   9 5"'],
    ['"KP2"/"KP2"/"KP9"', '', 'in "T"/in "T"/"KP9"'],
    ['"KV" "KB" "KV"', '0002 0001 0063', 'in "T"   1 "KV"'],
    ['"KP1"', '', '"KP1"'],
    ['^[8wide^[<', '', '\x1b8wide\x1b<'],
    ['H"S27,18"2"s27,16"O', '', 'H\x1b\x122\x1b\x10O'],
  ])('%s with %s prints %j', (text, variables, printed) => {
    expect(sent(`1:${text}$2:in "T"$`, `4001 ${variables}`)).toBe(printed);
  });

  test('block 3 changes the function and end-of-text characters', () => {
    expect(sent('1:"D" $%D%#', '4001', ':3$%#:0#800110#')).toBe('"D" $05.01.26');
  });

  test.each([
    ['jmt-$smh.$D$', '26-01-05 00.00.06'],
    ['MDY/$HMS:$e$', '01/05/26 06:00:00 AM'],
  ])('block 4 = %s gives %s', (block, printed) =>
    expect(sent('1:"D" "T"$', '4001', `:4$${block}`)).toBe(printed),
  );

  test('block 8 converts characters, also in inserted texts, but not in control parameters', () => {
    expect(sent('1:a+"KP2""S43":$2:+$', '4001', ':8$+$1B38$:$3D3D$')).toBe('a\x1b8\x1b8+==');
  });

  test('a text without place holders ends at 136 characters', () => {
    expect(sent(`1:${'x'.repeat(140)}$`, '4001')).toBe('x'.repeat(136));
  });
});

describe('page format (table 5-9)', () => {
  const framed = `${BUSY}:5$020$02$u$:6$K1head "T" "KB"$F1foot$`;
  const page = (number, lines) =>
    ['', '', 'head 06:00:00 "KB"', '', '', ...lines, '', 'foot', '', `${number}`].map(
      (line) => line && `  ${line}`,
    );

  test('a page has exactly its number of lines', () => {
    const twin = printing('1:x$', framed).jobs(...Array(18).fill('3001'));
    const full = (number) => [...page(number, Array(9).fill('x')), '', ''];
    expect(twin.runFor('1s').paper).toEqual([...full(1), ...full(2)]);
    expect(full(1)).toHaveLength(20);
    twin.expectReplayable();
  });

  test('job 50H completes the page, and job 20H numbers the next', () => {
    const twin = printing('1:x$', framed).jobs('4001', '2014', '5000', '3001', '5000').runFor('1s');
    const lines = ['x', ...Array(8).fill('')];
    expect(twin.paper).toEqual([...page(1, lines), ...page(20, lines)]);
    expect(twin.events('printer.page')).toHaveLength(2);
  });

  test('without number, header and footer the form is continuous, with the margin on every line', () => {
    const twin = probed('1:a\n\rb$', `${NO_WAITS}:5$020$03$-$`)
      .jobs('4001', '3001', '6000', '5000')
      .runFor('1s');
    expect(twin.line).toBe('   a\n\r   ba\n\r   b\r\n\r\n\f');
    expect(printing('1:x$').jobs(...Array(80).fill('3001')).paper).toEqual(Array(80).fill('x'));
  });
});

describe('print jobs (5.6)', () => {
  const outOfPaper = (texts) => printing(texts).now('peer', { fault: 'paper-out' }).runFor('10ms');
  const refill = (twin) => twin.now('peer', { fault: 'clear' }).runFor('10s').paper;

  test('a job counts only when word 0 changes, and its answer stays', () => {
    const twin = printing('9:n"KB"$');
    expect(twin.job('3009 0001')).toBe('5000 0000 0000 3009');
    twin.job('3009 0002');
    expect(twin.runFor('5s').reply).toBe('5000 0000 0000 3009');
    expect(twin.jobs('0000', '3009 0003').paper).toEqual(['n  1', 'n  3']);
  });

  test.each(['3000', '3002', '4002', 'A080', 'A001', 'D000', 'E000'])('job %s is rejected', (job) => {
    const twin = printing('1:a$');
    expect(twin.job(job)).toBe(`4002 0000 0000 ${job}`);
    expect(twin.data('job.rejected')).toHaveLength(1);
  });

  test('the message buffer holds 255 jobs, and then answers X8', () => {
    const twin = outOfPaper('1:"KB"$2:"KB"$');
    const numbers = Array.from({ length: 255 }, (_, i) => i);
    for (const i of numbers) twin.job(`300${1 + (i % 2)} 00${i.toString(16).padStart(2, '0')}`);
    expect(twin.job('6000')).toMatch(/^48.. 0000 0000 6000/);
    expect(twin.job('0000')).toMatch(/^08/);
    expect(refill(twin).map(Number)).toEqual(numbers);
    expect(twin.reply).toMatch(/^00/);
  });

  test('the job buffer holds 30 listings, and then answers XF', () => {
    expect(
      outOfPaper('1:a$')
        .jobs(...Array(30).fill('8000'))
        .job('F000'),
    ).toMatch(/^4F/);
  });

  test('job 70H deletes the buffer, and job 50H the line feeds before it', () => {
    expect(refill(outOfPaper('1:a$2:b$').jobs('3001', '7000', '3002', '6000', '6000', '5000'))).toEqual([
      'b',
    ]);
  });

  test('job 80H lists the texts as configured, in ascending order and ahead of the buffer', () => {
    const twin = outOfPaper('10:"T" ^[8$2:b$').jobs('3002', '8000');
    expect(refill(twin)).toEqual(['2:b', '10:"T" ^[8', 'b']);
    expect(twin.events('printer.page')).toHaveLength(2);
  });

  test.each([
    [true, ['05.01.26 06:00:00']],
    [false, []],
  ])('with battery: %s, a power failure leaves %j to print (table 4-7)', (battery, lines) => {
    const twin = new Station({
      peer: PRINTER,
      submodule: { 1: BUSY, 2: '1:"D" "T"$' },
      cp: `battery: ${battery}`,
    });
    twin.now('peer', { fault: 'paper-out' }).jobs('3001').powerCycle();
    expect(refill(twin)).toEqual(lines);
    twin.expectReplayable();
  });

  test('a power failure cuts the text in progress, but STOP and new parameters do not', () => {
    const text = 'x'.repeat(100);
    const begun = () => probed(`1:${text}$`).jobs('4001');
    expect(begun().rack(true, false).runFor('1s').line).toBe(text);
    expect(begun().jobs('9020 1113').runFor('1s').line).toBe(text);
    expect(begun().powerCycle().runFor('1s').line).toMatch(/^x{30,40}$/);
  });
});

describe('the three ways of pacing a printer (table 5-1)', () => {
  test('waiting times follow CR, LF and FF', () => {
    const twin = probed('1:ab$', ':1$10$20$150$').jobs('3001', '5000', '4001').runFor('3s');
    const bursts = twin.events('serial.tx', 'cp');
    expect(bursts.map(({ data }) => data.hex)).toEqual(['61620D', '0A', '0C', '6162']);
    expect(bursts.slice(1).map(({ t }, i) => t - bursts[i].t)).toEqual([
      3438 + 100_000,
      1146 + 200_000,
      1146 + 1_500_000,
    ]);
  });

  test.each([
    ['BUSY', BUSY, 'busy'],
    ['XON/XOFF', XON_XOFF, 'xon-xoff'],
  ])('with %s, a slow printer with a small buffer loses nothing', (_, db1, flow) => {
    const text = '0123456789'.repeat(12);
    const twin = printing(`1:${text}$`, db1, `{ type: printer, speed: 80, buffer: 64, flow: ${flow} }`);
    expect(twin.jobs('3001', '3001', '3001').runFor('6s').paper).toEqual([text, text, text]);
    expect(twin.events('serial.cut').length).toBeGreaterThan(3);
    twin.expectReplayable();
  });

  test('any bytes from the printer leave the module able to print after XON', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(BUSY, XON_XOFF, NO_WAITS),
        fc.uint8Array({ minLength: 1, maxLength: 300, size: 'max' }),
        (db1, noise) => {
          const twin = probed('1:whole line$', db1).peerSends(String.fromCharCode(...noise), '1ms');
          expect(twin.jobs('3001').peerSends('\x11', '1s').line).toBe('whole line\r\n');
        },
      ),
      { numRuns: 20 },
    );
  });

  test('any character but XON stops the output', () => {
    const twin = probed('1:a$', XON_XOFF).peerSends('?').jobs('3001').runFor('1s');
    expect(twin.line).toBe('');
    expect(twin.peerSends('\x11').line).toBe('a\r\n');
  });

  test.each([
    ['out of paper', 'peer', { fault: 'paper-out' }, { fault: 'clear' }],
    ['switched off', 'peer', { switch: 'power-off' }, { switch: 'power-on' }],
    ['unplugged', 'cable', { fault: 'cut' }, { fault: 'clear' }],
  ])(
    'with BUSY, a printer that is %s is "not ready" after 20 s, and prints afterwards',
    (_, device, fail, mend) => {
      const twin = printing('1:"T"$').now(device, fail).runFor('100ms').jobs('3001');
      expect(twin.runFor('19s').reply).toMatch(/^0002/);
      expect(twin.runFor('1s').reply).toMatch(/^0012/);
      expect(twin.now(device, mend).runFor('1s').reply).toMatch(/^0002/);
      expect(twin.paper).toEqual(['06:00:00']);
    },
  );

  test('without BUSY or XON/XOFF, what is printed into a cut cable is lost', () => {
    const twin = printing('1:a$2:b$', NO_WAITS).now('cable', { fault: 'cut', for: '1s' }).jobs('3001');
    expect(twin.runFor('2s').jobs('3002').paper).toEqual(['b']);
  });
});
