import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { csvText, exportRun } from '@plctwin/analysis';
import { folderSources, loadPlant, loadScenario, Simulation } from '@plctwin/plant';
import { describeWith, ROOT } from '@test/needs';
import { usePostgres } from '@test/postgres';
import { TestTwin } from '@test/twin';
import fc from 'fast-check';
import { Client, read, serverTwin } from '../../r500map/test/client';
import { bytesOf, smallTwin, storeTwin } from './records';

const postgres = usePostgres();

const exported = async (twin, format, filters = {}) =>
  bytesOf(exportRun(await storeTwin(postgres.store, twin), format, filters));
const linesOf = async (twin, format, filters = {}) =>
  (await exported(twin, format, filters)).toString().split(/\r?\n/).slice(0, -1);

function factoryTwin() {
  const { files } = loadPlant(folderSources(join(ROOT, 'examples/factory/plant.yaml'))).sources;
  return new TestTwin({ 'plant.yaml': '', ...Object.fromEntries(files) });
}

/** A COM-E whose real port is asked for a file. */
function tftpTwin() {
  const plant = `plant: files
devices:
  plc: { type: cl400, dataModules: { 0: 16 } }
  eth: { type: com-e, plc: plc, module: 6, ip: 192.0.2.9, tftp: 6969 }
  pc: { type: pc, ip: 192.0.2.50, server: 192.0.2.9 }
links: { lan: { type: ethernet, ends: [eth, pc] } }`;
  const datagram = (text) => ({
    datagram: { from: '127.0.0.1:40000', hex: Buffer.from(text).toString('hex').toUpperCase() },
  });
  return new TestTwin({ 'plant.yaml': plant })
    .at('500ms', 'pc', { write: 'DM0.D0', data: { hex: 'CAFE' } })
    .at('700ms', 'pc', { get: 'CL4DM0D0L2' })
    .at('1s', 'eth', datagram('\0\x01CL4DM0D0L2\0octet\0'))
    .at('1200ms', 'eth', datagram('\0\x04\0\x01'))
    .runUntil('2s');
}

function lookalikeTwin() {
  const plant = `plant: lookalike
devices:
  s5: { type: s5-95u, program: idle.awl, tags: { t1: FW 10, 'true': FY 11, '1e3': I 32.0 } }
  '007': { type: cl400, dataModules: { 10: 4 }, tags: { 'null': DM10.D2, m2: DM10.D0 } }`;
  return new TestTwin({ 'plant.yaml': plant, 'idle.awl': 'OB 1\nBE\n' })
    .at('15ms', 's5', { set: { 'FW 10': 7, 'I 32.0': 1 } })
    .at('15ms', '007', { set: { 'DM10.D0': 9 } })
    .runUntil('1s');
}

function mmsTwin() {
  const twin = serverTwin();
  new Client(twin).ask(read('Cases'));
  return twin;
}

describe('CSV', () => {
  const twin = smallTwin().runUntil('1s');

  test('has each change of a tag, after the values that the span begins with', async () => {
    expect(await linesOf(twin, 'csv', { from: '115ms' })).toEqual([
      't,time,device,tag,value',
      "115000,2026-01-05T06:00:00.115000Z,plc,'007,0",
      '115000,2026-01-05T06:00:00.115000Z,plc,count,2',
      '115000,2026-01-05T06:00:00.115000Z,plc,lamp,1',
      '120000,2026-01-05T06:00:00.120000Z,plc,count,3',
      '130000,2026-01-05T06:00:00.130000Z,plc,lamp,0',
    ]);
  });

  test('has printed lines as text', async () => {
    const rows = await linesOf(twin, 'csv', { type: ['printer.line'] });
    expect(rows.map((row) => row.replace(/^\d+,[^,]+,/, ''))).toEqual([
      '\ufefft,time,device,type,text',
      "printer,printer.line,'=SUM(A1:A9)",
      expect.stringMatching(/^printer,printer\.line,"M.ller;' @x, ""y"""$/),
    ]);
  });

  test.each([
    '=1+1',
    '+49 711',
    '-x',
    '@a',
    ' =1',
    '1e5',
    '0012',
    '1-2',
    '12:30',
    '05.01.26',
    'MAR1',
    '3-Jan',
    'TRUE',
    '50%',
  ])('%s gets an apostrophe', (text) => expect(csvText(text)).toBe(`'${text}`));

  test.each(['filler', 'marker', 'may', '2nd-belt', 'a=b', ''])('"%s" stays as it is', (text) =>
    expect(csvText(text)).toBe(text),
  );

  test('no cell begins as a formula, whichever sign separates them', () => {
    const texts = fc.string({ unit: fc.constantFrom(...'=+-@;"\t\r\n a1') });
    fc.assert(
      fc.property(texts, (text) => !/[\r\n\t]|(^|;)[ "]*[=+\-@]/.test(csvText(text))),
      { numRuns: 1000 },
    );
  });
});

test('a VCD has each tag in its width, and the mode', async () => {
  const twin = smallTwin().at('500ms', 'plc', { switch: 'stop' }).runUntil('1s');
  expect((await linesOf(twin, 'vcd', { from: '115ms' })).slice(2).join(' ')).toBe(
    '$timescale 1us $end $scope module small $end $scope module plc $end ' +
      '$var wire 1 ! _run $end $var wire 8 " 007 $end $var wire 16 # count $end $var wire 1 $ lamp $end ' +
      '$upscope $end $upscope $end $enddefinitions $end ' +
      '#115000 $dumpvars 1! b0 " b10 # 1$ $end #120000 b11 # #130000 0$ #500000 0! #999999',
  );
});

test('a filter that a format cannot apply is refused', async () => {
  await expect(exported(smallTwin().runUntil('1s'), 'bundle', { to: '1ms' })).rejects.toThrow(
    'takes no "to" filter',
  );
});

describe('a scenario', () => {
  /** Runs the exported scenario, and gives the results of its expectations and all other events. */
  async function rerun(twin, filters = {}, plant = twin.plant) {
    const { steps, untilUs } = loadScenario(
      { name: 'incident.yaml', bytes: await exported(twin, 'scenario', filters) },
      plant,
    );
    const events = [...new Simulation(plant, steps).runThrough(untilUs!)].flat();
    const checks = events.filter(({ type }) => type === 'expectation');
    return { checks, failed: checks.filter(({ data }) => !data.ok), effects: effectsOf(events) };
  }
  const effectsOf = (events) =>
    events
      .filter(({ type }) => type !== 'input' && type !== 'expectation')
      .map(({ seq: _seq, ...event }) => event);

  test.each([
    [
      'the factory with faults',
      () =>
        factoryTwin()
          .at('3s', 'packer-cable', { fault: 'noise', for: '2s' })
          .at('6s', 'filler', { set: { JAM_SENSOR: 1 } })
          .at('7s', 'operator', { send: { text: 'STOP\r' } })
          .runUntil('20s'),
    ],
    ['tags that read like operands', lookalikeTwin],
    ['datagrams from outside', tftpTwin],
    ['a socket from outside', mmsTwin],
  ])('of %s passes, and gives the same events', async (_, run) => {
    const twin = run();
    const { failed, effects } = await rerun(twin);
    expect(failed).toEqual([]);
    expect(effects).toEqual(effectsOf(twin.events()));
  });

  test('passes whatever is sent and set, and however the recorded expectations came out', () => {
    const actions = fc.oneof(
      fc
        .string({ unit: 'binary-ascii' })
        .map((text) => ['host', { send: { text: `${text}\xa0\x85${'['.repeat(70)}\r\n` } }]),
      fc.nat(3).map((value) => ['plc', { set: { 'FW 10': value, 'I 32.0': value % 2 } }]),
      fc.nat(3).map((value) => ['plc', { expect: { count: value, lamp: true } }]),
      fc
        .constantFrom('stop', 'run', 'power-off', 'power-on')
        .map((position) => ['plc', { switch: position }]),
    );
    const times = fc.tuple(fc.nat(20), fc.nat(2)).map(([scan, us]) => 10_000 * scan + us);
    const property = fc.asyncProperty(fc.array(fc.tuple(times, actions)), async (steps) => {
      const twin = smallTwin();
      for (const [t, [device, action]] of steps) twin.at(t, device as string, action as any);
      expect((await rerun(twin.runUntil('2s'))).failed).toEqual([]);
    });
    return fc.assert(property, { numRuns: 25 });
  });

  test('fails on a program that behaves otherwise, and checks only its span', async () => {
    const twin = smallTwin().runUntil('1s');
    const files = Object.fromEntries(twin.plant.sources.files) as any;
    const changed = new TestTwin({
      'plant.yaml': '',
      ...files,
      'count.awl': String(files['count.awl']).replace('KF +1', 'KF +2'),
    });
    const { checks, failed } = await rerun(twin, { from: '115ms', to: '150ms' }, changed.plant);
    expect(checks.map(({ t, data }) => [t, data.operand])).toEqual([
      [120_001, 'count'],
      [130_001, 'lamp'],
    ]);
    expect(failed.map(({ data }) => data)).toEqual([{ operand: 'count', expected: 3, actual: 6, ok: false }]);
  });
});

describeWith('tshark')('Wireshark', () => {
  async function dissected(twin, only: string, fields: string[], filters = {}) {
    const args = [
      '-n',
      '-r',
      '-',
      '-o',
      'tcp.check_checksum:TRUE',
      '-Y',
      only,
      '-T',
      'fields',
      ...fields.flatMap((field) => ['-e', field]),
    ];
    const input = await exported(twin, 'pcapng', filters);
    const text = execFileSync('sh', ['-c', 'cat | tshark "$@"', 'sh', ...args], {
      input,
      encoding: 'utf8',
      stdio: 'pipe',
    });
    return text
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split('\t'));
  }

  test("shows both directions of the factory's 3964R cable, and MMS between twins", async () => {
    const twin = factoryTwin().runUntil('30s');
    const fields = ['frame.interface_name', 'frame.time_epoch', 'frame.packet_flags_direction', 'data.data'];
    const packets = await dissected(twin, 'rtacser && data', fields, { device: ['packer-cable'] });
    const sent = twin.events('serial.tx').filter(({ device }) => ['link-cp', 'packer-r500'].includes(device));
    expect(packets.slice(0, 2).map(([, , direction, hex]) => [Number(direction), hex])).toEqual([
      [2, '02'],
      [1, '10'],
    ]);
    expect(packets).toEqual(
      sent.map(({ t, device, data }) => [
        'packer-cable',
        `${Date.parse('2026-01-05T06:00:00Z') / 1000 + Math.floor(t / 1e6)}.${String(t % 1e6).padStart(6, '0')}000`,
        device === 'link-cp' ? '0x00000002' : '0x00000001',
        data.hex.toLowerCase(),
      ]),
    );
    const mms = await dissected(twin, 'mms || _ws.malformed', ['frame.interface_name', '_ws.col.Info']);
    const pdus = [
      'initiate-RequestPDU',
      'initiate-ResponsePDU',
      'confirmed-RequestPDU',
      'confirmed-ResponsePDU',
    ];
    expect(mms.slice(0, 4)).toEqual(pdus.map((pdu) => ['map-net', expect.stringContaining(pdu)]));
    expect(mms.join()).not.toMatch(/malformed/i);
  });

  test('shows only what went out of a burst that was cut short, and marks damage', async () => {
    const twin = factoryTwin()
      .at('400ms', 'filler', { set: { JAM_SENSOR: 1 } })
      .at('3s', 'packer-cable', { fault: 'cut', for: '3s' })
      .runUntil('8s');
    const first = twin.events('serial.tx', 'log-cp')[0];
    const cut = factoryTwin()
      .at(first.t + Math.ceil(2.5 * first.data.characterUs), 'filler', { switch: 'power-off' })
      .runUntil('3s');
    const [{ sent }] = cut.data('serial.cut', 'log-cp');
    expect(2 * sent).toBeLessThan(first.data.hex.length);
    expect(await dissected(cut, 'data', ['data.data'], { device: ['shift-log'] })).toEqual([
      [first.data.hex.slice(0, 2 * sent).toLowerCase()],
    ]);
    const marks = await dissected(twin, 'rtacser.eventtype > 2', ['frame.comment']);
    expect(marks).toHaveLength(twin.events('serial.damage').length);
    expect(marks[0][0]).toMatch(/^packer-cable: cut: /);
  });

  test('dissects TFTP on a link and at the real port', async () => {
    const packets = await dissected(tftpTwin(), 'tftp', [
      'frame.interface_name',
      'tftp.opcode',
      'tftp.source_file',
      'data.data',
    ]);
    expect(packets.filter(([tap]) => tap === 'lan').map(([, opcode]) => opcode)).toEqual(['1', '3', '4']);
    expect(packets.filter(([tap]) => tap === 'eth (real port)').map((fields) => fields.slice(1))).toEqual([
      ['1', 'CL4DM0D0L2', ''],
      ['3', expect.any(String), 'cafe'],
      ['4', expect.any(String), ''],
    ]);
  });

  test('dissects MMS from an outside client, and finds nothing to warn of', async () => {
    const packets = await dissected(mmsTwin(), 'mms || _ws.expert.severity > comment', [
      '_ws.col.Info',
      'mms.vmd_specific',
    ]);
    expect(packets.map(([info, ...rest]) => [/\w+-\w+PDU/.exec(info)?.[0], ...rest])).toEqual([
      ['initiate-RequestPDU', ''],
      ['initiate-ResponsePDU', ''],
      ['confirmed-RequestPDU', 'Cases'],
      ['confirmed-ResponsePDU', ''],
    ]);
  });

  test('opens the capture of a run in which nothing was sent', async () => {
    expect(await dissected(smallTwin().runUntil('10ms'), 'data', ['frame.number'])).toEqual([]);
  });
});
