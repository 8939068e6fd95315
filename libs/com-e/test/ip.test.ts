import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeWith } from '@test/needs';
import { ask, CLIENT_IP, frames, network, OK, run, SERVER_IP, traffic } from './network';

const FAR_IP = '142.3.0.7';

function configured(text: string, options = {}) {
  return network({ client: `ip: ${CLIENT_IP}, config: a.eth`, files: { 'a.eth': text }, ...options });
}

/** `gate` leads to 142.3; `old` knows that, and the two pass 10.0.0.0/8 to and fro. */
function routed(gateway: string) {
  return network({
    client: `ip: ${CLIENT_IP}, config: a.eth`,
    files: { 'a.eth': `Default-Gateway: ${gateway}`, 'far.eth': 'Default-Gateway: 142.3.1.100' },
    devices: `gate: { type: router, ports: [142.2.1.100, 142.3.1.100], routes: [{ to: 10.0.0.0/8, via: 142.2.1.102 }] }
  old: { type: router, ports: [142.2.1.102], routes: [{ to: 0.0.0.0/0, via: 142.2.1.100 }] }
  far-eth: { type: com-e, plc: server, module: 7, ip: ${FAR_IP}, config: far.eth }`,
    ends: 'gate.0, old',
    links: 'hall: { type: ethernet, ends: [gate.1, far-eth] }',
  });
}

describe('ARP', () => {
  test('an address holds for its lifetime after the last exchange', () => {
    const twin = configured('IP-Lifetime: 2');
    const asked = ['1500ms', '1500ms', '2500ms', '200ms'].map((time) => {
      expect(run(twin, {}, time)).toBe(OK);
      return frames(twin, /who has/).length;
    });
    expect(asked).toEqual([1, 1, 1, 2]);
  });

  test('stations in the IP table need none, and Ethernet-Overwrite gives a module its address from there', () => {
    const table = `IP-Table:\n${CLIENT_IP} one 11-22-33-44-55-66\n${SERVER_IP} two 11-22-33-44-55-77`;
    const twin = configured(`${table}\nEthernet-Overwrite: 1`, { server: 'config: a.eth' });
    expect(run(twin)).toBe(OK);
    expect(frames(twin).map(({ data }) => data.source)).toEqual(['11-22-33-44-55-66', '11-22-33-44-55-77']);
    const stale = configured(table, { server: 'config: a.eth' });
    expect(run(stale, {}, '4s')).toBe('01 34 05');
    expect(frames(stale)[0].data.fate).toBe('unclaimed');
  });
});

describe('subnets', () => {
  test('without a gateway the mask has no effect', () => {
    expect(run(configured('Subnet-Mask: 255.255.255.248'))).toBe(OK);
  });

  test('a job to another subnet goes through the gateway', () => {
    const twin = routed('142.2.1.100');
    expect(run(twin, { ip: FAR_IP })).toBe(OK);
    expect(frames(twin, /BUEP-E/).map(({ data }) => data.station)).toEqual([
      'client-eth',
      'gate.1',
      'far-eth',
      'gate.0',
    ]);
    twin.expectReplayable();
  });

  test('a redirect teaches the better gateway', () => {
    const twin = routed('142.2.1.102');
    expect([run(twin, { ip: FAR_IP }), run(twin, { ip: FAR_IP })]).toEqual([OK, OK]);
    expect(traffic(twin, /redirect|BUEP-E read/).filter((line) => line.startsWith('old'))).toHaveLength(2);
    expect(traffic(twin, /redirect/)).toEqual([`old: to ${CLIENT_IP}, ICMP redirect`]);
  });

  test.each([
    ['192.168.0.1', 'destination unreachable (network)'],
    ['142.3.9.9', 'destination unreachable (host)'],
    ['142.2.1.100', 'destination unreachable (port)'],
    ['10.1.1.1', 'time exceeded (in transit)'],
  ])('03 34 07: a job to %s ends with ICMP %s', (ip, message) => {
    const twin = routed('142.2.1.100');
    expect(run(twin, { ip }, '2s')).toBe('03 34 07');
    expect(traffic(twin).join('\n')).toContain(`to ${CLIENT_IP}, ICMP ${message}`);
  });

  test('a gateway that is off gives 01 34 06', () => {
    expect(run(routed('142.2.1.100').now('gate', { switch: 'power-off' }), { ip: FAR_IP }, '4s')).toBe(
      '01 34 06',
    );
  });
});

test('a module answers a ping, and refuses a closed port', () => {
  const twin = network();
  expect(ask(twin, { ping: true })).toEqual([0, '']);
  twin.now('pc', { send: { text: 'x' }, port: 7 }).runFor('50ms');
  expect(traffic(twin).at(-1)).toBe('server-eth: to 142.2.1.50, ICMP destination unreachable (port)');
});

describeWith('tshark')('Wireshark', () => {
  test('dissects the frames, with good checksums', () => {
    const twin = network();
    for (const step of [{ ping: true }, { get: 'CL4M0L2' }, { send: { text: 'x' }, port: 7 }])
      ask(twin, step);
    const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
    const records = frames(twin).map(({ data: { destination, source, etherType, hex } }) => {
      const header = (destination + source).replaceAll('-', '') + etherType.toString(16).padStart(4, '0');
      const frame = Buffer.from(header + hex, 'hex');
      return Buffer.concat([words(0, 0, frame.length, frame.length), frame]);
    });
    const folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
    writeFileSync(
      join(folder, 'lan.pcap'),
      Buffer.concat([words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1), ...records]),
    );
    const fields = ['_ws.col.Info', 'ip.checksum.status', 'icmp.checksum.status'].flatMap((field) => [
      '-e',
      field,
    ]);
    const args = ['-n', '-r', 'lan.pcap', '-o', 'ip.check_checksum:TRUE', '-T', 'fields', ...fields];
    const lines = execFileSync('tshark', args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' })
      .trimEnd()
      .split('\n');
    rmSync(folder, { recursive: true });
    expect(lines).toEqual(
      [
        /^Who has 142.2.26.136\? Tell 142.2.1.50/,
        /^142.2.26.136 is at 00:60:34/,
        /^Echo \(ping\) request.*\t1\t1$/,
        /^Echo \(ping\) reply.*\t1\t1$/,
        /^Read Request, File: CL4M0L2, Transfer type: octet\t1/,
        /^Data Packet, Block: 1 \(last\)\t1/,
        /^Acknowledgement, Block: 1\t1/,
        /\t1\t$/,
        /^Destination unreachable \(Port unreachable\)\t1,1\t1$/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  }, 30_000);
});
