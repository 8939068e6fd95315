import { problemsOf, TestTwin } from '@test/twin';
import fc from 'fast-check';

const plant = (a = 'serial: 9600-8E1', b = a, seed = 0) => ({
  'plant.yaml': `plant: test
seed: ${seed}
devices:
  a: { type: probe, ${a} }
  b: { type: probe, ${b} }
links:
  cable: { type: serial, ends: [a, b] }`,
});
const cable = (a?, b?, seed?) => new TestTwin(plant(a, b, seed));
const heard = (twin, device = 'b') =>
  twin.events('serial.rx', device).map(({ t, data }) => [t, data.hex, ...(data.errors ?? [])].join(' '));
const hexHeard = (twin, device = 'b') =>
  twin
    .data('serial.rx', device)
    .map(({ hex }) => hex)
    .join('');

describe('a sound cable', () => {
  test('a burst is one event at its first start bit, and is there at its last stop bit', () => {
    const twin = cable()
      .at('1ms', 'a', { send: { text: 'x'.repeat(96) } })
      .runUntil('1s');
    expect(twin.events('serial.tx').map(({ t, data }) => [t, data.format, data.characterUs])).toEqual([
      [1000, '9600-8E1', 1145.833],
    ]);
    // 96 characters of 11 bits at 9,600 baud take 110 ms.
    expect(heard(twin)).toEqual([`111000 ${'78'.repeat(96)}`]);
    expect(twin.events('serial.damage')).toEqual([]);
  });

  test('what is sent while the line is busy follows back to back', () => {
    const twin = cable('serial: 1000-8N1')
      .at('0s', 'a', { send: { hex: '0102' } })
      .at('1ms', 'a', { send: { hex: '03' } })
      .at('2ms', 'a', { send: { hex: '04' } })
      .runUntil('1s');
    expect(twin.events('serial.tx').map(({ t, data }) => `${t} ${data.hex}`)).toEqual([
      '0 0102',
      '20000 0304',
    ]);
    expect(heard(twin)).toEqual(['20000 0102', '40000 0304']);
  });

  test('an end without settings follows its partner from the first instant, also when it sends', () => {
    const twin = cable('', 'serial: 1200-7E2, interface: tty')
      .at('0s', 'a', { send: { hex: 'C1' } })
      .at('0s', 'b', { send: { hex: '42' } })
      .runUntil('1s');
    expect([heard(twin, 'b'), heard(twin, 'a')]).toEqual([['9167 41'], ['9167 42']]);
  });

  test('control lines are crossed, and fall while the cable is cut', () => {
    const twin = cable().at('1ms', 'a', { lines: { rts: 0, busy: true } });
    const lines = () => ['cts', 'dsr', 'busy'].map((line) => twin.read('b', line));
    twin.at('10ms', 'cable', { fault: 'cut', for: '10ms' }).runUntil('5ms');
    expect(lines()).toEqual([0, 1, 1]);
    twin.runUntil('15ms');
    expect(lines()).toEqual([0, 0, 0]);
    expect(twin.view('cable')).toMatchObject({ status: 'cut until 20ms', fault: true });
    twin.runUntil('25ms');
    expect(lines()).toEqual([0, 1, 1]);
  });
});

describe('ends that differ', () => {
  const across = (a, b, hex) =>
    heard(
      cable(`serial: ${a}`, `serial: ${b}`)
        .at('0s', 'a', { send: { hex } })
        .runUntil('1s')
        .expectReplayable(5),
    ).map((line) => line.replace(/^\d+ /, ''));

  // Each is worked out by hand from the bits on the line, lowest first.
  test.each([
    ['9600-8E1', '9600-8O1', '41', ['41 parity']],
    ['9600-7E1', '9600-8N1', '4143', ['41C3']],
    ['9600-8N1', '9600-7N1', '41', ['41 framing']],
    ['9600-8N1', '9600-8E1', '01', ['01']],
    ['9600-8N1', '9600-8E1', '03', ['03 parity']],
    ['9600-8N1', '9600-8N2', '414243', ['414243']],
    ['9600-8M1', '9600-8S1', '01', ['01 parity']],
    ['4800-8N1', '9600-8N1', '0D', ['E680']],
    ['1200-8N1', '9600-8N1', 'FF', ['80']],
    ['1200-8N1', '9600-8N1', '00', ['00 framing break']],
    ['115200-8N1', '1200-8N1', '55', []],
    ['9600-8N1', '9800-8N1', '55AA00FF', ['55AA00FF']],
  ])('%s read as %s: %s', (a, b, hex, expected) => expect(across(a, b, hex)).toEqual(expected));

  test('TTY and V.24 do not mix', () => {
    const twin = cable('interface: tty', 'interface: v24')
      .at('0s', 'a', { send: { text: 'AB' } })
      .runUntil('1s');
    expect(heard(twin)).toEqual([]);
    expect(twin.read('b', 'dsr')).toBe(0);
    expect(twin.data('serial.damage')).toMatchObject([
      { cause: 'TTY against V.24', sent: '4142', received: '' },
    ]);
  });

  test('check warns of both', () => {
    expect(problemsOf(plant('interface: tty, serial: 9600-8E1', 'interface: V24, serial: 9600 8n1'))).toEqual(
      [
        'plant.yaml:7: warning: cable: a is tty and b is v24: TTY and V.24 do not mix, so nothing will arrive',
        'plant.yaml:7: warning: cable: a is 9600-8E1 and b is 9600-8N1: characters will arrive garbled',
      ],
    );
  });

  test.each(['9600', '100-8N1', '230400-8N1', '9600-9N1', '9600-8X1', '9600-8N3'])(
    '%s is no format',
    (text) => {
      expect(problemsOf(plant(`serial: ${text}`, ''))).toEqual([
        expect.stringMatching(/:4: .*not a serial format/),
      ]);
    },
  );
});

describe('faults', () => {
  // At 1,000 baud a bit takes 1 ms, and a character of 8N1 10 ms.
  const slow = (more = '') => cable(`serial: 1000-8N1, ${more}`);

  test('a cut takes the rest of a burst in flight; the character that it meets is filled with ones', () => {
    const twin = slow()
      .at('0s', 'a', { send: { hex: '0000000000' } })
      .at('15ms', 'cable', { fault: 'cut' })
      .at('40ms', 'cable', { fault: 'clear' })
      .runUntil('1s');
    expect(heard(twin)).toEqual(['20000 00F0', '50000 00']);
    expect(twin.data('serial.damage')).toMatchObject([
      { cause: 'cut', from: 'a', to: 'b', sent: '000000', received: 'F0' },
    ]);
  });

  test('a cut current loop is a break', () => {
    const twin = slow('interface: tty').at('5ms', 'cable', { fault: 'cut', for: '1s' }).runUntil('100ms');
    expect(heard(twin)).toEqual(['15000 00 framing break']);
    expect(twin.read('b', 'break')).toBe(1);
  });

  test.each([
    ['cable', { fault: 'break', from: 'a' }, { fault: 'clear' }],
    ['a', { lines: { break: true } }, { lines: { break: false } }],
  ])('a break by %s is one character, and the line works after it', (device, on, off) => {
    const twin = slow()
      .at('20ms', device, on)
      .at('100ms', device, off)
      .at('101ms', 'a', { send: { hex: '41' } })
      .runUntil('1s');
    expect([heard(twin), heard(twin, 'a')]).toEqual([['30000 00 framing break', '111000 41'], []]);
  });

  test('a drop takes whole characters, for as long as it lasts', () => {
    const twin = slow()
      .at('0s', 'a', { send: { hex: '0102030405' } })
      .at('5ms', 'cable', { fault: 'drop', rate: 1, for: '20ms' })
      .runUntil('1s');
    expect(heard(twin)).toEqual(['10000 01', '50000 0405']);
  });

  const noisy = (seed, format = '8E1') =>
    cable(`serial: 9600-${format}`, undefined, seed)
      .at('0s', 'cable', { fault: 'noise', rate: 0.2 })
      .at('0s', 'a', { send: { hex: '00'.repeat(2000) } })
      .runUntil('3s');

  test('noise flips one bit in its share of the characters, and parity finds each', () => {
    const twin = noisy(1);
    const runs = twin.data('serial.rx', 'b');
    const flagged = runs.filter(({ errors }) => errors);
    expect(hexHeard(twin)).toHaveLength(4000);
    for (const { hex } of runs) expect(hex).toMatch(/^(00)*(0[01248]|[1248]0)$/);
    expect(new Set(flagged.map(({ errors, hex }) => `${errors} ${hex.slice(-2)}`)).size).toBe(9);
    expect(Math.abs(flagged.length - 400)).toBeLessThan(60);
    expect(twin.data('serial.damage').flatMap(({ parityErrors }) => parityErrors)).toHaveLength(
      flagged.length,
    );
  });

  test("the plant's seed chooses the noise", () => {
    expect(hexHeard(noisy(1, '8N1'))).toBe(hexHeard(noisy(1, '8N1')));
    expect(hexHeard(noisy(1, '8N1'))).not.toBe(hexHeard(noisy(2, '8N1')));
  });

  test.each([
    [{ fault: 'cut', rate: 0.5 }, /only noise and drop/],
    [{ fault: 'noise', rate: 2 }, /rate/],
    [{ fault: 'clear', for: '1s' }, /no time/],
    [{ fault: 'cut', from: 'c' }, /from/],
  ])('%j is refused', (step, cause) => expect(() => cable().now('cable', step)).toThrow(cause));

  const formats = fc.constantFrom(
    '',
    ...['9600-8E1', '9600-7N2', '1200-8O1', '115200-5N1'].map((f) => `serial: ${f}`),
  );
  const sends = fc.tuple(
    fc.constantFrom('a', 'b'),
    fc
      .uint8Array({ maxLength: 400, size: 'max' })
      .map((bytes) => ({ send: { hex: Buffer.from(bytes).toString('hex') } })),
  );
  const lasting = fc.nat(80_000).map((us) => `${us}us`);
  const script = (faults) =>
    fc.array(fc.tuple(fc.nat(300_000), fc.oneof(sends, fc.tuple(fc.constant('cable'), faults))));
  const play = (twin, steps) => steps.reduce((t, [us, [device, action]]) => t.at(us, device, action), twin);

  test('a sampled line that nothing hits gives just what a sound one gives', () => {
    const harmless = fc.record({
      fault: fc.constantFrom('noise', 'drop'),
      rate: fc.constant(0),
      for: lasting,
    });
    fc.assert(
      fc.property(formats, script(harmless), (format, steps) => {
        const sampled = play(cable(format, ''), steps).runUntil('60s');
        const sound = play(
          cable(format, ''),
          steps.filter(([, [device]]) => device !== 'cable'),
        ).runUntil('60s');
        expect([heard(sampled), heard(sampled, 'a')]).toEqual([heard(sound), heard(sound, 'a')]);
        expect(sampled.events('serial.damage')).toEqual([]);
      }),
      { numRuns: 40, endOnFailure: true },
    );
  });

  test('any faults between any formats replay, and leave a matched line sound', () => {
    const faults = fc.record({ fault: fc.constantFrom('cut', 'noise', 'drop', 'break'), for: lasting });
    fc.assert(
      fc.property(formats, formats, script(faults), (a, b, steps) => {
        const twin = play(cable(a, b), steps).runUntil('500ms').expectReplayable(6);
        twin.at('60s', 'a', { send: { hex: '0102' } }).runUntil('61s');
        if (a === b || !a || !b) expect(heard(twin).at(-1)).toMatch(/^60\d{6} 0102$/);
      }),
      { numRuns: 40, endOnFailure: true },
    );
  });
});
