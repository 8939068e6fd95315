import { comEJobBlocks, comEReadModule } from '@test/bosch-programs';
import { describeWith } from '@test/needs';
import { TestTwin } from '@test/twin';
import { manualListing } from './manual';

const call = (module: string, ...parameters: (string | number)[]) =>
  [`CM -${module},${parameters.length}`, ...parameters.map((value, at) => `P${at} W ${value}`)].join('\n');
const NONE = '16#FFFF';
const CONTENT = Array.from({ length: 256 }, (_, word) => (word * 257 + 1) & 0xffff);

/** The reader has two modules; each of the other PLCs has one of the addresses that chapter 11 names. */
function plant(reader: string, files: Record<string, string>) {
  const twin = new TestTwin({
    'plant.yaml': `
plant: manual
devices:
  reader: { type: cl400, ${reader} }
  eth0: { type: com-e, plc: reader, module: 5, ip: 142.2.20.20, config: ProjDat.eth }
  eth1: { type: com-e, plc: reader, module: 6, ip: 142.2.20.21, config: ProjDat.eth }
  one: { type: cl400, dataModules: { 12: 512 } }
  one-eth: { type: com-e, plc: one, module: 5, ip: 142.2.26.136 }
  two: { type: cl400, dataModules: { 13: 512 } }
  two-eth: { type: com-e, plc: two, module: 5, ip: 142.2.26.129 }
links: { lan: { type: ethernet, ends: [eth0, eth1, one-eth, two-eth] } }`,
    'ProjDat.eth': manualListing('## 2.6.2', '## 2.7'),
    'start.il': `${call('R5INIT', 5, 6, NONE, NONE, NONE, 'M20')}\nEM`,
    ...files,
  });
  const fill = (dm, words) => ({
    set: Object.fromEntries(words.map((word, at) => [`DM${dm}.D${2 * at}`, word])),
  });
  return twin.at(0, 'one', fill(12, CONTENT)).at(0, 'two', fill(13, CONTENT.toReversed()));
}
const dm11 = (twin) => CONTENT.map((_, word) => twin.read('reader', `DM11.D${2 * word}`));

describeWith('shared')('chapter 11, with the configuration file of 2.6.2', () => {
  const reading = (dm: number) =>
    plant(
      'program: { OM1: cycle.il, OM5: start.il, OM7: start.il, READDM: read.il }, dataModules: { 11: 512, 20: 120 }',
      {
        'read.il': comEReadModule(),
        'cycle.il': `${call('READDM', 0, 20, 'M0', dm, '16#F0', 11, '16#F0', 256, 0, '16#881A', '16#028E', 'M2')}\nEP`,
      },
    );

  test('the module of 11.1 reads a data module again and again', () => {
    const twin = reading(12).runUntil('2s').expectReplayable(10);
    expect(dm11(twin)).toEqual(CONTENT);
    // 1.8 s after start-up, at 41 ms and the scans that confirm one job and issue the next.
    expect(twin.read('reader', 'M2')).toBeGreaterThanOrEqual(1800 / 60 - 1);
    expect(twin.data('ethernet.frame')[0].source).toBe('00-60-34-00-20-00');
  });

  test('it stores the error of a job that fails', () => {
    const twin = reading(99).runUntil('1s');
    expect(['M0', 'DM20.D32', 'DM20.D34'].map((operand) => twin.read('reader', operand))).toEqual([
      3, 0x4127, 0x0303,
    ]);
  });

  test('each job block of 11.2 fetches its data module', () => {
    const twin = plant(
      'program: { OM1: cycle.il, OM5: start.il, OM7: start.il }, dataModules: { 11: 512, 20: jobs.dm }',
      {
        'jobs.dm': comEJobBlocks(),
        'cycle.il': `${call('R5REQ', '16#44', 20, 0, 'M0', 'M2', 'M4')}\nL W 0,A\nT W A,M0\nEP`,
      },
    );
    expect(dm11(twin.at('300ms', 'reader', { set: { M0: 1 } }).runUntil('400ms'))).toEqual(CONTENT);
    expect(dm11(twin.now('reader', { set: { M0: 2 } }).runFor('100ms'))).toEqual(CONTENT.toReversed());
    expect(twin.data('job.result')).toMatchObject(
      [0x60, 0x61].map((number) => ({ number, status: 0, error: 0 })),
    );
  });
});
