import { toHex } from '@plctwin/device-kit';
import { encodeMms, rfc1006Packets } from '@plctwin/protocols';
import fc from 'fast-check';
import { CLIENT_TERMS } from '../../../bench/mms-client';
import { Client, read, sentOn, serverTwin, transcript, unsigned, write } from './client';
import { DM, Pair } from './pair';

const kinds = (pdus) => pdus.map(({ kind }) => kind);
const tlv = (tag, contents) =>
  `${tag}82${(contents.length / 2).toString(16).padStart(4, '0').toUpperCase()}${contents}`;
const nested = (levels) => (levels === 0 ? unsigned(1) : { kind: 'array', members: [nested(levels - 1)] });
const octets = (count) => ({ kind: 'octet-string', hex: '00'.repeat(count) });

/** The packets, in hex, with up to three bytes changed. */
const damaged = (session: string[]) =>
  fc
    .array(fc.tuple(fc.nat(session.length - 1), fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 })
    .map((hits) => {
      const packets = session.map((hex) => Buffer.from(hex, 'hex'));
      for (const [which, at, byte] of hits) packets[which][at % packets[which].length] = byte;
      return packets.map(toHex);
    });

describe('an R500MAP and a faulty client', () => {
  test.each([1, 7, 16_384])('requests arrive in pieces of %d bytes', (pieceBytes) => {
    const client = new Client(serverTwin());
    client.queueRequest(write('Cases', unsigned(9))).queueRequest(read('Cases'));
    expect(client.exchange('25ms', pieceBytes).map(({ response }) => response.results)).toEqual([
      ['written'],
      [unsigned(9)],
    ]);
  });

  test.each([
    ['an unknown service', (client) => client.queue('A006020101BF4800'), { class: 1, code: 1 }],
    ['a Read of nothing', (client) => client.queue('A005020101A400'), { class: 1, code: 4 }],
    [
      'a PDU of 9,000 bytes',
      (client) => client.queueRequest(write('Cases', octets(9000))),
      { class: 1, code: 7 },
    ],
    ['data six deep', (client) => client.queueRequest(write('Cases', nested(6))), { class: 1, code: 8 }],
    ['a response to nothing', (client) => client.queue('A107020109A5028100'), { class: 2, code: 2 }],
    ['an unknown unconfirmed service', (client) => client.queue('A3028500'), { class: 4, code: 1 }],
    ['an empty Information Report', (client) => client.queue('A302A000'), { class: 4, code: 2 }],
    ['an unknown PDU', (client) => client.queue('9F2000'), { class: 5, code: 0 }],
    [
      'a second Initiate',
      (client) => client.queue({ kind: 'initiate-request', terms: CLIENT_TERMS }),
      { class: 5, code: 1 },
    ],
  ])('%s gets a Reject, and the connection lives on', (_, send, reason) => {
    const client = new Client(serverTwin());
    expect(send(client).exchange()).toMatchObject([{ kind: 'reject', reason }]);
    expect(client.ask(read('Cases')).results).toEqual([unsigned(0)]);
  });

  test.each([
    ['HTTP', (client) => (client.outgoing = toHex(Buffer.from('GET / HTTP/1.1\r\n')))],
    ['a packet of length 0', (client) => (client.outgoing = '03000000')],
    ['a packet of 64 KB', (client) => (client.outgoing = '0300FFFF')],
    ['a message without end', (client) => (client.outgoing = `03001F4702F000${'00'.repeat(8000)}`.repeat(3))],
    ['broken BER', (client) => client.queue('A07F0201')],
    [
      'data 1,000 deep',
      (client) =>
        client.queue(
          Array(1000)
            .fill('A0')
            .reduce((inner, tag) => tlv(tag, inner), '8000'),
        ),
    ],
    ['an invalid Reject', (client) => client.queue('A400')],
  ])('%s gets an Abort, on that connection alone', (_, send) => {
    const twin = serverTwin();
    const [faulty, sound] = [new Client(twin, 'a'), new Client(twin, 'b')];
    send(faulty);
    expect(kinds(faulty.exchange())).toEqual(['abort']);
    expect(faulty.isClosed).toBe(true);
    expect(sound.ask(read('Cases')).results).toEqual([unsigned(0)]);
  });

  test('a call, an Initiate and a request arrive in one piece', () => {
    const recorded = transcript('libiec61850-client.txt');
    const twin = serverTwin().now('map', { socket: { id: 'a', accepted: 'hasty' } });
    twin.now('map', { socket: { id: 'a', hex: recorded.peer.slice(0, 3).join('') } }).runFor('1ms');
    expect(sentOn(twin, 'a')).toEqual(recorded.twin.slice(0, 3));
  });

  test('the 17th outstanding request is rejected, and so is an invoke ID in use', () => {
    const client = new Client(serverTwin());
    for (let n = 0; n < 17; n++) client.queueRequest(read('Cases'));
    const [surplus, repeated, ...answers] = client
      .queue({ kind: 'request', invokeId: 3, request: read('Cases') })
      .exchange();
    expect(surplus).toEqual({ kind: 'reject', invokeId: 17, reason: { class: 1, code: 6 } });
    expect(repeated).toEqual({ kind: 'reject', invokeId: 3, reason: { class: 1, code: 3 } });
    expect(kinds(answers)).toEqual(Array(16).fill('response'));
  });

  test('32 clients are served at once, and the 33rd is refused until one leaves', () => {
    const twin = serverTwin();
    const clients = Array.from({ length: 32 }, (_, n) => new Client(twin, `c${n}`));
    expect(new Client(twin, 'surplus').heard).toEqual([
      { kind: 'initiate-error', error: { class: 3, code: 4 } },
    ]);
    for (const client of clients) client.queueRequest(read('Cases')).exchange('1us');
    twin.runFor('25ms');
    expect(clients.flatMap((client) => kinds(client.exchange('1us')))).toEqual(Array(32).fill('response'));
    twin.now('map', { socket: { id: 'c5', closed: 'gone' } });
    expect(kinds(new Client(twin, 'next').heard)).toEqual(['initiate-response']);
  });

  test('the clients of a service that has restarted make way', () => {
    const twin = serverTwin();
    const old = new Client(twin, 'a');
    expect(kinds(new Client(twin, 'b', { listener: 'second' }).heard)).toEqual(['initiate-response']);
    expect(old.isClosed).toBe(true);
  });

  test('silent sockets are bounded in number and time, and so is an idle client', () => {
    const twin = serverTwin({ idle: '1min' });
    const client = new Client(twin);
    const closed = () => twin.data('mms.socket').filter(({ action }) => action === 'close').length;
    for (let n = 0; n < 70; n++) twin.now('map', { socket: { id: `s${n}`, accepted: 'silent' } });
    twin.runFor('9s');
    expect(closed()).toBe(6);
    twin.runFor('2s');
    expect(closed()).toBe(70);
    client.ask({ service: 'identify' });
    expect(client.exchange('59s')).toEqual([]);
    expect(kinds(client.exchange('2s'))).toEqual(['abort']);
  });

  test('silent sockets do not lock a client out', () => {
    const twin = serverTwin();
    for (let n = 0; n < 70; n++) twin.now('map', { socket: { id: `s${n}`, accepted: 'silent' } });
    expect(new Client(twin).ask(read('Cases')).results).toEqual([unsigned(0)]);
  });

  test('no damage to a session makes the module throw, or touches its neighbour', () => {
    const data = (pdu) => ({ service: 'data', hex: encodeMms(pdu) }) as const;
    const requests = [
      read('Cases'),
      write('Cases', nested(2)),
      { service: 'getNameList', objectClass: 0, of: { scope: 'vmd' } },
    ];
    const session = [
      { service: 'associate', hex: encodeMms({ kind: 'initiate-request', terms: CLIENT_TERMS }) } as const,
      ...requests.map((request, invokeId) => data({ kind: 'request', invokeId, request })),
      data({ kind: 'cancel-request', invokeId: 0 }),
      data({ kind: 'conclude-request' }),
      { service: 'release', hex: '' } as const,
    ].flatMap((step) =>
      rfc1006Packets(step, 'caller')
        .filter(({ from }) => from === 'caller')
        .map(({ hex }) => hex),
    );
    const twin = serverTwin({ idle: '1000h' });
    const sound = new Client(twin, 'sound');
    let run = 0;
    fc.assert(
      fc.property(damaged(session), (packets) => {
        const id = `f${run++}`;

        twin.now('map', { socket: { id, accepted: 'fuzz' } });
        for (const packet of packets) twin.now('map', { socket: { id, hex: packet } });
        twin.now('map', { socket: { id, closed: 'done' } }).runFor('20ms');
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 250) },
    );
    expect(kinds(sound.queueRequest(read('Cases')).exchange())).toEqual(['response']);
    expect((twin.simulation.model('map').state as any).associations).toHaveLength(1);
  });
});

describe('an R500MAP and a faulty server', () => {
  test('whatever the damage to its answers, every job ends', () => {
    const pair = new Pair({
      a: { connections: { 1: { connect: 102, timeout: '50ms' } } },
      b: { connections: {}, names: {} },
    });
    const { twin } = pair;
    let calls = 0;
    fc.assert(
      fc.property(
        damaged(transcript('libiec61850-server.txt').peer),
        ([confirm, accept, identity, conclude, released]) => {
          const id = `out-${++calls}`;
          const run = (service, answers) => {
            pair.start(service, [0, 0, DM, 4, 0]).twin.runFor('20ms');
            for (const news of answers) twin.now('map', { socket: { id, ...news } });
            twin.runFor('80ms');
            expect(pair.result()).toMatch(/^0[03]/);
          };
          run('IN', [{ connected: true }, { hex: confirm }, { hex: accept }]);
          run('ID', [{ hex: identity }]);
          run('CO', [{ hex: conclude }, { hex: released }]);
          expect(pair.states()[0]).not.toBe('PEND');
          run('AB', []);
        },
      ),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 60) },
    );
  });
});
