import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rfc1006Packets } from '@plctwin/protocols';
import { describeWith } from '@test/needs';
import { Client, read, serverTwin, unsigned, vmd, write } from './client';
import { CASES, DM, Pair, UNSIGNED16 } from './pair';

/** The dissection, as text, of packets that text2pcap has put into a capture. */
function dissect(packets: { hex: string; toServer?: boolean }[], overTcp: boolean) {
  const folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
  const run = (tool, args) =>
    execFileSync(tool, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e8 });
  try {
    const dump = packets.map(
      ({ hex, toServer }) =>
        `${overTcp ? (toServer ? 'I' : 'O') : ''}\n000000 ${hex.replace(/../g, '$& ')}\n`,
    );
    writeFileSync(join(folder, 'dump.txt'), dump.join(''));
    run('text2pcap', [...(overTcp ? ['-D', '-T', '40000,10102'] : []), 'dump.txt', 'capture.pcapng']);
    return run('tshark', ['-n', '-r', 'capture.pcapng', '-d', 'tcp.port==10102,tpkt', '-V']);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const faultsIn = (text) =>
  text.match(/^.*(Malformed|BER Error|Expert Info \((Error|Warning)|incorrect).*$/gim) ?? [];
const missingFrom = (text, phrases) => phrases.filter((phrase) => !text.includes(phrase));

/** Every job, between twins. */
function jobs() {
  const pair = new Pair().connected();
  for (const service of ['RE', 'WR']) pair.job(service, CASES);
  for (const service of ['ST', 'ID']) pair.job(service, [0, 0, DM, 4, 0]);
  pair.job('IR', [40, UNSIGNED16]);
  pair.job('US', [0, 0, 1, 7]);
  pair.start('RE', CASES, { block: 1 }).job('CA', [], { block: 2 });
  for (const service of ['CO', 'IN', 'AB']) pair.job(service);
  pair.twin.now('b-map', { switch: 'offline' });
  pair.job('IN');
  return pair.twin;
}

const OF_JOBS = [
  ...['initiate-RequestPDU', 'initiate-ResponsePDU', 'initiate-ErrorPDU', 'vmd-specific: Cases'],
  ...['Request', 'Response'].flatMap((way) =>
    ['read', 'write', 'status', 'identify'].map((name) => `confirmedService${way}: ${name}`),
  ),
  ...[
    'informationReport',
    'unsolicitedStatus',
    'cancel-RequestPDU',
    'cancel-ResponsePDU',
    'confirmed-ErrorPDU',
  ],
  ...['conclude-RequestPDU', 'conclude-ResponsePDU', 'rlrq', 'rlre', 'abrt'],
];

describeWith('tshark', 'text2pcap')('Wireshark', () => {
  test('dissects the frames between twins as they are', () => {
    const frames = jobs()
      .data('ethernet.frame')
      .map(({ destination, source, etherType, hex }) => ({
        hex: (destination + source).replaceAll('-', '') + etherType.toString(16).padStart(4, '0') + hex,
      }));
    const text = dissect(frames, false);
    // Wireshark sums only the first two bytes of a TPDU, so it faults every class 4 checksum. The next test checks them.
    const faults = faultsIn(text).filter((line) => !/checksum/i.test(line));
    expect([faults, missingFrom(text, OF_JOBS)]).toEqual([[], []]);
  });

  test('both sums over a class 4 connect are zero modulo 255, as ISO 8073 asks', () => {
    const sums = jobs()
      .data('ethernet.frame')
      .map(({ hex }) => [...Buffer.from(hex, 'hex').subarray(4)])
      .filter((tpdu) => tpdu[1] >> 4 === 0xe)
      .map((tpdu) =>
        [() => 1, (at) => at + 1].map(
          (weight) => tpdu.reduce((sum, byte, at) => sum + byte * weight(at), 0) % 255,
        ),
      );
    expect(sums).toEqual(Array(3).fill([0, 0]));
  });

  test('dissects the same PDUs over RFC 1006', () => {
    const packets = jobs()
      .data('mms.pdu', 'map')
      .flatMap((step) => rfc1006Packets(step, step.direction === 'sent' ? 'caller' : 'responder'));
    const text = dissect(
      packets.map(({ from, hex }) => ({ hex, toServer: from === 'caller' })),
      true,
    );
    expect([faultsIn(text), missingFrom(text, OF_JOBS)]).toEqual([[], []]);
  });

  test("dissects a socket's bytes, with every type and the services that only a server has", () => {
    const structure = {
      A: 'boolean',
      B: 'bit-string 8',
      C: 'integer8',
      D: 'unsigned32[2]',
      E: 'octet-string 2',
      F: 'visible-string 2',
    };
    const objects = {
      Cases: { at: 'DM10.D4', type: 'unsigned16' },
      Mixed: { at: 'DF0', type: 'Mixed' },
      Single: { at: 'DF20', type: 'float' },
      Double: { at: 'DF30', type: 'double' },
      Big: { at: 'DF100', type: 'octet-string 8150' },
    };
    const twin = serverTwin({ types: { Mixed: { structure } }, objects });
    const client = new Client(twin);
    client.ask({ ...read('Mixed', 'Single', 'Double', 'Nothing'), echo: true });
    client.ask(write('Big', { kind: 'octet-string', hex: '55'.repeat(8150) }));
    client.ask({ service: 'getNameList', objectClass: 0, of: { scope: 'vmd' } });
    for (const name of ['Mixed', 'Single'])
      client.ask({ service: 'getVariableAccessAttributes', variable: vmd(name) });
    client.queueRequest(write('Cases', unsigned(1))).queue({ kind: 'cancel-request', invokeId: 6 });
    client.queue({ kind: 'conclude-request' }).queue({ kind: 'cancel-response', invokeId: 9 }).exchange();

    const packets = twin.events().flatMap(({ type, data }) => {
      const hex = type === 'input' ? data.socket?.hex : type === 'mms.socket' && data.hex;
      return hex ? [{ hex, toServer: type === 'input' }] : [];
    });
    const text = dissect(packets, true);
    const phrases = [
      ...['getNameList', 'getVariableAccessAttributes', 'rejectPDU', 'cancel-ErrorPDU', 'conclude-ErrorPDU'],
      ...[
        'floating-point: 0800000000',
        'failure: object-non-existent',
        'octet-string: 5555',
        'componentName: F',
      ],
    ];
    expect([faultsIn(text), missingFrom(text, phrases)]).toEqual([[], []]);
  });
});
