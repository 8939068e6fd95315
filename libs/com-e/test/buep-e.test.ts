import fc from 'fast-check';
import {
  ask,
  CLIENT_IP,
  frames,
  type Job,
  lastResult,
  network,
  OK,
  run,
  SERVER_IP,
  start,
  traffic,
} from './network';

const WRITE = 0x4101;
const withFile = (text: string, options = {}) =>
  network({ client: `ip: ${CLIENT_IP}, config: a.eth`, files: { 'a.eth': text }, ...options });
const gapsMs = (events) => events.slice(1).map(({ t }, index) => (t - events[index].t) / 1000);

describe('jobs', () => {
  test('a read finds the partner by ARP, and a write follows without', () => {
    const twin = network().now('server', { set: { 'DM12.D70': 0x1234 } });
    expect(run(twin, { offset: 70, ownOffset: 50 })).toBe(OK);
    expect(run(twin, { type: WRITE, ownOffset: 50, dm: 300, offset: 6 })).toBe(OK);
    expect([twin.read('client', 'DM11.D50'), twin.read('server', 'DM300.D6')]).toEqual([0x1234, 0x1234]);
    expect(traffic(twin)).toEqual([
      `client-eth: ARP who has ${SERVER_IP}`,
      expect.stringContaining(`server-eth: ARP ${SERVER_IP} is at 00-60-34-`),
      `client-eth: to ${SERVER_IP}, BUEP-E read DM 12 from byte 70, 2 bytes, block F0H`,
      `server-eth: to ${CLIENT_IP}, BUEP-E done, 2 bytes`,
      `client-eth: to ${SERVER_IP}, BUEP-E write DM 300 from byte 6, 2 bytes, block F0H`,
      `server-eth: to ${CLIENT_IP}, BUEP-E done`,
    ]);
    twin.expectReplayable();
  });

  test.each([
    ['read', 0x4500],
    ['write', 0x4100],
  ])('a %s of 512 bytes takes the 41 ms of chapter 10, the first one too', (_, type) => {
    const twin = network().now('server', { switch: 'stop' });
    expect([1, 2].map(() => run(twin, { type, count: 512, coordination: 0x05ff }))).toEqual([OK, OK]);
    const requests = twin.events('job.request');
    expect(
      twin.events('job.result').map(({ t }, index) => Math.round((t - requests[index].t) / 1000)),
    ).toEqual([41, 41]);
  });

  test.each([
    ['markers', 0x4d, 0, 'M20'],
    ['the data field', 0x43, 0xffff, 'DF20'],
    ['the data buffer', 0x64, 0, 'DB20'],
  ])('it reads %s', (_, code, dm, operand) => {
    const twin = network().now('server', { set: { [operand]: 77 } });
    expect(run(twin, { codes: 0x4400 | code, dm, offset: 20 })).toBe(OK);
    expect(twin.read('client', 'DM11.D0')).toBe(77);
  });

  test('masks set and reset bits where they are written, in either direction', () => {
    const twin = network().now('client', {
      set: { 'DM11.D0': 0x000f, 'DM11.D2': 0xf000, 'DM11.D8': 0xff00 },
    });
    twin.now('server', { set: { 'DM12.D0': 0xff00, 'DM12.D8': 0x0001, 'DM12.D10': 0x0100 } });
    expect(run(twin, { type: 0x4105 })).toBe(OK);
    expect(run(twin, { type: 0x4505, offset: 8, ownOffset: 8 })).toBe(OK);
    expect([twin.read('server', 'DM12.D0'), twin.read('client', 'DM11.D8')]).toEqual([0x0f0f, 0xfe01]);
  });

  test('identification gives type 3084H, the versions and the block address', () => {
    const twin = network();
    expect(run(twin, { type: 0x4500, codes: 0x4476, dm: 0x0100, count: 8 })).toBe(OK);
    expect([0, 2, 4, 6].map((at) => twin.read('client', `DM11.D${at}`))).toEqual([0, 0x3084, 0x1112, 0x34]);
  });

  test('command 7AH reads the operating mode', () => {
    const twin = network();
    const modes = ['run', 'stop'].map((mode) => {
      twin.now('server', { switch: mode });
      expect(run(twin, { type: 0x4500, codes: 0x447a, dm: 0, count: 2 })).toBe(OK);
      return twin.read('client', 'DM11.D0');
    });
    expect(modes).toEqual([0b100, 0b001]);
  });

  test('jobs to one partner take turns, urgent ones first, while another partner is served beside them', () => {
    const twin = network({
      lan: 'delay: 30ms',
      devices: 'other: { type: com-e, plc: server, module: 7, ip: 142.2.26.137 }',
      ends: 'other',
    });
    const jobs = [{ number: 1 }, { number: 2 }, { number: 13 }, { number: 3, ip: '142.2.26.137' }];
    jobs.forEach((job, block) => start(twin, job, block).runFor('10ms'));
    expect(
      twin
        .runFor('2s')
        .data('job.result')
        .map(({ number }) => number),
    ).toEqual([1, 3, 13, 2]);
  });

  test('bit 15 aborts a job, which is then not repeated', () => {
    const twin = network().now('lan', { fault: 'cut' });
    start(twin).runFor('100ms');
    start(twin, { number: 0x8020 }).runFor('100ms');
    const sent = frames(twin).length;
    expect(twin.runFor('5s').data('job.result')).toMatchObject([{ error: 0x3161 }]);
    expect(frames(twin)).toHaveLength(sent);
  });
});

describe('retransmission', () => {
  const requestsTo = (twin) => frames(twin, /BUEP-E read/);

  test('by default, 16 repeats at 200 ms end in 01 34 05', () => {
    const twin = network();
    run(twin);
    twin.now('server-eth', { switch: 'power-off' });
    expect(run(twin, {}, '4s')).toBe('01 34 05');
    expect(gapsMs(requestsTo(twin).slice(1))).toEqual(Array(16).fill(200));
  });

  test('mode 1 doubles each wait', () => {
    const twin = withFile('Retransmissiontimer: 50\nRetransmissioncounter: 4\nRetransmissionmode: 1');
    run(twin);
    twin.now('lan', { fault: 'partition', station: 'client-eth' });
    expect(run(twin, {}, '2s')).toBe('01 34 05');
    expect(gapsMs(requestsTo(twin).slice(1))).toEqual([50, 100, 200, 400]);
    twin.expectReplayable();
  });

  test('a write whose reply is lost is answered again and not executed again', () => {
    const twin = network().now('client', { set: { 'DM11.D0': 5 } });
    run(twin);
    twin
      .now('client', { set: { 'DM11.D0': 5 } })
      .now('lan', { fault: 'drop', station: 'server-eth', count: 1 });
    start(twin, { type: WRITE }).runFor('120ms');
    expect(twin.read('server', 'DM12.D0')).toBe(5);
    twin.now('server', { set: { 'DM12.D0': 0 } }).runFor('300ms');
    expect([lastResult(twin), twin.read('server', 'DM12.D0')]).toEqual([OK, 0]);
    expect(traffic(twin).at(-1)).toBe(`server-eth: to ${CLIENT_IP}, BUEP-E done (again)`);
  });

  test('on a bad network every write is executed exactly once, in order', () => {
    const twin = network({ lan: 'loss: 0.25, duplication: 0.3' });
    const values = Array.from({ length: 60 }, (_, index) => index + 1);
    for (const value of values) twin.now('pc', { set: { 'BY M0': value } });
    twin.runFor('30s').expectReplayable(10);
    expect(twin.data('frame', 'server-eth').map(({ hex }) => parseInt(hex, 16))).toEqual(values);
    expect(traffic(twin, /again/).length).toBeGreaterThan(10);
  });

  test('01 40 05: a request that a reset of the partner interrupts is not tried a second time', () => {
    const twin = network().now('pc', { set: { M0: 1 } });
    while (twin.read('server', 'M0') === 0) twin.runFor('1ms');
    twin
      .now('server-eth', { switch: 'reset' })
      .now('server', { set: { M0: 0 } })
      .runFor('1s');
    expect([twin.read('pc', 'result'), twin.read('server', 'M0')]).toEqual([0x4005, 0]);
  });

  test('the first job after a reset of the client is not taken for a repeat', () => {
    const twin = network();
    run(twin);
    twin
      .now('client-eth', { switch: 'reset' })
      .now('server', { set: { 'DM12.D0': 9 } })
      .runFor('300ms');
    expect([run(twin), twin.read('client', 'DM11.D0')]).toEqual([OK, 9]);
  });
});

describe('the error catalogue', () => {
  test.each<[string, string, Job]>([
    ['03 30 26', 'own DM 512', { ownDm: 512 }],
    ['03 30 27', 'own DM missing', { ownDm: 99 }],
    ['03 30 28', 'own DM too small', { ownDm: 14, count: 5 }],
    ['03 33 10', 'own block address', { ownBlock: 8 }],
    ['03 33 18', 'own command 7AH', { codes: 0x7a44 }],
    ['03 33 19', 'command type X', { type: 0x5801 }],
    ['03 33 20', 'own command 99H', { codes: 0x9944 }],
    ['03 33 3A', 'own word at an odd address', { ownOffset: 1 }],
    ['03 33 3B', 'own marker 256', { codes: 0x4d44, ownDm: 0, ownOffset: 256 }],
    ['03 33 3C', 'own marker with an attribute', { codes: 0x4d44, ownDm: 3 }],
    ['03 33 3C', 'no data', { count: 0 }],
    ['03 33 3D', 'operand type 8', { type: 0x4508 }],
    ['03 33 63', '514 bytes', { count: 257 }],
    ['01 34 06', 'nobody at the address', { ip: '142.2.9.9' }],
    ['03 34 07', 'no address', { ip: '0.0.0.0' }],
    ['03 40 10', 'block address', { block: 8 }],
    ['03 40 20', 'command 55H', { codes: 0x4455 }],
    ['03 40 23', 'coordination point 9', { coordination: 0x09ff }],
    ['03 40 3A', 'word at an odd address', { offset: 1 }],
    ['03 40 3B', 'marker 256', { codes: 0x444d, dm: 0, offset: 256 }],
    ['03 40 3C', 'marker with an attribute', { codes: 0x444d, dm: 3 }],
    ['03 40 3D', 'the mode as a word', { codes: 0x447a, dm: 0 }],
    ['03 40 D2', 'field marker not set', { coordination: 0xff03 }],
    ['01 41 21', 'STOP wanted in RUN', { coordination: 0x00ff }],
    ['03 41 23', 'writing the mode', { type: 0x4100, codes: 0x447a, dm: 0 }],
    ['03 41 26', 'DM 512', { dm: 512 }],
    ['03 41 27', 'DM missing', { dm: 99 }],
    ['03 41 28', 'DM too small', { dm: 13, count: 5 }],
  ])('%s: %s, and the next job works', (row, _, job) => {
    const twin = network();
    expect([run(twin, job, '4s'), run(twin)]).toEqual([row, OK]);
  });

  test('01 34 08: a module without an IP address', () => {
    expect(run(network({ client: '' }))).toBe('01 34 08');
  });

  test('01 41 20: RUN wanted in STOP', () => {
    expect(run(network().now('server', { switch: 'stop' }), { coordination: 0x01ff })).toBe('01 41 20');
  });

  test('a one-time field marker lets one job through', () => {
    const twin = network().now('server', { set: { 'SM16.3': 1 } });
    expect([1, 2].map(() => run(twin, { coordination: 0xff03 }))).toEqual([OK, '03 40 D2']);
  });

  test("40 63 and 40 26: a PC's length", () => {
    const twin = network();
    expect(ask(twin, { read: 'DF0', bytes: 513 })).toEqual([0x4063, '']);
    expect(ask(twin, { read: 'DF0', bytes: 0 })).toEqual([0x4026, '']);
  });

  test('no telegram writes outside what it names, and the next good one works', () => {
    const twin = network();
    const header = (sequence) => [0x42, 0x45, 0, 0, 0, 0, 0, sequence, 0, 0, 0, 0];
    const small = fc.integer({ min: 0, max: 10 });
    const writeToDm13 = fc
      .tuple(fc.nat(8), small, small, fc.uint8Array({ min: 1, maxLength: 10 }))
      .map(([operand, offset, count, data]) => [
        0x19,
        0x51,
        0,
        0x41,
        operand,
        0x44,
        13,
        0,
        0xf0,
        0,
        offset,
        0,
        count,
        0,
        255,
        255,
        ...data,
      ]);
    let sequence = 0;
    fc.assert(
      fc.property(fc.oneof(writeToDm13, fc.array(fc.nat(255))), fc.nat(40), (body, cut) => {
        const bytes = [...header(++sequence), ...body].slice(0, cut < 12 ? cut : undefined);
        twin.now('pc', { send: { hex: Buffer.from(bytes).toString('hex') } }).runFor('50ms');
        expect(ask(twin, { read: 'DM300.D0', bytes: 8 })).toEqual([0, '00'.repeat(8)]);
      }),
      { numRuns: 200 },
    );
    expect(ask(twin, { read: 'DM12.D0', bytes: 512 })).toEqual([0, '00'.repeat(512)]);
    expect(twin.data('frame', 'server-eth').map(({ code }) => code)).toEqual(
      expect.arrayContaining([0x4026, 0x4021, 0x4128]),
    );
  });
});

describe('the password', () => {
  const guarded = () => network({ server: 'config: b.eth', files: { 'b.eth': 'Password: Fred' } });

  test('a PC knows the default', () => {
    const twin = network();
    expect(ask(twin, { set: { M2: 0x0100, 'M2.0': 1 }, read: 'M2' })).toEqual([0, '0101']);
  });

  test("another one guards a PC's writes, but neither its reads nor a controller's writes", () => {
    const twin = guarded();
    expect(ask(twin, { write: 'DM12.D0', data: { text: 'no' } })).toEqual([0x4123, '']);
    expect(ask(twin, { read: 'DM12.D0' })).toEqual([0, '0000']);
    expect(run(twin, { type: WRITE })).toBe(OK);
    expect(ask(twin, { password: 'Fred', write: 'DM12.D0', data: { text: 'ok' }, read: 'DM12.D0' })).toEqual([
      0,
      '6F6B',
    ]);
  });

  test('a PC that has it can change it, and only the reset during switch-on takes it back', () => {
    const twin = guarded();
    const write = (password) => ask(twin, { password, set: { M0: 1 } })[0];
    expect(ask(twin, { newPassword: 'mine' })[0]).toBe(0x4123);
    expect(ask(twin, { password: 'Fred', newPassword: 'Stan' })[0]).toBe(0);
    twin.now('server-eth', { switch: 'reset' }).runFor('300ms');
    expect([write('Fred'), write('Stan')]).toEqual([0x4123, 0]);
    twin.now('server-eth', { switch: 'factory-reset' }).runFor('300ms');
    expect([write('Stan'), write('BoschPlcSystems')]).toEqual([0x4123, 0]);
    twin.expectReplayable();
  });
});
