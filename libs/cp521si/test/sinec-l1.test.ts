import { toHex } from '@plctwin/device-kit';
import { problemsOf } from '@test/twin';
import fc from 'fast-check';
import { Network } from './network';
import { Station } from './station';

const hex = (text) => toHex(Buffer.from(text, 'latin1'));
const sendTo = (station, destination, text) =>
  station.send(text, `A001 ${toHex([0, text.length, destination])}`);

/** A master, and modules `s1`, `s2`... as the slaves of those numbers. */
function bus(numbers: number[], master = `slaves: [${numbers}]`) {
  const names = numbers.map((number, i) => (numbers.indexOf(number) === i ? `s${number}` : `twin${number}`));
  const twin = new Network('sinec-l1', names, { master: `{ type: sinec-l1-master, ${master} }` });
  const slaves = names.map((name) => twin.station(name));
  slaves.forEach((slave, i) =>
    slave.now('plc', { tell: { kind: 'words', words: [0x9074, numbers[i] << 8, 0, 0] } }),
  );
  twin.runFor('20ms');
  return { twin, slaves };
}

describe('parameters (9.2)', () => {
  test.each([
    ['9074 0100', '5000'],
    ['9074 1E00', '5000'],
    ['9075 FF00', '5000'],
    ['9074 0000', '4000'],
    ['9074 1F00', '4000'],
  ])('%s is answered with %s', (job, reply) =>
    expect(new Station().job(job)).toBe(`${reply} 0000 0000 ${job.slice(0, 4)}`),
  );

  test('block 7 of the submodule gives the slave number', () => {
    const twin = new Station({ submodule: { 1: ':7$4$17$' }, peer: '{ type: sinec-l1-master }' }).runFor(
      '1s',
    );
    expect(twin.data('sinec.slave')).toEqual([{ answering: true, slave: 17 }]);
  });

  test('of block 0 only the interface counts', () => {
    const twin = new Station().jobs('9000 0101 0001 0000', '9075');
    expect(twin.data('serial.tx', 'cp')[0].format).toBe('9600-8E1');
  });
});

describe('a slave on the bus (9.3, 9.4)', () => {
  test('sends 64 bytes to the master, and gets its terminating acknowledgement once they are there', () => {
    const {
      twin,
      slaves: [slave],
    } = bus([2], 'cycle: 1s');
    const message = '0123456789ABCDEF'.repeat(4);
    expect(sendTo(slave, 0, message)).toBe('5001 000B 0000 0000');
    expect(twin.frames('master')).toEqual([]);
    expect(slave.runFor('1s').reply).toBe('5000 0000 0000 0000');
    expect(['text', 'source', 'answering'].map((operand) => twin.read('master', operand))).toEqual([
      message,
      2,
      1,
    ]);
    twin.expectReplayable();
  });

  test('receives with length and source in the first block, and CBR 80H', () => {
    const {
      twin,
      slaves: [slave],
    } = bus([2]);
    twin.now('master', { send: { to: 2, text: 'HELLO' } }).runFor('100ms');
    expect(['A080', 'C001', 'C002', 'A080'].map((job) => slave.job(job))).toEqual([
      '6001 0500 4845 4C4C',
      '6002 4F00 0000 0000',
      '5000 8000 0001 0000',
      '5000 0200 0000 0000',
    ]);
  });

  test('the master forwards from slave to slave', () => {
    const {
      twin,
      slaves: [a, b],
    } = bus([1, 30]);
    sendTo(a, 30, 'PASS');
    expect(a.runFor('300ms').reply).toBe('5000 0000 0000 0000');
    expect(b.fetch().text).toBe('\x04\x01PASS');
    expect(twin.data('sinec.forward')).toEqual([
      { destination: 30, hex: hex('PASS'), outcome: 'ok', source: 1 },
    ]);
    expect(twin.frames('master')).toEqual([]);
  });

  test.each([31, 0x31])('a broadcast to address %i reaches all but its sender', (address) => {
    const { twin, slaves } = bus([1, 2, 3]);
    sendTo(slaves[1], address, 'ALL');
    expect(slaves[1].runFor('300ms').reply).toBe('5000 0000 0000 0000');
    expect(slaves.map((slave) => slave.fetch().text)).toEqual(['\x03\x02ALL', '', '\x03\x02ALL']);
    expect(twin.frames('master')).toEqual([`received ok ${hex('ALL')}`]);
  });

  test('the mailbox holds one frame: the next waits, and a broadcast is lost', () => {
    const {
      twin,
      slaves: [slave],
    } = bus([2]);
    for (const [to, text] of [
      [2, 'A'],
      [2, 'B'],
      ['all', 'C'],
    ])
      twin.now('master', { send: { to, text } });
    twin.runFor('2s');
    expect(twin.frames('s2')).toEqual(['received ok 41', 'received failed']);
    expect([slave.fetch().text, slave.runFor('200ms').fetch().text]).toEqual(['\x01\0A', '\x01\0B']);
  });

  test('a message for a mailbox that stays full fails after 20 s', () => {
    const {
      twin,
      slaves: [a],
    } = bus([1, 2], 'slaves: [1], cycle: 500ms');
    for (const text of ['A', 'B']) twin.now('master', { send: { to: 2, text } });
    sendTo(a, 2, 'C');
    expect(a.runFor('19.9s').reply).toMatch(/^5001/);
    expect(a.runFor('1s').reply).toBe('5000 0100 0000 0000');
    expect(twin.frames('master')).toEqual(['sent ok 41', 'sent failed']);
  });

  test('CBS 01H: no such slave, a length of 65, an address of 32, a master that is off', () => {
    const {
      twin,
      slaves: [slave],
    } = bus([2]);
    const failed = '5000 0100 0000 0000';
    sendTo(slave, 9, 'A');
    expect(slave.runFor('300ms').reply).toBe(failed);
    expect([slave.job('A001 0041 0000'), slave.jobs('0000').job('A001 0001 2000')]).toEqual([failed, failed]);
    twin.now('master', { switch: 'power-off' });
    sendTo(slave.jobs('0000'), 0, 'A');
    expect(slave.job('A001 0001 0000')).toBe('5000 8100 0000 0000');
    expect(twin.runFor('21s').frames('s2')).toEqual(['sent failed 1H', 'sent failed 1H']);
  });

  test('a station that is cut off is missed, while the others carry on', () => {
    const {
      twin,
      slaves: [a, b],
    } = bus([1, 2]);
    twin.runFor('200ms').now('line', { fault: 'cut', station: 's2', for: '1s' });
    for (const slave of [a, b]) sendTo(slave, 0, 'A');
    twin.runFor('500ms');
    expect([a.reply.slice(0, 4), b.reply.slice(0, 4)]).toEqual(['5000', '5001']);
    expect(b.runFor('1s').reply).toBe('5000 0000 0000 0000');
    expect(
      twin
        .data('sinec.slave')
        .filter(({ slave }) => slave === 2)
        .map(({ answering }) => answering),
    ).toEqual([true, false, true]);
    twin.expectReplayable();
  });

  test('two slaves of one number talk over each other', () => {
    const { twin } = bus([2, 2], 'slaves: [2]');
    twin.runFor('200ms');
    expect(twin.data('sinec.collision')[0]).toEqual({ first: 's2', second: 'twin2' });
    expect(twin.read('master', 'answering')).toBe(0);
  });

  test('a full bus of 30 slaves: each sends to the next', () => {
    const numbers = Array.from({ length: 30 }, (_, i) => i + 1);
    const { twin, slaves } = bus(numbers);
    const tell = (words) =>
      slaves.forEach((slave, i) => slave.now('plc', { tell: { kind: 'words', words: words(i + 1) } }));
    tell((number) => [0xa001, 1, ((number % 30) + 1) << 8, 0]);
    tell((number) => [0xb001, number << 8, 0, 0]);
    twin.runFor('3s');
    for (const number of numbers) {
      expect(twin.frames(`s${(number % 30) + 1}`, 'received')).toEqual([`received ok ${toHex([number])}`]);
      expect(slaves[number - 1].reply).toMatch(/^5000 00/);
    }
  });

  test('under noise, drops and breaks nothing arrives changed or twice, and a success has arrived', () => {
    const fault = fc.constantFrom(
      { fault: 'noise', rate: 0.03 },
      { fault: 'drop', rate: 0.05 },
      { fault: 'noise', rate: 0.1, station: 'master' },
      { fault: 'break', for: '150ms' },
    );
    fc.assert(
      fc.property(fault, fc.nat(100_000), (step, delayUs) => {
        const {
          twin,
          slaves: [a, b],
        } = bus([1, 2]);
        twin.at(twin.nowUs + delayUs, 'line', step);
        for (const text of ['one', 'two', 'three']) {
          sendTo(a, 2, text);
          while (a.reply.startsWith('5001')) twin.runFor('100ms');
          const got = b.fetch().text.slice(2);
          expect(a.reply.slice(5, 7) === '00' ? [text] : [text, '']).toContain(got);
          expect(b.runFor('300ms').fetch().text).toBe('');
        }
      }),
      { numRuns: Number(process.env.RUNS ?? 12) },
    );
  });
});

describe('point to point (9.5)', () => {
  function direct(slaveNumber = '01') {
    const twin = new Network('serial', ['master', 'slave']);
    const [master, slave] = [
      twin.station('master').jobs('9075'),
      twin.station('slave').jobs(`9074 ${slaveNumber}00`),
    ];
    return { twin, master, slave };
  }

  test('a module in mode 5 exchanges messages with slave 1', () => {
    const { twin, master, slave } = direct();
    sendTo(master, 1, 'DOWN');
    sendTo(slave, 0, 'UP');
    twin.runFor('300ms');
    expect([master.reply, slave.reply]).toEqual(Array(2).fill(expect.stringMatching(/^5000 00/)));
    expect([master.fetch().text, slave.fetch().text]).toEqual(['\x02\x01UP', '\x04\0DOWN']);
    twin.expectReplayable();
  });

  test.each([
    ['02', 1],
    ['01', 0],
  ])('with the slave as number %s, a message to %i fails with CBS 01H', (number, destination) => {
    const { master } = direct(number);
    sendTo(master, destination, 'A');
    expect(master.runFor('300ms').reply).toBe('5000 0100 0000 0000');
  });
});

describe('bad input', () => {
  test.each([
    [{ send: { to: 31, text: 'A' } }, 'a slave number from 1 to 30, or all'],
    [{ send: { to: 2, text: 'A'.repeat(65) } }, 'at most 64 bytes'],
    [{ send: { to: 2 } }, 'either text or hex'],
  ])('the master refuses %j', (step, cause) =>
    expect(() => bus([2]).twin.now('master', step)).toThrow(cause),
  );

  test('the bus refuses a rate for a cut, and a 32nd station', () => {
    expect(() => bus([2]).twin.now('line', { fault: 'cut', rate: 1 })).toThrow(
      'only noise and drop have a rate',
    );
    const names = Array.from({ length: 32 }, (_, i) => `p${i}`);
    const plant = `plant: p\ndevices: { ${names.map((name) => `${name}: { type: probe }`)} }\nlinks: { bus: { type: sinec-l1, ends: [${names}] } }`;
    expect(problemsOf({ 'plant.yaml': plant })).toEqual([expect.stringContaining('1 to 30 slaves')]);
  });
});
