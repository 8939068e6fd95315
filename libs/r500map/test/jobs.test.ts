import { asciiWord } from '@plctwin/bosch-cl';
import { startJob } from '@test/bosch-jobs';
import { Client } from './client';
import { CASES, DM, OK, Pair, UNSIGNED16 } from './pair';

describe('centralised jobs', () => {
  test('Initiate, Write, Read and Conclude between two PLCs', () => {
    const pair = new Pair().connected();
    const { twin } = pair;
    expect(pair.states()).toEqual(['CON', 'CON']);
    twin.now('a', { set: { 'DM4.D0': 0x1234 } });
    expect(pair.job('WR', CASES)).toBe(OK);
    expect(twin.read('b', 'DM10.D4')).toBe(0x1234);
    twin.now('a', { set: { 'DM10.D4': 77 } });
    expect(pair.job('RE', [110, UNSIGNED16, 0x4d, 0xffff, 20], { plc: 'b' })).toBe(OK);
    expect(twin.read('b', 'M20')).toBe(77);
    expect(pair.job('CO')).toBe(OK);
    expect(pair.states()).toEqual(['DIS_CON', 'DIS_CON']);
    expect(twin.data('mms.connection').filter(({ fault }) => fault)).toEqual([]);
    twin.runFor('1s').expectReplayable();
    expect(twin.simulation.model('map').dueUs()).toBe(Number.MAX_SAFE_INTEGER);
  });

  test('Status gives the 20 bytes of 9.3.3.1, with what Set Status set; Identify gives 96', () => {
    const pair = new Pair({ b: { identity: { vendor: 'Acme', model: 'M1', revision: '2.0' } } }).connected();
    expect(pair.job('SS', [0, 0, 3, 0xbeef], { plc: 'b' })).toBe(OK);
    expect(pair.job('ST', [0, 0, DM, 4, 2])).toBe(OK);
    expect([...pair.bytes('a', 2, 8)]).toEqual([0, 0, 3, 0, 0xef, 0xbe, 11, 0]);
    expect(pair.job('ID', [0, 0, DM, 4, 0])).toBe(OK);
    expect(pair.bytes('a', 0, 96).toString()).toBe(
      'Acme'.padEnd(64, '\0') + 'M1'.padEnd(16, '\0') + '2.0'.padEnd(16, '\0'),
    );
  });

  test("Information Report sends the module's own object", () => {
    const pair = new Pair().connected();
    pair.twin.now('a', { set: { 'DM10.D4': 7 } });
    expect(pair.job('IR', [40, UNSIGNED16])).toBe(OK);
    expect(pair.twin.data('mms.pdu', 'b-map').at(-1).hex).toBe(
      'A314A012A00B3009A00780054361736573A003860107',
    );
  });

  test('each faulty word has its error of chapter 10', () => {
    const names = {
      110: { name: 'Cases', type: 'unsigned16', connection: 1 },
      111: { name: 'Far', type: 'float', connection: 2 },
    };
    const connections = { 1: { partner: 'b-map' }, 2: { selector: '01' } };
    const pair = new Pair({ a: { names, connections, listen: 10102 } });
    expect(pair.job('RE', CASES)).toBe('0330 F00E');
    expect(pair.job('IN', [], { reference: 9 })).toBe('0303 F003');
    expect(pair.job('IN', [], { reference: 2 })).toBe('0308 6407');
    pair.connected();
    const table: [string, number[], string][] = [
      ['IN', [], '0303 6401'],
      ['XY', [], '0303 F004'],
      ['SS', [0, 0, 4], '0303 F004'],
      ['RE', [109, UNSIGNED16, DM, 4, 0], '0303 F005'],
      ['RE', [111, UNSIGNED16, DM, 4, 0], '0303 F006'],
      ['RE', [110, 99, DM, 4, 0], '0303 F007'],
      ['IR', [40, 3], '0303 F007'],
      ['WR', [110, UNSIGNED16, 0x45, 4, 0], '0303 F00A'],
      ['ST', [0, 0, 0x4d, 0, 0], '0303 F00A'],
      ['WR', [110, UNSIGNED16, DM, 5, 0], '0303 F00B'],
      ['WR', [110, UNSIGNED16, DM, 4, 128], '0303 F00C'],
      ['ID', [0, 0, DM, 4, 34], '0303 F00C'],
      ['CA', [], '0303 0A01'],
      ['WR', [110, 3, DM, 4, 0], '0308 0D07'],
      ['RE', [110, 3, DM, 4, 0], '0308 670E'],
    ];
    expect(table.map(([service, words]) => [service, words, pair.job(service, words)])).toEqual(table);
  });

  test("the partner's coordination marker denies a second Write", () => {
    const pair = new Pair({
      b: { objects: { Cases: { at: 'DM10.D4', type: 'unsigned16', sync: 'M10.0' } } },
    }).connected();
    expect([pair.job('WR', CASES), pair.job('WR', CASES)]).toEqual([OK, '0309 0D03']);
  });

  test('16 jobs run at once, unless the connection allows fewer', () => {
    const results = (outstanding) => {
      const pair = new Pair({ connection: { outstanding } }).connected();
      const blocks = [...Array(16).keys()];
      for (const block of blocks) pair.start('RE', CASES, { block });
      pair.twin.runFor('100ms');
      return blocks.map((block) => pair.result(block)).sort();
    };
    expect(results(16)).toEqual(Array(16).fill(OK));
    expect(results(14)).toEqual([...Array(14).fill(OK), '0309 6405', '0309 6405']);
  });

  test('Cancel ends the Read before it', () => {
    const pair = new Pair().connected().start('RE', CASES, { block: 1 });
    expect(pair.job('CA', [], { block: 2 })).toBe(OK);
    expect(pair.result(1)).toBe('0310 0503');
  });

  test.each(['RE', 'WR'])(
    'bit 15 of the job number ends a running %s, and the connection can still conclude',
    (service) => {
      const pair = new Pair({ scan: '1ms' }).connected().start(service, CASES);
      startJob(pair.twin.runFor('2ms'), 'a', [0, 0x8000]).runFor('80ms');
      expect([pair.result(), pair.job('CO')]).toEqual(['0310 F001', OK]);
    },
  );

  test("a partner's service errors reach R5CON as 10.2 numbers them", () => {
    const pair = new Pair({
      a: { connections: { 1: { selector: '00000001' } }, listen: 10102 },
      b: { connections: {}, names: {} },
    });
    const partner = new Client(pair.twin);
    const resultOf = (error) => {
      pair.start('RE', CASES);
      const [{ invokeId }] = partner.exchange();
      partner.queue({ kind: 'error', invokeId, error }).exchange();
      return pair.result();
    };
    const [vmdStateOther, attributeInconsistent, nonExistent] = [
      { class: 0, code: 0 },
      { class: 2, code: 6 },
      { class: 7, code: 2 },
    ];
    expect([vmdStateOther, attributeInconsistent, nonExistent].map(resultOf)).toEqual([
      '0309 0005',
      '0308 0205',
      '0308 0702',
    ]);
  });

  test('Unsolicited Status reaches the partner, and Status then says the same', () => {
    const pair = new Pair().connected();
    expect(pair.job('US', [0, 0, 1, 7], { plc: 'b' })).toBe(OK);
    expect(pair.twin.data('job.indication', 'a').at(-1).words).toEqual([
      1,
      asciiWord('US'),
      1,
      7,
      11,
      0,
      0,
      0,
    ]);
    expect(pair.job('ST', [0, 0, DM, 4, 0])).toBe(OK);
    expect([...pair.bytes('a', 0, 7)]).toEqual([0, 0, 1, 0, 7, 0, 11]);
  });

  test('Abort ends the connection and its jobs', () => {
    const pair = new Pair().connected().start('RE', CASES, { block: 1 });
    expect(pair.job('AB', [], { block: 2 })).toBe(OK);
    expect([pair.result(1), ...pair.states()]).toEqual(['0330 6604', 'DIS_CON', 'DIS_CON']);
  });

  test.each(['a', 'b'])('a call that %s makes as both modules start needs no repeat', (plc) => {
    const pair = new Pair({ a: { startup: '300ms' }, b: { startup: '300ms' } });
    expect(pair.job('IN', [], { plc, time: '120ms' })).toBe(OK);
  });

  test('two PLCs that call each other at once get one connection', () => {
    const pair = new Pair().start('IN', [], { plc: 'b' });
    expect([pair.job('IN'), pair.result(0, 'b'), ...pair.states()]).toEqual(['0303 6401', OK, 'CON', 'CON']);
    expect(pair.job('WR', CASES)).toBe(OK);
  });
});

describe('operating modes', () => {
  test('STOP finishes the job under way and releases what that ZS set up, but not what its partner did', () => {
    const pair = new Pair().connected();
    pair.twin.now('b', { switch: 'stop' });
    expect([pair.job('WR', CASES), ...pair.states()]).toEqual([OK, 'CON', 'CON']);
    pair.twin.now('a', { set: { 'DM4.D0': 5 } });
    pair.start('WR', CASES).twin.runFor('12ms').now('a', { switch: 'stop' }).runFor('200ms');
    expect([pair.twin.read('b', 'DM10.D4'), ...pair.states()]).toEqual([5, 'DIS_CON', 'DIS_CON']);
    expect(pair.twin.data('mms.connection').filter(({ fault }) => fault)).toEqual([]);
  });

  test('STOP ends a job that still waits with an error', () => {
    const pair = new Pair();
    pair.twin.now('map', { switch: 'offline' });
    pair.job('IN');
    pair.twin.now('a', { switch: 'stop' }).runFor('50ms').now('map', { switch: 'online' }).runFor('80ms');
    expect(pair.twin.data('job.result', 'a')).toMatchObject([{ status: 0x0310, error: 0xf001 }]);
    expect(pair.states()).toEqual(['DIS_CON', 'DIS_CON']);
  });

  test('off-line it releases its connections, and jobs wait in the queue', () => {
    const pair = new Pair().connected();
    pair.twin.now('map', { switch: 'offline' });
    expect([pair.job('IN').slice(0, 2), ...pair.states()]).toEqual(['01', 'DIS_CON', 'DIS_CON']);
    expect(pair.job('IN', [], { plc: 'b' })).toBe('0308 0800');
    pair.twin.now('map', { switch: 'online' }).runFor('80ms');
    expect([pair.result(), ...pair.states()]).toEqual([OK, 'CON', 'CON']);
  });

  test('RESET ends every job and connection; only off-line does it undo R5INIT', () => {
    const pair = new Pair().connected();
    const { twin } = pair;
    pair.start('RE', CASES).twin.runFor('15ms').now('map', { switch: 'reset' }).runFor('50ms');
    expect([pair.result(), twin.read('map', 'display'), ...pair.states()]).toEqual([
      '0310 F001',
      'r',
      'DIS_CON',
      'DIS_CON',
    ]);
    expect(pair.job('IN', [], { time: '300ms' })).toBe(OK);
    twin
      .now('map', { switch: 'offline' })
      .now('map', { switch: 'reset' })
      .now('map', { switch: 'online' })
      .runFor('300ms');
    expect(pair.job('IN')).toMatch(/^03.. FF01$/);
    twin.expectReplayable();
  });

  test('a caller that lost its power calls anew, and the old connection gives way', () => {
    const pair = new Pair().connected();
    pair.twin.runFor('200ms').now('a', { switch: 'power-off' }).runFor('1s');
    expect([pair.twin.read('map', 'display'), ...pair.states()]).toEqual(['', 'DIS_CON', 'CON']);
    pair.twin.now('a', { switch: 'power-on' }).runFor('300ms');
    expect(pair.connected().job('WR', CASES)).toBe(OK);
  });
});

describe('a bad network', () => {
  test('a short cut is bridged, and a long one ends the connection', () => {
    const pair = new Pair().connected();
    pair.twin.now('lan', { fault: 'cut', for: '1500ms' });
    expect(pair.job('WR', CASES, { time: '2200ms' })).toBe(OK);
    pair.twin.now('lan', { fault: 'cut' });
    expect(pair.job('WR', CASES, { time: '5s' })).toBe('0330 6604');
    expect(pair.job('IN', [], { time: '5s' })).toBe('0330 0101');
    pair.twin.now('lan', { fault: 'clear' });
    expect(pair.connected().job('WR', CASES)).toBe(OK);
  });

  test('an idle connection stays up, and both ends give it up within 10 s of a cut', () => {
    const pair = new Pair().connected();
    pair.twin.runFor('1min').now('lan', { fault: 'cut' }).runFor('6s');
    expect(pair.states()).toEqual(['CON', 'CON']);
    pair.twin.runFor('4s');
    expect(pair.states()).toEqual(['DIS_CON', 'DIS_CON']);
  });

  test('a job times out, and its late answer is dropped', () => {
    const pair = new Pair({ connection: { timeout: '500ms' } }).connected();
    pair.twin.now('b', { set: { 'DM10.D4': 9 } }).now('lan', { fault: 'cut', for: '800ms' });
    expect(pair.job('RE', CASES, { time: '2s' })).toBe('0309 F002');
    expect([pair.twin.read('a', 'DM4.D0'), ...pair.states()]).toEqual([0, 'CON', 'CON']);
    expect(pair.twin.data('mms.pdu', 'map').at(-1)).toMatchObject({
      direction: 'received',
      hex: expect.stringMatching(/^A1/),
    });
  });

  test('large writes cross a link that loses and doubles frames, each exactly once', () => {
    const types = { Block: { index: 2, type: 'octet-string 8000' } };
    const names = { 110: { name: 'Big', type: 'Block' } };
    const both = { types, names, objects: { Big: { at: 'DF10000', type: 'Block' } } };
    const pair = new Pair({ a: both, b: both, lan: { loss: 0.03, duplication: 0.2 } });
    const { twin } = pair;
    expect(pair.job('IN', [], { time: '4s' })).toBe(OK);
    for (let round = 1; round <= 6; round++) {
      twin.now('a', { set: { DF0: round, DF7998: round } });
      for (const block of [0, 1, 2]) pair.start('WR', [110, 2, 0x43, 0xffff, 0], { block });
      twin.runFor('8s');
      expect([0, 1, 2].map((block) => pair.result(block))).toEqual([OK, OK, OK]);
      expect([twin.read('b', 'DF10000'), twin.read('b', 'DF17998')]).toEqual([round, round]);
    }
    expect(twin.data('mms.pdu', 'b-map').filter(({ hex }) => hex.length > 16_000)).toHaveLength(18);
    expect(twin.data('ethernet.frame').map(({ fate }) => fate)).toEqual(
      expect.arrayContaining(['lost', 'duplicated']),
    );
    twin.expectReplayable(10);
  });
});
