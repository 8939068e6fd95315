import { TestTwin } from '@test/twin';
import { Client, plantText, read, serverTwin, unsigned, write } from './client';

const memory = (twin, from, count) =>
  Array.from({ length: count }, (_, n) =>
    twin
      .read('plc', `BY DM10.D${from + n}`)
      .toString(16)
      .padStart(2, '0'),
  ).join(' ');

describe('the R500MAP as a server', () => {
  test('with only objects it takes any selector, and a client identifies, lists, writes, reads and concludes', () => {
    const twin = serverTwin();
    const client = new Client(twin, 'a', {
      presentation: 'CAFE',
      terms: { pduBytes: 65000, outstandingCalling: 5, nesting: 10 },
    });
    expect(client.heard).toMatchObject([
      {
        kind: 'initiate-response',
        terms: { pduBytes: 8192, outstandingCalling: 5, outstandingCalled: 16, nesting: 5 },
      },
    ]);
    expect(client.ask({ service: 'identify' })).toMatchObject({ vendor: 'Bosch', model: 'R500MAP' });
    expect(client.ask({ service: 'getNameList', objectClass: 0, of: { scope: 'vmd' } })).toMatchObject({
      names: ['Cases'],
      more: false,
    });
    expect(client.ask(write('Cases', unsigned(40000))).results).toEqual(['written']);
    expect(twin.read('plc', 'DM10.D4')).toBe(40000);
    expect(client.ask(read('Cases', 'cases')).results).toEqual([unsigned(40000), { failure: 10 }]);
    expect(twin.read('map', 'CR1')).toBe('CON');

    expect(client.queue({ kind: 'conclude-request' }).exchange()).toEqual([{ kind: 'conclude-response' }]);
    expect(twin.read('map', 'CR1')).toBe('PEND');
    client.layers.send({ service: 'release', hex: '' });
    expect(client.exchange()).toEqual([{ kind: 'released' }]);
    expect(twin.data('mms.connection').at(-1)).toEqual({
      connection: 1,
      partner: 'client-a',
      state: 'DIS_CON',
    });
    expect(client.isClosed).toBe(true);
    twin.expectReplayable();
  });

  test.each([
    ['boolean', { kind: 'boolean', value: true }, '01'],
    ['integer8', { kind: 'integer', value: -128 }, '80'],
    ['integer16', { kind: 'integer', value: -2 }, 'fe ff'],
    ['integer32', { kind: 'integer', value: -2147483648 }, '00 00 00 80'],
    ['unsigned8', unsigned(255), 'ff'],
    ['unsigned16', unsigned(0x028e), '8e 02'],
    ['unsigned32', unsigned(0xfedcba98), '98 ba dc fe'],
    ['float', { kind: 'floating-point', exponentBits: 8, hex: '3FC00000' }, '00 00 c0 3f'],
    [
      'double',
      { kind: 'floating-point', exponentBits: 11, hex: '3FF8000000000000' },
      '00 00 00 00 00 00 f8 3f',
    ],
    ['bit-string 16', { kind: 'bit-string', bits: 16, hex: '8001' }, '80 01'],
    ['octet-string 3', { kind: 'octet-string', hex: '00FF10' }, '00 ff 10'],
    ['visible-string 4', { kind: 'visible-string', text: 'OK' }, '4f 4b 00 00'],
    [
      'unsigned8[2][1]',
      { kind: 'array', members: [1, 2].map((n) => ({ kind: 'array', members: [unsigned(n)] })) },
      '01 02',
    ],
    ['Pair', { kind: 'structure', members: [unsigned(1), unsigned(0x0302)] }, '01 00 02 03'],
  ])('%s lies in memory as documented', (type, data, image) => {
    const types = { Pair: { structure: { Low: 'unsigned8', High: 'unsigned16' } } };
    const twin = serverTwin({ types, objects: { X: { at: 'DM10.D4', type } } });
    const client = new Client(twin);
    expect(client.ask(write('X', data)).results).toEqual(['written']);
    expect(memory(twin, 3, image.split(' ').length + 2)).toBe(`00 ${image} 00`);
    expect(client.ask(read('X')).results).toEqual([data]);
  });

  test.each([
    ['unsigned16', unsigned(65536)],
    ['unsigned16', unsigned(-1)],
    ['unsigned16', { kind: 'integer', value: 1 }],
    ['integer8', { kind: 'integer', value: 128 }],
    ['float', { kind: 'floating-point', exponentBits: 11, hex: '3FF8000000000000' }],
    ['bit-string 8', { kind: 'bit-string', bits: 7, hex: 'FE' }],
    ['octet-string 2', { kind: 'octet-string', hex: '01' }],
    ['visible-string 2', { kind: 'visible-string', text: 'abc' }],
    ['unsigned8[2]', { kind: 'array', members: [unsigned(1)] }],
    ['unsigned8[2]', { kind: 'array', members: [unsigned(1), unsigned(256)] }],
  ])('%s refuses %j, and nothing is written', (type, data) => {
    const twin = serverTwin({ objects: { X: { at: 'DM10.D4', type } } });
    expect(new Client(twin).ask(write('X', data)).results).toEqual([{ failure: 7 }]);
    expect(memory(twin, 4, 4)).toBe('00 00 00 00');
  });

  test('a boolean at a bit leaves the rest of its byte alone', () => {
    const twin = serverTwin({ objects: { Busy: { at: 'M4.1', type: 'boolean' } } }).now('plc', {
      set: { M4: 0x00f0 },
    });
    const client = new Client(twin);
    for (const [value, word] of [
      [true, 0xf2],
      [false, 0xf0],
    ]) {
      client.ask(write('Busy', { kind: 'boolean', value }));
      expect(twin.read('plc', 'M4')).toBe(word);
      expect(client.ask(read('Busy')).results).toEqual([{ kind: 'boolean', value }]);
    }
  });

  test('an access sets the coordination marker, and the next is denied until the program resets it', () => {
    const twin = serverTwin({ objects: { Cases: { at: 'DM10.D4', type: 'unsigned16', sync: 'M10.0' } } });
    const client = new Client(twin);
    expect(client.ask(write('Cases', unsigned(1))).results).toEqual(['written']);
    expect(twin.read('plc', 'M10.0')).toBe(1);
    expect(client.ask(write('Cases', unsigned(2))).results).toEqual([{ failure: 3 }]);
    expect(client.ask(read('Cases')).results).toEqual([{ failure: 3 }]);
    twin.now('plc', { set: { 'M10.0': 0 } });
    expect(client.ask(read('Cases')).results).toEqual([unsigned(1)]);
  });

  test('all that one Read returns comes from one scan', () => {
    const plant = plantText({
      plc: { type: 'cl400', program: { OM1: 'count.il' } },
      map: {
        type: 'r500map',
        plc: 'plc',
        module: 7,
        objects: { A: { at: 'M0', type: 'unsigned16' }, B: { at: 'M2', type: 'unsigned16' } },
      },
    });
    const twin = new TestTwin({
      'plant.yaml': plant,
      'count.il': 'L W M0,A\nINC W A,1\nT W A,M0\nT W A,M2\nEP\n',
    }).runUntil('250ms');
    const client = new Client(twin);
    const pairs = [1, 2, 3].map(() => client.ask(read('A', 'B')).results.map(({ value }) => value));
    expect(pairs.map(([a, b]) => a - b)).toEqual([0, 0, 0]);
    expect(new Set(pairs.flat()).size).toBe(3);
  });

  test('in STOP it goes on serving, and Status and the display tell the mode', () => {
    const twin = serverTwin();
    const client = new Client(twin);
    expect(client.ask({ service: 'status' })).toEqual({
      service: 'status',
      logical: 0,
      physical: 0,
      detail: '00000B'.padEnd(32, '0'),
    });
    twin.now('plc', { switch: 'stop' }).runFor('200ms');
    expect(twin.read('map', 'display')).toBe('|0');
    expect(client.ask({ service: 'status' }).detail).toMatch(/^00000A/);
    expect(client.ask(write('Cases', unsigned(3))).results).toEqual(['written']);
    expect(twin.read('map', 'display')).toBe('_|0');
  });

  test('in system stop it goes on serving, and shows each ZS as stopped', () => {
    const plant = plantText({
      plc: { type: 'cl500' },
      second: { type: 'cl500', rack: 'plc', zs: 1 },
      map: { type: 'r500map', plc: 'plc', module: 7, objects: { Cases: { at: 'M0', type: 'unsigned16' } } },
    });
    const twin = new TestTwin({ 'plant.yaml': plant })
      .at('250ms', 'plc', { system: 'stop' })
      .runUntil('300ms');
    expect(twin.read('map', 'display')).toBe('|0|1');
    expect(new Client(twin).ask(write('Cases', unsigned(3))).results).toEqual(['written']);
  });

  test('GetVariableAccessAttributes describes a structure', () => {
    const types = { Recipe: { structure: { Name: 'visible-string 12', Doses: 'float[4]' } } };
    const client = new Client(serverTwin({ types, objects: { Next: { at: 'DF0', type: 'Recipe' } } }));
    const attributes = (name) =>
      client.ask({ service: 'getVariableAccessAttributes', variable: { scope: 'vmd', name } });
    expect(attributes('Next').type.members).toEqual([
      { name: 'Name', type: { kind: 'visible-string', length: 12 } },
      { name: 'Doses', type: { kind: 'array', count: 4, element: { kind: 'floating-point', bits: 32 } } },
    ]);
    expect(attributes('Other').error).toEqual({ class: 7, code: 2 });
  });

  test('selectors pick the connection, and with it the VMD and the association-specific names', () => {
    const at = { at: 'M0', type: 'unsigned16' };
    const plant = plantText({
      plc: { type: 'cl500' },
      second: { type: 'cl500', rack: 'plc', zs: 1 },
      map: {
        ...{ type: 'r500map', plc: 'plc', module: 7, listen: 10102 },
        connections: { 1: { selector: '01' }, 2: { selector: '02' }, 3: { selector: '03', zs: 1 } },
        objects: { First: at, Private: { ...at, connection: 1 }, Second: { ...at, zs: 1, name: 'First' } },
      },
    });
    const twin = new TestTwin({ 'plant.yaml': plant }).runUntil('250ms');
    twin.now('plc', { set: { M0: 10 } }).now('second', { set: { M0: 11 } });
    const sees = (id, presentation) =>
      new Client(twin, id, { presentation })
        .queueRequest(read('First', { scope: 'association', name: 'Private' }))
        .exchange('50ms')[0]
        ?.response.results.map(({ value }) => value);
    expect(sees('a', '01')).toEqual([10, 10]);
    expect(sees('b', '02')).toEqual([10, undefined]);
    expect(sees('c', '03')).toEqual([11, undefined]);
    expect([sees('d', '04'), sees('e', '01')]).toEqual([undefined, undefined]);
    expect(
      twin
        .data('mms.connection')
        .slice(-2)
        .map(({ fault }) => fault),
    ).toEqual(['no connection is configured for the caller', 'the connection is in use']);
  });

  test('GetNameList pages through 200 objects within a small PDU size', () => {
    const all = Array.from({ length: 200 }, (_, n) => `Word${n}`);
    const twin = serverTwin({
      objects: Object.fromEntries(all.map((name, n) => [name, { at: `DF${2 * n}`, type: 'integer16' }])),
    });
    const client = new Client(twin, 'a', { terms: { pduBytes: 256 } });
    const names: string[] = [];
    for (let more = true; more;) {
      const page = client.ask({
        service: 'getNameList',
        objectClass: 0,
        of: { scope: 'vmd' },
        after: names.at(-1),
      });
      names.push(...page.names);
      more = page.more;
    }
    expect(names).toEqual(all.toSorted());
  });

  test('an object of nearly 8 KB goes both ways, and not through a smaller PDU', () => {
    const twin = serverTwin({ objects: { Big: { at: 'DF0', type: 'octet-string 8150' } } });
    const data = { kind: 'octet-string', hex: '0123456789'.repeat(1630) };
    const client = new Client(twin);
    expect(client.ask(write('Big', data)).results).toEqual(['written']);
    expect(client.ask(read('Big')).results).toEqual([data]);
    expect(new Client(twin, 'b', { terms: { pduBytes: 4096 } }).ask(read('Big')).error).toEqual({
      class: 4,
      code: 3,
    });
  });

  test('Cancel stops a Read that waits, but not a Write, and Conclude waits for both', () => {
    const client = new Client(serverTwin());
    client.queueRequest(read('Cases')).queueRequest(write('Cases', unsigned(1)));
    for (const invokeId of [1, 2, 3]) client.queue({ kind: 'cancel-request', invokeId });
    expect(client.queue({ kind: 'conclude-request' }).exchange()).toEqual([
      { kind: 'cancel-response', invokeId: 1 },
      { kind: 'error', invokeId: 1, error: { class: 5, code: 3 } },
      { kind: 'cancel-error', invokeId: 2, error: { class: 10, code: 2 } },
      { kind: 'cancel-error', invokeId: 3, error: { class: 10, code: 1 } },
      { kind: 'conclude-error', error: { class: 9, code: 1 } },
      { kind: 'response', invokeId: 2, response: { service: 'write', results: ['written'] } },
    ]);
  });

  test('off-line it answers what it has begun, concludes, and refuses new calls', () => {
    const twin = serverTwin();
    const client = new Client(twin);
    client.queueRequest(read('Cases')).exchange('1ms');
    twin.now('map', { switch: 'offline' });
    expect(client.exchange().map(({ kind }) => kind)).toEqual(['response', 'conclude-request']);
    expect(client.queue({ kind: 'conclude-response' }).exchange()).toEqual([{ kind: 'release' }]);
    client.layers.send({ service: 'released', hex: '' });
    client.exchange();
    expect(twin.read('map', 'display')).toBe('.I');
    expect(twin.view('map').leds).toMatchObject([{ name: 'Off-line', lit: true }]);
    expect(new Client(twin, 'b').heard).toMatchObject([{ kind: 'initiate-error' }]);
    twin.now('map', { switch: 'online' });
    expect(new Client(twin, 'c').heard).toMatchObject([{ kind: 'initiate-response' }]);
  });
});
