import { fromHex, toHex } from '@plctwin/device-kit';
import fc from 'fast-check';
import { counting, spaced, withProbe } from './rig';
import { ask, block, giveTelegram } from './rk512-partner';

const DONE = '00 00 00 00';
const FETCH_ONE = '00 00 45 44 0A 00 00 01 FF FF';
const rig = (options = '') => withProbe(`protocol: buep64, ${options}`);

describe('BUEP64 as partner', () => {
  test('a FETCH, character by character', () => {
    const { twin, plc, line } = rig();
    plc.write('DM10.D', 0, [0x34, 0x12]);
    expect(line.say('02')).toBe('10');
    expect(line.say('00 00 45 44 0A 00 00 01 FF FF 10 03 19')).toBe('10 02');
    expect(line.say('10')).toBe('00 00 00 00 12 34 10 03 35');
    expect(line.say('10')).toBe('');
    expect(twin.data('frame').map(({ detail }) => detail)).toEqual([
      'RK512 FETCH DM 10, 1 word from word 0',
      'RK512 reaction, no fault, 2 bytes',
    ]);
    twin.expectReplayable();
  });

  test('plain 3964 has no block check character', () => {
    const { line } = rig('procedure: 3964');
    line.say('02');
    expect(line.say(`${FETCH_ONE} 10 03`)).toBe('10 02');
    expect(line.say('10')).toBe('00 00 00 00 00 00 10 03');
  });

  test('a SEND of 65 words takes a follow-on telegram, and is written whole after it', () => {
    const { plc, line } = rig();
    expect(ask(line, `00 00 41 44 10 02 00 41 FF FF ${spaced(counting(128))}`)).toBe(DONE);
    expect(plc.read('DM16.D', 4, 2)).toEqual([0, 0]);
    expect(ask(line, 'FF 00 41 44 AB CD')).toBe('FF 00 00 00');
    expect(plc.read('DM16.D', 2, 6)).toEqual([0, 0, 2, 1, 4, 3]);
    expect(plc.read('DM16.D', 130, 6)).toEqual([128, 127, 0xcd, 0xab, 0, 0]);
  });

  test('a FETCH of 65 words shows one moment of the data module', () => {
    const { plc, line } = rig();
    plc.write('DM10.D', 128, [0x22, 0x11]);
    expect(fromHex(ask(line, '00 00 45 44 0A 00 00 41 FF FF'))).toHaveLength(4 + 128);
    plc.write('DM10.D', 128, [0x44, 0x33]);
    expect(ask(line, 'FF 00 45 44')).toBe('FF 00 00 00 11 22');
  });

  test('DLE ETB ends a block too', () => {
    const { line } = rig();
    line.say('02');
    expect(line.say(`${FETCH_ONE} 10 17 0D`)).toBe('10 02');
  });

  test.each([
    ['0A', 'markers instead of a data module', '00 00 45 4D 00 00 00 02 FF FF'],
    ['0C', 'process coordination point 9', '00 00 45 44 0A 00 00 01 80 F9'],
    ['0C', 'field coordination marker 20H', '00 00 45 44 0A 00 00 01 60 FF'],
    ['10', 'an unknown command', '00 00 4F 44 0A 00 00 01 FF FF'],
    ['10', 'half a header', '00 00 45 44 0A'],
    ['10', 'no header', '48 45 4C 4C 4F'],
    ['12', 'a ZS that the rack lacks', '00 00 45 44 0A 00 00 01 FF 3F'],
    ['12', 'the STOP point while in RUN', '00 00 45 44 0A 00 00 01 80 F0'],
    ['14', 'a missing data module', '00 00 45 44 63 00 00 01 FF FF'],
    ['14', 'a read past the end', '00 00 45 44 0C 09 00 02 FF FF'],
    ['14', 'a write past the end', '00 00 41 44 0A FF 00 02 FF FF 01 02 03 04'],
    ['32', 'a field marker that is not set', '00 00 45 44 0A 00 00 01 40 F0'],
    ['34', 'no words', '00 00 45 44 0A 00 00 00 FF FF'],
    ['34', '257 words', '00 00 45 44 0A 00 01 01 FF FF'],
    ['34', 'too little data', '00 00 41 44 0A 00 00 02 FF FF 01 02'],
    ['34', 'too much data', '00 00 41 44 0A 00 00 01 FF FF 01 02 03 04'],
    ['34', '130 bytes in one telegram', `00 00 41 44 0A 00 00 41 FF FF ${spaced(counting(130, 20))}`],
    ['34', 'a FETCH with data', `${FETCH_ONE} 01 02`],
  ])('fault %s for %s, and the next telegram works', (fault, _, telegram) => {
    const { plc, line } = rig();
    expect(ask(line, telegram)).toBe(`00 00 00 ${fault}`);
    expect(ask(line, FETCH_ONE)).toBe(`${DONE} 00 00`);
    expect(plc.read('DM10.D', 510, 2)).toEqual([0, 0]);
  });

  test('fault 16 for a follow-on of another command, and 36 for one without a job', () => {
    const { line } = rig();
    ask(line, '00 00 45 44 0A 00 00 41 FF FF');
    expect(ask(line, 'FF 00 41 44 01 02')).toBe('FF 00 00 16');
    expect(ask(line, 'FF 00 45 44')).toBe('FF 00 00 36');
  });

  test('an unfinished job is dropped after the response delay, or by a new request', () => {
    const { plc, line } = rig();
    const first = `00 00 41 44 0A 00 00 41 FF FF ${spaced(counting(128))}`;
    ask(line, first);
    line.listen('5s');
    expect(ask(line, 'FF 00 41 44 01 02')).toBe('FF 00 00 36');
    ask(line, first);
    expect(ask(line, FETCH_ONE)).toBe(`${DONE} 00 00`);
    expect(plc.read('DM10.D', 0, 2)).toEqual([0, 0]);
  });

  test('fault 2A in STOP, unless the coordination point allows STOP', () => {
    const { twin, line } = rig();
    twin.now('a', { switch: 'stop' }).runFor('20ms');
    expect(ask(line, FETCH_ONE)).toBe('00 00 00 2A');
    expect(ask(line, '00 00 45 44 0A 00 00 01 80 F2')).toBe('00 00 00 2A');
    expect(ask(line, '00 00 45 44 0A 00 00 01 80 F3')).toBe(`${DONE} 00 00`);
  });

  test('a single field marker serves once, and a permanent one stays', () => {
    const { twin, line } = rig();
    twin.now('a', { set: { 'SM17.2': 1, 'SM19.7': 1 } }).runFor('20ms');
    const faults = ['0A F4', '0A F4', '5F F0', '5F F0'].map((marker) =>
      ask(line, `00 00 45 44 0A 00 00 01 ${marker}`).slice(9, 11),
    );
    expect(faults).toEqual(['00', '32', '00', '00']);
  });

  test('a bad BCC and a pause of 220 ms get NAK, and a stray reaction gets only its DLE', () => {
    const { line } = rig();
    line.say('02');
    expect(line.say(`${FETCH_ONE} 10 03 00`)).toBe('15');
    line.say('02');
    expect(line.say('00 00 45')).toBe('');
    expect(line.listen('190ms')).toBe('');
    expect(line.listen('10ms')).toBe('15');
    expect(giveTelegram(line, DONE)).toBe('');
    expect(ask(line, FETCH_ONE)).toBe(`${DONE} 00 00`);
  });

  test('a SEND changes exactly the words that it names, or is refused and changes none', () => {
    const { plc, line } = rig();
    const memory = new Array(20).fill(0);
    fc.assert(
      fc.property(fc.nat(12), fc.nat(12), fc.uint8Array({ maxLength: 3 }), (word, words, excess) => {
        const data = [...counting(2 * words, word), ...excess.slice(2)];
        const reaction = ask(line, toHex([0, 0, 0x41, 0x44, 12, word, 0, words, 0xff, 0xff, ...data]));
        const isGood = words > 0 && word + words <= 10 && data.length === 2 * words;
        if (isGood) data.forEach((byte, i) => (memory[2 * word + (i ^ 1)] = byte));
        expect(reaction === DONE).toBe(isGood);
        expect(plc.read('DM12.D', 0, 20)).toEqual(memory);
      }),
      { numRuns: 40 },
    );
  });

  test('whatever arrives, the next good telegram works', () => {
    const piece = fc.oneof(
      fc.constantFrom('02', '10', '15', '10 03', block(FETCH_ONE), block('FF 00 45 44'), block(DONE)),
      fc.uint8Array({ minLength: 1, maxLength: 12 }).map(toHex),
    );
    const { twin, line } = rig();
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
        for (const hex of pieces) line.say(hex);
        line.listen('30s');
        expect(ask(line, FETCH_ONE)).toBe(`${DONE} 00 00`);
      }),
      { numRuns: 40 },
    );
    twin.expectReplayable();
  });
});
