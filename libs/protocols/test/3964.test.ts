import { fromHex, toHex } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import {
  encodeBlock3964,
  Procedure3964,
  serialFormat,
  state3964,
  Uart,
  UART_ERROR,
  uartState,
} from '@plctwin/protocols';

/** One character a millisecond, so that a transcript can be read off. */
const FORMAT = serialFormat('11000-8E1');
const SETTINGS = {
  blockCheck: true,
  priority: 'high',
  characterDelayUs: 220_000,
  acknowledgementDelayUs: 2_000_000,
  blockWaitUs: 4_000_000,
  connectAttempts: 6,
  sendAttempts: 6,
  receiveAttempts: 6,
  maxBytes: 256,
};

/**
 * What one station does against a scripted partner, whose characters begin at the given millisecond. `41?` has a
 * parity error, and `BRK` is a break.
 */
function transcript(partner: Record<number, string>, { send, settings, roomFromMs = 0, ending }: any = {}) {
  const lines: string[] = [];
  const note = (text) => lines.push(`${context.nowUs / 1000} ${text}`);
  const context = {
    nowUs: 0,
    send: () => undefined,
    emit: ({ type }, data) => {
      if (type === 'serial.tx') note(`> ${data.hex}`);
      if (type === 'serial.cut') note(`cut after ${data.sent}`);
    },
  };
  const uart = new Uart('port', uartState({ format: FORMAT }));
  const user = { hasRoom: () => context.nowUs >= roomFromMs * 1000 };
  const procedure = new Procedure3964(state3964(), uart, { ...SETTINGS, ...settings }, user);
  const characters = Object.entries(partner).flatMap(([startMs, text]) =>
    text.split(' ').map((word, i) => ({
      atUs: (Number(startMs) + i + 1) * 1000,
      byte: word === 'BRK' ? 0 : parseInt(word, 16),
      errors: word === 'BRK' ? UART_ERROR.break : word.endsWith('?') ? UART_ERROR.parity : 0,
    })),
  );
  uart.wake(context);
  uart.receive({ kind: 'amendment', fromUs: 0, characters }, context);
  if (send !== undefined) procedure.send(fromHex(send), context, ending);
  let wakes = 0;
  for (; (context.nowUs = Math.min(uart.dueUs(), procedure.dueUs())) < NEVER; wakes++) {
    uart.wake(context);
    for (const { direction, data, fault } of procedure.advance(context))
      note(`${direction} ${fault ?? toHex(data)}`);
  }
  return Object.defineProperty(lines, 'wakes', { value: wakes }) as any;
}

const times = (count, everyMs, entry) =>
  Object.assign({}, ...Array.from({ length: count }, (_, i) => entry(i * everyMs)));

describe('blocks, as three independent implementations send them', () => {
  test.each([
    ['41 10 10 03 42', '41 10 10 10 10 03 42 10 03 13'],
    ['03', '03 10 03 10'],
    ['00 00 45 44 0A 00 00 01 FF FF', '00 00 45 44 0A 00 00 01 FF FF 10 03 19'],
  ])('%s goes out as %s and is read back', (data, block) => {
    expect(encodeBlock3964(fromHex(data), true)).toEqual(fromHex(block));
    expect(transcript({ 0: '02', 2: block }).at(-1)).toContain(`received ${toHex(fromHex(data))}`);
  });
});

describe('sending', () => {
  const send = '41 42';

  test('a good exchange', () => {
    expect(transcript({ 1: '10', 7: '10' }, { send })).toEqual(['0 > 02', '2 > 4142100310', '8 sent 4142']);
  });

  test('3964 has no BCC, and a block may end with ETB', () => {
    const options = { send, settings: { blockCheck: false }, ending: 'ETB' };
    expect(transcript({ 1: '10', 6: '10' }, options)).toEqual(['0 > 02', '2 > 41421017', '7 sent 4142']);
  });

  test('a silent partner gets STX six times, then NAK', () => {
    expect(transcript({}, { send })).toEqual([
      ...[0, 2001, 4002, 6003, 8004, 10005].map((ms) => `${ms} > 02`),
      '12006 > 15',
      '12006 sent connect-timeout',
    ]);
  });

  test.each(['15', '55', '10?'])('%s in answer to STX uses up an attempt', (answer) => {
    expect(transcript({ 1: answer, 3: answer }, { send, settings: { connectAttempts: 2 } })).toEqual([
      '0 > 02',
      '2 > 02',
      '4 > 15',
      '4 sent connect-refused',
    ]);
  });

  test('a refused block is repeated from STX, six times in all', () => {
    const lines = transcript(
      times(6, 8, (ms) => ({ [ms + 1]: '10', [ms + 7]: '15' })),
      { send },
    );
    expect(lines.filter((line) => line.endsWith('4142100310'))).toHaveLength(6);
    expect(lines.slice(-2)).toEqual(['48 > 15', '48 sent block-refused']);
  });

  test('once a block has gone out, later silence is not reported as "nothing was sent"', () => {
    const lines = transcript({ 1: '10' }, { send });
    expect(lines.slice(1, 3)).toEqual(['2 > 4142100310', '2007 > 02']);
    expect(lines.at(-1)).toBe('14013 sent block-timeout');
  });

  test('NAK stops a block, which is tried again at once', () => {
    expect(transcript({ 1: '10', 3: '15', 5: '10', 11: '10' }, { send })).toEqual([
      '0 > 02',
      '2 > 4142100310',
      '4 cut after 2',
      '4 > 02',
      '6 > 4142100310',
      '12 sent 4142',
    ]);
  });

  test('any other character stops it too; NAK and STX follow after the character delay', () => {
    expect(transcript({ 1: '10', 3: '55' }, { send }).slice(2, 5)).toEqual([
      '4 cut after 2',
      '224 > 15',
      '225 > 02',
    ]);
  });

  test('a break ends the job without another attempt', () => {
    expect(transcript({ 1: '10', 3: 'BRK' }, { send }).slice(2)).toEqual([
      '4 cut after 2',
      '4 > 15',
      '4 sent break',
    ]);
  });

  test('a partner that only ever bids does not hold a job of low priority back for ever', () => {
    const partner = times(7, 1000, (ms) => ({ [ms]: '02' }));
    expect(transcript(partner, { send, settings: { priority: 'low' } }).at(-1)).toBe(
      '6001 sent connect-refused',
    );
  });
});

test('a job can be withdrawn until its STX has begun', () => {
  const context = { nowUs: 0, send: () => undefined, emit: () => undefined };
  const uart = new Uart('port', uartState({ format: FORMAT }));
  const procedure = new Procedure3964(state3964(), uart, SETTINGS as any, { hasRoom: () => true });
  uart.send([0x10], context);
  procedure.send([0x41], context);
  expect([procedure.withdraw(), procedure.hasJob, uart.sentAtUs]).toEqual([true, false, 1000]);
  context.nowUs = 1000;
  procedure.send([0x41], context);
  expect([procedure.withdraw(), procedure.hasJob, uart.sentAtUs]).toEqual([false, true, 2000]);
});

describe('receiving', () => {
  test('a block of 256 bytes costs three wake-ups, STX included', () => {
    const lines = transcript({ 0: '02', 2: `${'55 '.repeat(256)}10 03 13` });
    expect(lines).toEqual(['1 > 10', '261 > 10', `261 received ${'55'.repeat(256)}`]);
    expect(lines.wakes).toBe(3);
  });

  test('a bad block is refused, and its repeat is taken without a fault', () => {
    expect(transcript({ 0: '02', 2: '41 10 03 00', 7: '02', 9: '41 10 03 52' })).toEqual([
      '1 > 10',
      '6 > 15',
      '8 > 10',
      '13 > 10',
      '13 received 41',
    ]);
  });

  test.each([
    ['bcc', '41 10 03 00'],
    ['parity', '41? 10 03 52'],
    ['parity', '41 10 03 52?'],
    ['lone-dle', '10 41 10 03 42'],
    ['lone-dle', '41? 10 41 10 03 03'],
    ['break', 'BRK 10 41 10 03 42'],
    ['too-long', `BRK ${'00 '.repeat(256)}10 03 13`],
  ])('six attempts end in %s, the gravest fault of %s', (fault, block) => {
    const lines = transcript(times(6, 300, (ms) => ({ [ms]: '02', [ms + 2]: block })));
    expect(lines.map((line) => line.replace(/^\d+ /, ''))).toEqual([
      ...Array(6).fill(['> 10', '> 15']).flat(),
      `received ${fault}`,
    ]);
  });

  test('a repeat must begin within the block waiting time', () => {
    expect(transcript({ 0: '02', 2: '41 10 03 00' }).at(-1)).toBe('4007 received block-wait');
  });

  test('a pause of exactly the character delay is allowed, and a longer one is not', () => {
    expect(transcript({ 0: '02', 2: '41', 222: '10 03 52' }).at(-1)).toBe('225 received 41');
    expect(transcript({ 0: '02', 2: '41' })).toEqual(['1 > 10', '223 > 15', '223 received character-delay']);
  });

  test('characters without STX get one NAK when they stop, and a NAK gets none', () => {
    expect(transcript({ 0: '41 02 42', 500: '15 15' })).toEqual(['223 > 15', '223 received no-stx']);
  });

  test('DLE ETB ends a block only where that is set', () => {
    const partner = { 0: '02', 2: '41 10 17 46' };
    expect(transcript(partner, { settings: { acceptsEtb: true } }).at(-1)).toBe('6 received 41');
    expect(transcript(partner).at(-1)).toBe('226 received lone-dle');
  });

  test('with no room STX is refused, at once or after a second look', () => {
    const settings = { roomWaitUs: 400_000 };
    expect(transcript({ 0: '02' }, { roomFromMs: 100 })).toEqual(['1 > 15', '4002 received no-room']);
    expect(transcript({ 0: '02' }, { roomFromMs: 100, settings })[0]).toBe('401 > 10');
    expect(transcript({ 0: '02' }, { roomFromMs: 500, settings })[0]).toBe('401 > 15');
  });

  test('a dropped 00H passes the BCC, as it does on a real line', () => {
    const block = toHex(encodeBlock3964([0x41, 0x00, 0x42], true)).replace('00', '');
    expect(transcript({ 0: '02', 2: block.match(/../g)!.join(' ') }).at(-1)).toBe('7 received 4142');
  });
});
