import { TestTwin } from '@test/twin';
import { Terminal } from '@xterm/headless';
import fc from 'fast-check';

// At 10,000 baud a character of 8N1 takes 1 ms.
const showing = (text, options = '') =>
  new TestTwin({
    'plant.yaml': `plant: test
devices:
  host: { type: probe, serial: 10000-8N1 }
  vt: { type: terminal, ${options} }
links:
  cable: { type: serial, ends: [host, vt] }`,
  }).at('0s', 'host', { send: { text } });
const typed = (twin) =>
  twin.data('serial.rx', 'host').map(({ hex }) => Buffer.from(hex, 'hex').toString('latin1'));

test('rows are reported at line feeds and pauses, and can be expected', () => {
  const twin = showing('Gr\x94\xe1e\r\n\x1b[5;3Hok')
    .at('1s', 'vt', { expect: { 'line 1': 'Größe', 'line 5': 'no', row: 5, column: 5 } })
    .runUntil('2s');
  expect(twin.events('terminal.line').map(({ t, data }) => [t, data.row, data.text])).toEqual([
    [7000, 1, 'Größe'],
    [15000, 5, '  ok'],
  ]);
  expect(twin.data('expectation').filter(({ ok }) => !ok)).toMatchObject([
    { operand: 'line 5', actual: '  ok' },
  ]);
  expect(() => twin.now('vt', { expect: { 'line 25': '' } })).toThrow('there is no "line 25"');
});

test('the view shows each character from its stop bit on, and looking changes nothing', () => {
  const twin = showing('abcdef').runUntil('3500us');
  expect(twin.view('vt').screen).toMatchObject({ cursor: { row: 0, column: 3 } });
  expect(twin.read('vt', 'line 1')).toBe('abc');
  expect(twin.runUntil('1s').expectReplayable().read('vt', 'line 1')).toBe('abcdef');
});

test('keys go out in the code page, and appear only with echo', () => {
  const [plain, echoing] = ['', 'echo: true'].map((options) =>
    showing('', options)
      .at('1s', 'vt', { send: { text: 'Tür\r' } })
      .runUntil('2s'),
  );
  expect(typed(plain)).toEqual(['T\x81r\r']);
  expect([plain.read('vt', 'line 1'), echoing.read('vt', 'line 1')]).toEqual(['', 'Tür']);
});

test('XOFF stops the keyboard after the character in progress, and XON lets the rest go', () => {
  const twin = showing('', 'flow: xon-xoff')
    .at('10ms', 'vt', { send: { text: 'abcdefgh' } })
    .at('11500us', 'host', { send: { hex: '13' } })
    .at('50ms', 'host', { send: { hex: '11' } })
    .runUntil('1s');
  expect(typed(twin)).toEqual(['abc', 'defgh']);
  expect(twin.events('serial.cut')).toMatchObject([{ t: 12500, data: { sent: 3 } }]);
});

test('it answers for its identity, status and cursor', () => {
  expect(typed(showing('\x1b[c\x1b[5n\x1b[7;9H\x1b[6n').runUntil('1s'))).toEqual([
    '\x1b[?1;0c\x1b[0n\x1b[7;9R',
  ]);
});

test('the last column wraps only with the next character', () => {
  const lines = (text) => showing(text, 'rows: 2, columns: 8').runUntil('1s').view('vt').screen!.lines;
  expect(lines('12345678\r\nA')).toEqual(['12345678', 'A']);
  expect(lines('123456789')).toEqual(['12345678', '9']);
  expect(lines('\x1b[?7l123456789')).toEqual(['12345679', '']);
});

test('the screen agrees with xterm.js', async () => {
  const number = fc.constantFrom('', 0, 1, 2, 3, 5, 30);
  const piece = fc.oneof(
    // xterm.js keeps its cursor past the last column, where a VT100 stays on it; BS brings the two together.
    fc.stringMatching(/^[a-z]{1,25}$/).map((word) => `${word}\b`),
    fc.constantFrom(...'\r \n \b \t \x1bD \x1bM \x1bE \x1bH \x1bc \x1b(0 \x1b(B \x1b)0 \x0e \x0f'.split(' ')),
    fc.constantFrom(...'1m 20h 20l ?6h ?6l 0g 3g'.split(' ')).map((rest) => `\x1b[${rest}`),
    fc.tuple(number, fc.constantFrom(...'CDJKLMP@')).map(([n, final]) => `\x1b[${n}${final}`),
    fc.tuple(number, fc.constantFrom(...'AB')).map(([n, final]) => `\x1b[?6l\x1b[4;4H\x1b[${n}${final}`),
    fc.tuple(number, number, fc.constantFrom(...'Hfr')).map(([a, b, final]) => `\x1b[${a};${b}${final}`),
    fc.constant('\x1b[?6l\x1b[2;3H\x1b7\x1b[5;5H\x1b8'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 40, size: 'max' }), async (pieces) => {
      const peer = new Terminal({ rows: 6, cols: 20, scrollback: 0, allowProposedApi: true });
      await new Promise<void>((done) => peer.write(pieces.join(''), done));
      const { active } = peer.buffer;
      expect(showing(pieces.join(''), 'rows: 6, columns: 20').runUntil('2s').view('vt').screen).toEqual({
        lines: [0, 1, 2, 3, 4, 5].map((row) => active.getLine(row)!.translateToString().trimEnd()),
        cursor: { row: active.cursorY, column: active.cursorX },
      });
      peer.dispose();
    }),
    { numRuns: 150 },
  );
});

test('any bytes replay, and leave a terminal that a reset clears', () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(...'\x1b\x1b[[;99P]'), fc.nat(255).map(String.fromCharCode)),
    maxLength: 300,
    size: 'max',
  });
  fc.assert(
    fc.property(text, (noise) => {
      const twin = showing(`${noise}\x18\x1bcok`).runUntil('310ms').expectReplayable(8);
      expect(twin.view('vt').screen!.lines.join('')).toBe('ok');
    }),
    { numRuns: 40 },
  );
});
