import { describeWith } from '@test/needs';
import { manualSection } from './manual';
import { ask, CLIENT_IP, network, OK, run, SERVER_IP } from './network';

function withTerminal(module: string, options = {}) {
  const links = `cable: { type: serial, ends: [${module}, terminal] }`;
  const twin = network({ devices: 'terminal: { type: terminal }', links, ...options });
  let seen = 0;
  /** The lines that the module has sent since the last look. */
  const output = () => {
    const hex = twin
      .runFor('2s')
      .data('serial.tx', module)
      .map((burst) => burst.hex)
      .join('');
    const text = Buffer.from(hex.slice(seen), 'hex').toString('latin1');
    seen = hex.length;
    return text.split('\r\n').slice(0, -1);
  };
  const type = (text: string) => twin.now('terminal', { send: { text } }) && output();
  return { twin, type, output };
}

describeWith('shared')('the examples of chapter 9', () => {
  const numbered = (from, to) =>
    [...manualSection(from, to).matchAll(/^\d\. (.*)$/gm)].map(([, line]) => line);

  test('9.1: a client command', () => {
    const { twin, type, output } = withTerminal('client-eth');
    const [command, sent, title, , finished] = numbered('## 9.1', '## 9.2');
    twin.now('server', { set: { 'DM12.D0': 0x4534, 'DM12.D2': 0x56 } });
    type('TO');
    expect(run(twin, { type: 0x4500, count: 512 }, '500ms')).toBe(OK);
    const lines = output();
    expect(lines.slice(0, 4)).toEqual([
      command.replace('000E', '000C'),
      sent,
      title,
      expect.stringMatching(/^34 45 56 /),
    ]);
    expect(lines.slice(3 + 512 / 16)).toEqual([finished]);
    twin.expectReplayable();
  });

  test('9.2: a server command', () => {
    const { twin, type, output } = withTerminal('server-eth');
    const [command, answer] = numbered('## 9.2', '## 9.3');
    type('t');
    run(twin, { type: 0x4500, count: 512 });
    expect(output()).toEqual([command.replace('High: 0000', 'High: 00F0').replace('000A', '000C'), answer]);
  });
});

test("the error listing shows a client's errors and nothing else", () => {
  const { twin, type, output } = withTerminal('client-eth');
  type('E');
  for (const job of [{}, { count: 257 }, { block: 8 }, { dm: 99 }]) run(twin, job);
  expect(output()).toEqual([
    expect.stringMatching(/^Command aborted Errorcode: 3363; /),
    'Rx IP-Rs BUEP-Error: Err1: 10, Err2: 00',
    'Rx IP-Rs BUEP-Error: Err1: 00, Err2: 27',
  ]);
  expect(type('M')).toEqual(['Rx IP-Rs BUEP-Error: Err1: 00, Err2: 27']);
});

test("the error listing shows a server's errors, those of TFTP, and ICMP messages", () => {
  const { twin, type, output } = withTerminal('server-eth');
  type('E');
  run(twin, { block: 8 });
  ask(twin, { send: { text: '\0\x02CL4M0L2\0octet\0' }, port: 69 });
  for (const get of ['CL50M0L2', 'CL4X0L2', 'CL4M0L999']) ask(twin, { get });
  expect(output()).toEqual([
    'BUEP: Err1: 10, Err2: 00',
    ...[1, 2, 3, 4].map((code) => `TFTP: Err1: 42, Err2: 0${code}`),
  ]);
});

test('an ICMP error is listed before the job that it ends', () => {
  const { twin, type, output } = withTerminal('client-eth', {
    devices: 'terminal: { type: terminal }\n  gate: { type: router, ports: [142.2.1.100] }',
    ends: 'gate',
  });
  type('E');
  run(twin, { ip: '142.2.1.100' });
  expect(output()).toEqual([
    'ICMP destination unreachable (port), type 3 code 3, from 142.2.1.100',
    expect.stringContaining('Errorcode: 3407'),
  ]);
});

test('the upper display follows T, E and O, and E needs the job listing off', () => {
  const { twin, type } = withTerminal('client-eth');
  expect([...'TEOTEOE'].map((key) => type(key) && twin.read('client-eth', 'upper'))).toEqual([
    '-',
    '-',
    '-.',
    'P',
    '_.',
    '_',
    'P',
  ]);
});

test('D shows data as text', () => {
  const { twin, type, output } = withTerminal('server-eth');
  type('TOD');
  ask(twin, { write: 'M0', data: { text: 'Hi\n' } });
  expect(output()).toEqual([
    'Rx-Wr-Kmd: 4D, High: 00F0, Low: 0000, len: 3, Erg: 0000',
    'Receive-Data:',
    'Hi.',
  ]);
});

test('K, A, B, P and H print their lists', () => {
  const { twin, type } = withTerminal('server-eth', {
    client: `ip: ${CLIENT_IP}, mac: 00-60-34-00-08-0A`,
    server: 'config: b.eth, mac: 00-60-34-00-08-0B',
    files: { 'b.eth': `IP-Table:\n${SERVER_IP} Control_1 00-60-34-00-08-1F` },
  });
  run(twin);
  ask(twin, { ping: true, set: { M0: 1 } }, '1s');
  expect(type('K')).toEqual([
    'act. Serverlist',
    `Ethadr: 00-60-34-00-08-1F IP-Adr: ${SERVER_IP} Timer: 0 static`,
    `Ethadr: 00-60-34-00-08-0A IP-Adr: ${CLIENT_IP} Timer: 119 used`,
    expect.stringMatching(/IP-Adr: 142.2.1.50 Timer: 120 used attached$/),
  ]);
  expect(type('A')).toEqual([
    'ARP requests:',
    `IP: ${CLIENT_IP}, Eth: 00-60-34-00-08-0A`,
    expect.stringContaining('142.2.1.50'),
  ]);
  expect(type('B')).toEqual([
    'COM-E name:          Control_1',
    'Ethernet address:    00-60-34-00-08-0B',
    `Internet address:    ${SERVER_IP}`,
    'Retransmission counter: 16',
    'Retr.Timer:          200   Constant retransmission',
    'Subnet mask: 255.255.0.0 Default gateway 0.0.0.0',
    'AstKmd:      00000000',
    'Rep-AstKmd:  00000000',
    'Arp:         00000002',
    'Icmp:        00000001',
    'IP:          00000002',
    'Rep-Ip:      00000000',
    'OverrunCnt:  00000000',
  ]);
  expect(type('P')).toEqual([
    'VFD 0: ZS400   BlkAdr: 00F0 0000   Version  0025  stat  0410',
    'VFD 6: COM-E   BlkAdr: 0034 0000   Version  1112  stat  0000',
  ]);
  expect(
    type('?')
      .map((line) => line[0])
      .join(''),
  ).toBe('TEODKABPINRMH');
});

test('an IP address that is typed serves where the system table has none, and outlives a reset', () => {
  const { twin, type } = withTerminal('client-eth', { client: '' });
  type('I142.2.26.7\x1bI142.2.26\r');
  expect(twin.read('client-eth', 'lower')).toBe('U');
  type('I142.2.26.19\x7f28\r');
  twin.now('client-eth', { switch: 'reset' }).runFor('300ms');
  expect(run(twin)).toBe(OK);
  expect(type('B')[2]).toBe('Internet address:    142.2.26.128');
  twin.expectReplayable();
});

test('the system table has priority; the name and the retransmission are taken as typed', () => {
  const { type } = withTerminal('client-eth');
  type(`I10.0.0.1\rN${'n'.repeat(40)}\rR50\r\n3\r\n`);
  expect(type('B').slice(0, 5)).toEqual([
    `COM-E name:          ${'n'.repeat(31)}`,
    expect.any(String),
    `Internet address:    ${CLIENT_IP}`,
    'Retransmission counter: 3',
    'Retr.Timer:          50   Constant retransmission',
  ]);
});
