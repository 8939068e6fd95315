import { sharedText } from './needs';

/**
 * The example programs of the COM-E and R500MAP manuals, read where they lie and mended as they load. Each mend must
 * find its place, so a changed manual fails loudly.
 */

function chapter(manual: string, from: string, to?: string) {
  const text = sharedText(`manuals/${manual}`);
  const start = text.lastIndexOf(from);
  return text.slice(start + from.length, to === undefined ? undefined : text.indexOf(to, start));
}

function fenced(text: string) {
  return [...text.matchAll(/^```\n([^]*?)^```/gm)].map(([, code]) => code).join('');
}

function mend(text: string, ...mends: [RegExp, string][]) {
  return mends.reduce((mended, [damage, repair]) => {
    if (mended.search(damage) < 0) throw new Error(`The manual no longer has ${damage}`);
    return mended.replace(damage, repair);
  }, text);
}

/**
 * COM-E 11.1, to be called with 12 word parameters: interface (high byte), work DM, status, partner's DM and block
 * address, own DM and block address, words, offset, IP address low and high, counter.
 */
export function comEReadModule() {
  return mend(
    fenced(chapter('bosch-com-e.txt', '## 11.1 Function Module', '## 11.2')),
    [/^;(P\d+)\s+(\w+?)\s*WORD (VAR_\w+)/gm, 'PAR $1 $2 WORD $3 ;'],
    [/-Paral\b/, '-Para1'],
    [/^fehler:/m, 'unknown:'],
    [/^(P4\s+)B/m, '$1W'],
  );
}

/** COM-E 11.2: block 0 reads DM12 of 142.2.26.136 by interface 0, block 1 DM13 of 142.2.26.129 by interface 1, to DM11. */
export function comEJobBlocks() {
  return fenced(chapter('bosch-com-e.txt', '## 11.2 Job Parameters in the Data Module', '# A Appendix'));
}

/**
 * R500MAP 14, as the CPU's `program` and `dataModules` and the files that they name. The module must be on line 10.
 * The program waits 60 s, opens reference 1, and then writes index 110, type 2, from DM4.D0: once for each
 * connection, or until it succeeds. It counts good writes in M22, and sets M12.0 when it has connected.
 */
export function mapProgram() {
  const text = chapter('bosch-r500map.txt', '## 14 Example');
  const pages = text.split(/^(?=.*\bFile:\s*\w+\.(?:P50|S5S))/m);
  const module = (name: RegExp) =>
    pages
      .filter((page) => name.test(page.split('\n')[0]))
      .join('')
      .replace(/^```$/gm, '');
  const table = text.split('\n').filter((line) => /^D \d+\t/.test(line));
  return {
    program: { OB1: 'ob1.il', OB5: 'ob5.il', OB7: 'ob7.il', PB4: 'systec1.il', PB6: 'cr-check.il' },
    dataModules: { 4: 512, 10: 512, 12: 512, 60: 'dm60.dm' },
    files: {
      'ob1.il': module(/\(OBL\)/),
      'ob5.il': module(/\(OB5\)/),
      'ob7.il': module(/\(OB7\)/),
      'systec1.il': mend(
        module(/\(PB4\)/),
        [/-feh req/g, '-feh_req'],
        [/\bR([0-9A-F]+H?,[AB])/g, 'K$1'],
        [/^(24 L .*)$/m, '$1\n-noerrini'],
        [/^(46 L .*)$/m, '$1\n-noerr'],
      ),
      'cr-check.il': mend(module(/\(PB6\)/), [/KOH/, 'K0H']),
      'dm60.dm': table.join('\n'),
    },
  };
}
