import { asciiWord, JOB_OK, jobFailure } from '@plctwin/bosch-cl';
import { comEJobBlocks, comEReadModule, mapProgram } from '@test/bosch-programs';
import { describeWith } from '@test/needs';
import { TestTwin } from '@test/twin';
import { CARD } from './card';

const init = 'CM -R5INIT,6\nP0 W 6\nP1 W 16#FFFF\nP2 W 16#FFFF\nP3 W 16#FFFF\nP4 W 16#FFFF\nP5 W M200\nEP';
const plant = (plc, card) =>
  JSON.stringify({
    plant: 'test',
    devices: { plc: { type: 'cl400', ...plc }, card: { type: 'card', plc: 'plc', ...card } },
  });

describeWith('shared')("the manuals' programs", () => {
  test('COM-E 11.1 builds its job block, counts good reads and stores an error', () => {
    const actuals = [0, 5, 'M0', 12, '16#F0', 11, '16#F0', 256, 0, '16#881A', '16#028E', 'M2'];
    const twin = new TestTwin(
      {
        'plant.yaml': plant(
          { program: { OM1: 'om1.il', OM5: 'om5.il', READDM: 'read.il' }, dataModules: { 5: 120 } },
          { module: 6, kind: 'COM-E' },
        ),
        'om1.il': ['CM -READDM,12', ...actuals.map((actual, at) => `P${at} W ${actual}`), 'EP'].join('\n'),
        'om5.il': init,
        'read.il': comEReadModule(),
      },
      [CARD],
    );
    expect(twin.plant.warnings).toEqual([]);
    twin.at('300ms', 'card', { finish: [[0x105, JOB_OK]] });
    twin.at('400ms', 'card', { finish: [[0x105, jobFailure(1, 0x34, 5)]] });
    twin.runUntil('1s').expectReplayable();

    const block = [0, 1, 0x105, 0x4501, 0x4444, 11, 0xf0, 0, 12, 0xf0, 0, 256, 0x7f7f, 0x028e, 0x881a, 0];
    expect(twin.data('job.request').map(({ words }) => words)).toEqual([block, block]);
    expect(['M0', 'M2', 'DM5.D32', 'DM5.D34'].map((operand) => twin.read('plc', operand))).toEqual([
      3, 1, 0x3405, 0x0301,
    ]);
  });

  test('COM-E 11.2 gives two job blocks', () => {
    const twin = new TestTwin(
      { 'plant.yaml': plant({ dataModules: { 1: 'jobs.dm' } }, { module: 6 }), 'jobs.dm': comEJobBlocks() },
      [CARD],
    );
    const words = (...offsets) => offsets.map((offset) => twin.read('plc', `DM1.D${offset}`));
    expect(words(2, 4, 6, 10, 22, 24, 26, 28)).toEqual([1, 0x60, 0x4500, 11, 512, 0x057f, 0x028e, 0x881a]);
    expect(words(34, 36, 48, 60, 510)).toEqual([0x101, 0x61, 13, 0x811a, 0]);
  });

  test('R500MAP 14 waits a minute, connects, writes, and connects again after an abort', () => {
    const { files, ...options } = mapProgram();
    const twin = new TestTwin(
      { 'plant.yaml': plant({ ...options, scan: '16ms' }, { module: 10, kind: 'R500MAP' }), ...files },
      [CARD],
    );
    expect(twin.plant.warnings).toEqual([]);
    twin.at('61s', 'card', { finish: [[0, JOB_OK]] });
    twin.at('62s', 'card', { finish: [[8, JOB_OK]] });
    twin.at('63s', 'card', {
      indicate: [
        [1, asciiWord('RE')],
        [1, asciiWord('AB'), 1],
      ],
    });
    twin.runUntil('64s').expectReplayable(5);

    const jobs = twin
      .events('job.request')
      .map(({ t, data }) => [Math.floor(t / 1e6), ...data.words.slice(2, 10)]);
    const initiate = [0, 1, asciiWord('IN'), 0, 0, 0, 0, 0];
    const write = [8, 1, asciiWord('WR'), 110, 2, 0x44, 4, 0];
    expect(jobs).toEqual([
      [60, ...initiate],
      [61, ...write],
      [63, ...initiate],
    ]);
    expect([twin.read('plc', 'M22'), twin.read('plc', 'ini0ok')]).toEqual([1, 1]);
  });
});
