import { toHex } from '@plctwin/device-kit';
import { encodeBlock3964, encodeL1 } from '@plctwin/protocols';
import fc from 'fast-check';
import { Network } from './network';
import { Station } from './station';

const RUNS = Number(process.env.RUNS ?? 40);
const TABLE_8_10 = ['00', '09', '0B', '0F', '15', '17', '19', '1B', '1D'];

/** Control characters and 00H are where the procedure can go wrong, so half the bytes are those. */
const byte = fc.oneof(fc.constantFrom(0x00, 0x02, 0x03, 0x10, 0x15), fc.nat(255));
const frame = fc.array(byte, { minLength: 1, maxLength: 24 });
const exchanges = fc.array(fc.tuple(frame, frame), { minLength: 1, maxLength: 5 });
const text = (bytes) => String.fromCharCode(...bytes);

/** Both stations send their frames while the faults act. Returns each send's CBS as its CPU saw it. */
function exchange(frames, faults, { priorities = ['00', '01'], interfaceCode = '01' } = {}) {
  const twin = new Network('serial', ['a', 'b']);
  const stations = ['a', 'b'].map((cp, i) =>
    twin
      .station(cp)
      .jobs(`9000 0800 00${interfaceCode} 0100`, '9073 0016 00C8 0190', `907A 01${priorities[i]} 0606`),
  );
  for (const { afterMs, ...fault } of faults) twin.at(twin.nowUs + 1000 * afterMs, 'line', fault);
  const cbs: string[] = [];
  for (const both of frames) {
    stations.forEach((station, i) => station.send(text(both[i])));
    // Six attempts at the block, each after five timeouts, for one station after the other.
    twin.runFor('200s');
    cbs.push(
      ...stations.map(({ reply }) => (reply.startsWith('5000') ? reply.slice(5, 7) : 'still sending')),
    );
    for (const station of stations) station.jobs('D000');
  }
  return { twin, stations, cbs };
}

const delivered = (twin, cp) =>
  twin
    .data('frame', cp)
    .flatMap(({ direction, outcome, hex }) => (direction === 'received' && outcome === 'ok' ? [hex] : []));

test('under single-bit noise with parity on, 3964R delivers no changed frame, and each success was delivered', () => {
  const seen = new Set();
  fc.assert(
    fc.property(exchanges, fc.constantFrom(0.02, 0.05, 0.1, 0.2, 0.4), (frames, rate) => {
      const { twin, cbs } = exchange(frames, [{ afterMs: 0, fault: 'noise', rate }]);
      ['b', 'a'].forEach((receiver, sender) => {
        const sent = frames.map((both) => toHex(both[sender]));
        const got = delivered(twin, receiver);
        expect(sent).toEqual(expect.arrayContaining(got));
        expect(got).toEqual(expect.arrayContaining(sent.filter((_, i) => cbs[2 * i + sender] === '00')));
      });
      for (const code of cbs) seen.add(code);
    }),
    { numRuns: RUNS },
  );
  expect([...seen]).toEqual(expect.arrayContaining(['00', '09']));
});

test('under any fault each send ends in success or a code of table 8-10, and the mended line works', () => {
  const fault = fc.record(
    {
      afterMs: fc.nat(300),
      fault: fc.constantFrom('cut', 'noise', 'drop', 'break'),
      for: fc.constantFrom('2ms', '30ms', '500ms', '5s'),
      from: fc.constantFrom('a', 'b'),
    },
    { requiredKeys: ['afterMs', 'fault'] },
  );
  const options = fc.record({
    priorities: fc.tuple(fc.constantFrom('00', '01'), fc.constantFrom('00', '01')),
    interfaceCode: fc.constantFrom('00', '01'),
  });
  const seen = new Set();
  fc.assert(
    fc.property(
      exchanges,
      fc.array(fault, { minLength: 1, maxLength: 4 }),
      options,
      (frames, faults, settings) => {
        const { twin, stations, cbs } = exchange(frames, faults, settings);
        expect(TABLE_8_10).toEqual(expect.arrayContaining(cbs));
        for (const code of cbs) seen.add(code);
        twin.now('line', { fault: 'clear' }).runFor('5s');
        stations[0].send('good');
        twin.runFor('100ms');
        expect(twin.frames('b').at(-1)).toBe('received ok 676F6F64');
        if (frames.length === 1) twin.expectReplayable(10);
      },
    ),
    { numRuns: RUNS },
  );
  expect(seen.size).toBeGreaterThanOrEqual(4);
});

describe('any bytes at all leave the module able to take the next good frame', () => {
  const bursts = fc.array(
    fc.tuple(fc.array(byte, { minLength: 1, maxLength: 300, size: 'large' }), fc.nat(300)),
    {
      maxLength: 6,
    },
  );
  const delivery = encodeL1({ kind: 'deliver', slave: 2, data: [0x4f, 0x4b] });

  test.each([
    ['3964R', '907A 0100 0606', [[0x02], encodeBlock3964([0x4f, 0x4b], true)], '\0\x02OK'],
    ['3964', '907A 0000 0606', [[0x02], encodeBlock3964([0x4f, 0x4b], false)], '\0\x02OK'],
    ['SINEC L1', '9074 0200', [delivery], '\x02\0OK'],
  ])('%s', (_name, mode, goodFrame, fetched) => {
    fc.assert(
      fc.property(bursts, (junk) => {
        const twin = new Station().jobs('9000 0800 0001 0100', mode);
        for (const [bytes, pauseMs] of junk) twin.peerSends(text(bytes), `${pauseMs}ms`);
        twin.runFor('7s');
        while (twin.fetch().end.slice(5, 7) !== '02');
        for (const bytes of goodFrame) twin.peerSends(text(bytes));
        expect(twin.fetch().text).toBe(fetched);
      }),
      { numRuns: RUNS / 2 },
    );
  });
});
