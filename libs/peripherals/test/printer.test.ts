import { problemsOf, TestTwin } from '@test/twin';
import fc from 'fast-check';

// At 10,000 baud a character of 8N1 takes 1 ms.
const plant = (options = '', host = '10000-8N1') => ({
  'plant.yaml': `plant: test
devices:
  host: { type: probe, serial: ${host} }
  log: { type: printer, ${options} }
links:
  cable: { type: serial, ends: [host, log] }`,
});
const printing = (text, options?) => new TestTwin(plant(options)).at('0s', 'host', { send: { text } });
const texts = (twin) => twin.data('printer.line').map(({ text }) => text);
const timed = (twin, type, key, device?) =>
  twin.events(type, device).map(({ t, data }) => [t / 1000, data[key]]);

describe('lines', () => {
  test('a line is printed when its end arrives', () => {
    const twin = printing('AB\r\nCDE\n').runUntil('1s');
    expect(timed(twin, 'printer.line', 'text')).toEqual([
      [3, 'AB'],
      [8, 'CDE'],
    ]);
  });

  test.each(['\r', '\n', '\r\n', '\n\r'])('%j ends a line, and twice leaves an empty one', (end) => {
    expect(texts(printing(`A${end}${end}B${end}C`).runUntil('1s'))).toEqual(['A', '', 'B']);
  });

  test.each([
    ['control sequences', '\x1b8wide\x1b< H\x1b\x122\x1b\x10O\x1b[1;4m!\x1b(B\r', '', ['wide H2O!']],
    ['a stray ESC', 'A\x1b\r\nB\x1b[1\r\n', '', ['A', 'B']],
    ['Epson commands', '\x1bW1A\x1b3\x0aB\x1bEC\r', 'commands: epson', ['ABC']],
    ['tabs, backspace and other controls', 'A\tBx\b\0\x07\x7f\r', '', ['A       B']],
    ['code page 850', '\x84\x94\x81\xe1\x9b\r', '', ['äöüßø']],
    ['Windows 1252', '\xe4\x80\r', 'codePage: windows-1252', ['ä€']],
    ['full lines', '123456789\r12345678\r', 'columns: 8', ['12345678', '9', '12345678']],
  ])('%s', (_, text, options, expected) =>
    expect(texts(printing(text, options).runUntil('1s'))).toEqual(expected),
  );

  test('a form feed ends the line and the page', () => {
    const twin = printing('A\fB\r\n\f').runUntil('1s');
    expect(texts(twin)).toEqual(['A', 'B']);
    expect(timed(twin, 'printer.page', 'page')).toEqual([
      [2, 2],
      [6, 3],
    ]);
  });

  test('a character with a parity error is a question mark', () => {
    const twin = new TestTwin(plant('serial: 9600-7E1', '9600-8N1')).at('0s', 'host', {
      send: { text: 'AC\n' },
    });
    expect(texts(twin.runUntil('1s'))).toEqual(['A?']);
  });

  test('expect looks at the last line', () => {
    const twin = printing('A\rB\r').at('1s', 'log', { expect: { line: 'B', lines: 1 } });
    expect(twin.runUntil('2s').data('expectation')).toMatchObject([{ ok: true }, { ok: false, actual: 2 }]);
    expect(() => twin.now('log', { expect: { lien: 'B' } })).toThrow('did you mean "line"');
    expect(() => twin.now('log', { expect: { line: 12 } })).toThrow('put it in quotes');
  });
});

describe('flow control', () => {
  test('a slow printer stops the sender 16 characters before it is full, and goes on at half of that', () => {
    const twin = printing(`${'x'.repeat(59)}\r`, 'speed: 10, buffer: 64').runUntil('10s');
    // The 48th character arrives at 48 ms. Of the 60, 24 are left when the 36th is printed.
    expect(timed(twin, 'serial.tx', 'hex', 'log')).toEqual([
      [48, '13'],
      [3601, '11'],
    ]);
    expect(timed(twin, 'serial.lines', 'busy')).toEqual([
      [48, true],
      [3601, false],
    ]);
    expect(timed(twin, 'printer.line', 'text')).toEqual([[6001, 'x'.repeat(59)]]);
  });

  test.each([
    ['busy', [], 2],
    ['xon-xoff, xon: 0x51', ['13', '51'], 0],
    ['none', [], 0],
  ])('flow: %s', (flow, characters, lineChanges) => {
    const twin = printing('', `flow: ${flow}`)
      .at('1s', 'log', { fault: 'paper-out', for: '1s' })
      .runUntil('3s');
    expect(twin.data('serial.rx').map(({ hex }) => hex)).toEqual(characters);
    expect(twin.events('serial.lines')).toHaveLength(lineChanges);
  });

  test('without paper it keeps what fits, loses the rest, and prints in order once the paper is back', () => {
    const twin = printing(`one\rtwo\r${'x'.repeat(40)}`, 'buffer: 32')
      .at('0s', 'log', { fault: 'paper-out' })
      .at('1s', 'log', { fault: 'clear' })
      .at('2s', 'host', { send: { text: '\r' } });
    expect(twin.runUntil('500ms').view('log')).toMatchObject({ status: 'paper out', fault: true });
    expect(timed(twin.runUntil('3s'), 'printer.line', 'text')).toEqual([
      [1000, 'one'],
      [1000, 'two'],
      [2001, 'x'.repeat(24)],
    ]);
    expect(timed(twin, 'printer.overflow', 'lost')).toEqual([[48, 16]]);
  });

  test('switched off, it forgets its buffer and is not ready', () => {
    const twin = printing('lost')
      .at('1s', 'log', { switch: 'power-off' })
      .at('2s', 'host', { send: { text: 'unheard\r' }, expect: { dsr: 0 } })
      .at('3s', 'log', { switch: 'power-on' })
      .at('4s', 'host', { send: { text: 'new\r' }, expect: { dsr: 1, hex: '11' } })
      .runUntil('5s');
    expect(texts(twin)).toEqual(['new']);
    expect(twin.data('expectation').map(({ ok }) => ok)).toEqual([true, true, true]);
  });

  test('bad options are named', () => {
    expect(problemsOf(plant('speed: 0, buffer: 4, flow: rts'))).toHaveLength(3);
  });
});

test('sleeping changes nothing: a printer that is roused all the time does the same at the same times', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'aaaaaaaaaaaaaaaaaaaaaaaa\r\n\f\t\b\x1b['),
    maxLength: 150,
    size: 'max',
  });
  const options = fc
    .constantFrom('', 'speed: 400', 'speed: 2000')
    .map((speed) => `buffer: 40, columns: 20, ${speed}`);
  fc.assert(
    fc.property(text, options, fc.nat(200), fc.nat(100), (sent, option, outMs, forMs) => {
      const [sleeping, roused] = [0, 1].map(() =>
        printing(sent, option).at(`${outMs}ms`, 'log', { fault: 'paper-out', for: `${forMs}ms` }),
      );
      for (let t = 0; t < 700_000; t += 500) roused.at(t, 'log', { switch: 'power-on' });
      const seen = (twin) =>
        ['line', 'page', 'status'].map((type) =>
          twin.events(`printer.${type}`).map(({ t, data }) => [t, data]),
        );
      expect(seen(sleeping.runUntil('1s').expectReplayable(5))).toEqual(seen(roused.runUntil('1s')));
    }),
    { numRuns: 40, endOnFailure: true },
  );
});
