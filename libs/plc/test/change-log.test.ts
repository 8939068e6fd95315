import fc from 'fast-check';
import { bitsFrom, ChangeLog, emptyChangeLog, newMemory } from '@plctwin/plc';

const BYTES = [0, 1, 3, 4, 2047, 2048, 5000];
const bitAt = (byte, bit) => ({ area: 'M', firstBit: 8 * byte + bit, bits: 1, name: '' });
const write = fc.record({
  afterUs: fc.oneof(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 1, max: 1e10 })),
  byte: fc.constantFrom(...BYTES),
  value: fc.nat(255),
  restored: fc.boolean(),
});

test('the log dates the last change of every bit, also when it is carried on from a snapshot', () => {
  fc.assert(
    fc.property(fc.array(write, { maxLength: 60, size: 'max' }), (writes) => {
      const memory = newMemory(5001);
      let state = emptyChangeLog();
      const open = () =>
        new ChangeLog(memory, (state = structuredClone(state)), (place) => bitsFrom(0, place));
      const changedUs = new Map();
      let [log, nowUs] = [open(), 0];
      for (const { afterUs, byte, value, restored } of writes) {
        if (restored) log = open();
        nowUs += afterUs;
        for (let bit = 0; bit < 8; bit++)
          if (((memory[byte] ^ value) >> bit) & 1) changedUs.set(8 * byte + bit, nowUs);
        memory[byte] = value;
        log.note(nowUs);
      }
      for (const place of BYTES.flatMap((byte) => [0, 3, 7].map((bit) => bitAt(byte, bit)))) {
        const t = changedUs.get(place.firstBit);
        const fromUs = t - (t % 5e6);
        expect(log.last(place)).toEqual(t === undefined ? undefined : { fromUs, horizonUs: fromUs + 5e6 });
      }
    }),
  );
});

test('the log does not grow with the number of changes', () => {
  const [memory, state] = [newMemory(4), emptyChangeLog()];
  const log = new ChangeLog(memory, state, () => []);
  for (let count = 1; count <= 20_000; count++) {
    new DataView(memory.buffer).setUint32(0, count);
    log.note(count * 1e6);
  }
  expect(state.earlier[0].length).toBeLessThanOrEqual(2 * 32);
});
