import { TestTwin } from '@test/twin';
import { ask, network } from './network';

const NOT_FOUND = [0x4201, ''];

test.each([
  ['CL4M6L4', { M6: 0x0201, M8: 0x0403 }, '01020304'],
  ['CL4I2L2', { I2: 0x0201 }, '0102'],
  ['CL4O3L1', { O2: 0x0201 }, '02'],
  ['CL4DF100L2', { DF100: 0x0201 }, '0102'],
  ['cl4dm12d2l510', { 'DM12.D510': 0x0201 }, `${'00'.repeat(508)}0102`],
  ['CL4DM13L2', { 'DM13.D0': 0x0201 }, '0102'],
  ['CL4M0L0', { M0: 1 }, ''],
])('%s', (get, set, hex) => {
  expect(ask(network().now('server', { set }).runFor('20ms'), { get })).toEqual([0, hex]);
});

test.each([
  '',
  'readme.txt',
  'CL50M0L2',
  'CL4T0L2',
  'CL4D0L2',
  'CL4DM99D0L2',
  'CL4M0',
  'CL4DF0L511',
  'CL4DM13D0L9',
  'CL4M255L2',
])('"%s" is not found', (get) => {
  expect(ask(network(), { get })).toEqual(NOT_FOUND);
});

test('a CL500 has a controller name for each ZS', () => {
  const twin = new TestTwin({
    'plant.yaml': `
plant: rack
devices:
  zs0: { type: cl500 }
  zs1: { type: cl500, rack: zs0, zs: 1 }
  eth: { type: com-e, plc: zs0, module: 5, ip: 142.2.26.129 }
  pc: { type: pc, ip: 142.2.1.50, server: 142.2.26.129 }
links: { lan: { type: ethernet, ends: [eth, pc] } }`,
  });
  twin.at('100ms', 'zs1', { set: { DF100: 7 } }).runUntil('300ms');
  const files = ['CL50DF100L2', 'CL51DF100L2', 'CL52DF100L2', 'CL4DF100L2'].map((get) => ask(twin, { get }));
  expect(files).toEqual([[0, '0000'], [0, '0700'], NOT_FOUND, NOT_FOUND]);
  expect(ask(twin, { read: 'DF100', block: 8 })).toEqual([0, '0700']);
  expect(ask(twin, { ask: 'mode', block: 0xff })).toEqual([0, '0100']);
});

test('a client gives a module that is off 26 s', () => {
  const twin = network().now('server-eth', { switch: 'power-off' });
  expect(ask(twin, { get: 'CL4M0L2' }, '26s')[0]).toBeNull();
  expect(twin.runFor('1ms').read('pc', 'result')).toBe(0x3406);
});

test('datagrams at the real port are inputs, and their answers events', () => {
  const twin = network({ server: 'tftp: 6969' }).now('server', { set: { M0: 0x4241 } });
  const hex = Buffer.from('\0\x01CL4M0L2\0octet\0').toString('hex').toUpperCase();
  twin
    .now('server-eth', { datagram: { from: '127.0.0.1:40000', hex } })
    .runFor('50ms')
    .expectReplayable();
  expect(twin.data('datagram')).toMatchObject([
    { direction: 'received', source: '127.0.0.1:40000', destination: '127.0.0.1:6969', hex },
    { direction: 'sent', source: '127.0.0.1:6969', destination: '127.0.0.1:40000', hex: '000300014142' },
  ]);
});
