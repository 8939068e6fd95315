import { jobResult, startJob } from '@test/bosch-jobs';
import { problemsOf } from '@test/twin';
import { ask, CLIENT_IP, lastResult, network, OK, run, start } from './network';

const shown = (twin, display) =>
  twin
    .data('display', 'client-eth')
    .filter((d) => d.display === display)
    .map((d) => d.text);

function cabled(protocol: string) {
  const channel = (priority) =>
    `channels: [{ protocol: ${protocol}, serial: 57600-8E1${protocol === 'buep03e' ? '' : `, priority: ${priority}`} }]`;
  return network({
    client: `ip: ${CLIENT_IP}, ${channel('high')}`,
    server: channel('low'),
    links: 'cable: { type: serial, ends: [client-eth, server-eth.0] }',
  }).now('server', { set: { 'DM12.D0': 0x1234 } });
}

describe('the displays', () => {
  test('start-up, no file, a running job and a failed one', () => {
    const twin = network();
    run(twin, { number: 0x2b, dm: 99 });
    run(twin);
    expect(shown(twin, 'upper')).toEqual(['A', 'P']);
    expect(shown(twin, 'lower')).toEqual(['C', 'n', 'n.', 'B', 'B.', 'n']);
  });

  test('a scenario can expect them', () => {
    const twin = network({ client: '' }).now('client-eth', { expect: { lower: 'U', upper: '-' } });
    expect(
      twin
        .runFor('1ms')
        .data('expectation')
        .map(({ ok }) => ok),
    ).toEqual([true, false]);
  });

  test('the view has the LEDs, and the Link LED follows the cable', () => {
    const twin = network();
    const lit = () =>
      twin
        .view('server-eth')
        .leds!.filter((led) => led.lit)
        .map((led) => led.name);
    ask(twin, { ping: true }, '40ms');
    expect(lit()).toEqual(['Link', 'Receive', 'Transmit']);
    twin.now('lan', { fault: 'cut', station: 'server-eth' }).runFor('100ms');
    expect(lit()).toEqual([]);
  });
});

test('the reset button ends a running job, and the next one works', () => {
  const twin = network().now('lan', { fault: 'cut', for: '150ms' });
  start(twin).runFor('100ms').now('client-eth', { switch: 'reset' }).runFor('300ms');
  expect([lastResult(twin), run(twin)]).toEqual(['10 31 61', OK]);
  twin.expectReplayable();
});

describe('channel 0', () => {
  test("BUEP19E works beside BUEP-E, with the COM-E's catalogue and command 7AH", () => {
    const twin = cabled('buep19e');
    expect([run(twin, { channel: 0 }), twin.read('client', 'DM11.D0')]).toEqual([OK, 0x1234]);
    expect(run(twin, { channel: 0, type: 0x4500, codes: 0x447a, dm: 0, count: 2 })).toBe(OK);
    expect([run(twin, { channel: 0, dm: 99, number: 7 }), run(twin)]).toEqual(['03 41 27', OK]);
    expect(twin.read('client-eth', 'upper')).toBe('7');
    twin.expectReplayable();
  });

  test('BUEP64 answers a FETCH', () => {
    const twin = network({
      server: 'channels: [{ protocol: buep64 }]',
      devices: 'host: { type: probe }',
      links: 'cable: { type: serial, ends: [server-eth, host] }',
    }).now('server', { set: { 'DM12.D0': 0x1234 } });
    for (const hex of ['02', '0000 4544 0C00 0001 FFFF 1003 1F', '10', '10'])
      twin.now('host', { send: { hex } }).runFor('80ms');
    const answer = twin.data('serial.tx', 'server-eth').map(({ hex }) => hex);
    expect(answer.join('')).toBe('10' + '10' + '02' + '000000001234' + '100335');
  });

  test('BUEP03E transmits', () => {
    const twin = cabled('buep03e').now('client', { set: { 'DM11.D0': 0x6948 } });
    startJob(twin, 'client', [0, 1, 0x5854, 0x44, 11, 0, 2]);
    expect([
      jobResult(twin.runFor('200ms'), 'client').error,
      twin.data('serial.tx', 'client-eth')[0].hex,
    ]).toEqual([0, '4869']);
  });
});

describe('check', () => {
  const problems = (first: string, second = 'ip: 142.2.0.2', files = {}) =>
    problemsOf({
      'plant.yaml': `plant: p
devices:
  plc: { type: cl400 }
  a: { type: com-e, plc: plc, module: 5, ${first} }
  b: { type: com-e, plc: plc, module: 6, ${second} }
links: { lan: { type: ethernet, ends: [a, b] } }`,
      ...files,
    });

  test.each([
    ['ip: 142.2.26', 'plant.yaml:4: error: a: ip: "142.2.26" is not the IP address of a station'],
    ['ip: 142.2.0.2', 'plant.yaml:5: warning: b: a has the same IP address'],
    ['mac: 00-60-34', 'is not an address such as 00-60-34-00-08-1F'],
    ['config: ProjDat.eth', 'cannot read ProjDat.eth'],
    ['channels: [{ protocol: buep64, serial: 300-8E1 }]', 'the module runs at 600, '],
    ['channels: [{ protocol: buep64, serial: 10400-8E1 }]', 'the module runs at 600, '],
    ['channels: [{ protocol: buep64, serial: 9600-8E2 }]', 'the module sends 1 stop bit'],
    ['channels: [{ protocol: buep64, procedure: 3964 }]', 'it always runs 3964R'],
    ['block: 0x22', 'must be a multiple of 4'],
    ['block: 0xF0', 'block address F0H is taken by plc'],
    ['channels: [{ protocol: none }, { protocol: none }]', 'a COM-E has one serial channel'],
  ])('%s', (options, cause) => {
    expect(problems(options)).toEqual([expect.stringContaining(cause)]);
  });

  test('BUEP03E alone has 10400 baud and 7 data bits', () => {
    expect(problems('channels: [{ protocol: buep03e, serial: 10400-7E1 }]')).toEqual([]);
  });

  test('two modules cannot have one real port', () => {
    expect(problems('tftp: 6969', 'tftp: 127.0.0.1:6969')).toEqual([
      expect.stringContaining('a has the same port'),
    ]);
  });

  test('a fault in a shared file is told once, with its line', () => {
    expect(problems('config: x.eth', 'config: x.eth', { 'x.eth': '\nIP-Lifetime: long' })).toEqual([
      expect.stringMatching(/^x.eth:2: error: IP-Lifetime takes/),
    ]);
  });

  test.each([
    [{ read: 'I0' }, 'BUEP-E reaches only DM, DF, DB and M'],
    [{ read: 'M0.1' }, 'must be a byte or a word'],
    [{ write: 'M0' }, 'needs `data`'],
    [{ set: { 'BY M0': 256 } }, 'from -128 to 255'],
    [{ expect: { reslt: 0 } }, 'did you mean "result"?'],
  ])('a PC refuses %j', (step, cause) => {
    expect(() => network().now('pc', step)).toThrow(cause);
  });
});
