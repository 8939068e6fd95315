import { describeWith, sharedText } from '@test/needs';
import { problemsOf, TestTwin } from '@test/twin';
import { readDataBlocks } from '@plctwin/step5';

const plant = (program) => `plant: p\ndevices:\n  plc: { type: s5-95u, program: ${program} }`;

describeWith('shared')("the CP 521 SI manual's programs", () => {
  test.each([
    ['ascii', 'QW 104'],
    ['3964r', 'QW 64'],
    ['sinec-l1', 'QW 64'],
    ['terminal', 'QW 104'],
  ])('%s.awl starts with job 9000H in %s', (name, jobWord) => {
    const files = { 'plant.yaml': plant('p.awl'), 'p.awl': sharedText(`programs/${name}.awl`) };
    expect(problemsOf(files)).toEqual([]);
    const twin = new TestTwin(files).runUntil('1s');
    expect(twin.data('plc.mode')).toEqual([{ mode: 'RUN', reason: 'power on' }]);
    expect(twin.read('plc', jobWord)).toBe(0x9000);
  });

  test('FB 17 of appendix C clears a range of a DB', () => {
    const main = `OB 1\n:JU FB 17\nNAME :DB-ERASE\nD-DB :DB 5\nA-DW :KF +1\nE-DW :KF +2\n:BE\nDB 5\n0: KS = 'aabbccdd';`;
    const files = {
      'plant.yaml': plant('[a.awl, c.awl]'),
      'a.awl': main,
      'c.awl': sharedText('programs/appendix-c.awl'),
    };
    const twin = new TestTwin(files).runUntil('1ms');
    expect([0, 1, 2, 3].map((word) => twin.read('plc', `DB5.DW${word}`))).toEqual([0x6161, 0, 0, 0x6464]);
  });

  test('the texts of a submodule keep the line of each word', () => {
    const { blocks, problems } = readDataBlocks({
      name: 't.awl',
      bytes: Buffer.from(sharedText('programs/terminal-texts.awl')),
    });
    expect(problems).toEqual([]);
    expect(
      blocks.map(({ number, words, lines }) => [number, words.length, words[0], lines[11], lines[12]]),
    ).toEqual([[2, 252, 0x3030, 4, 6]]);
  });
});
