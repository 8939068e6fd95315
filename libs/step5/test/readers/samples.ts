import { formatProblem } from '@plctwin/device-kit';
import { blockName, functionBlockFinder, printBlock, readProgram } from '@plctwin/step5';

/** One small program in each form that users bring. project-file.ts has its binary. */

export const LISTING = `OB 1
      :C    DB 2
      :JU   PB 7
      :JU   FB 10
NAME  :STEP
SUM   :FW 10
BY    :KF +3
      :JU   FB 240
NAME  :COD:B4
BCD   :DW 0
SBCD  :F 0.0
DUAL  :FW 12
      :BE
PB 7
SEGMENT 1  Förder
      :A    I 32.0
      :AN   F 8.1                ; Stau
      :=    Q 32.0
      :***
SEGMENT 2  Zeit
      :L    KT 050.1
      :SD   T 1
      :BE
FB 10
NAME  :STEP
DECL  :SUM   I/Q/D/B/T/C: Q  BI/BY/W/D: W
DECL  :BY    I/Q/D/B/T/C: D  KM/KH/KY/KS/KF/KT/KC/KG: KF
      :L    =SUM
      :LW   =BY
      :+F
      :JO   =FULL
      :T    =SUM
FULL  :BE
FB 240
NAME  :COD:B4
DECL  :BCD   I/Q/D/B/T/C: I  BI/BY/W/D: W
DECL  :SBCD  I/Q/D/B/T/C: I  BI/BY/W/D: BI
DECL  :DUAL  I/Q/D/B/T/C: Q  BI/BY/W/D: W
      :BE
DB 2
   0: KH = 0042;
   1: KF = -2;                   ; Versatz
   2: KS = 'Tür ';
`;

export const GERMAN_PRINTOUT = `Abfüllung, Stand vom Montag

OB 1                 C:TRIAL@ST.S5D              LAE=17
                                                 BLATT 1
NETZWERK 1      0000
0000      :A   DB   2
0001      :SPA PB   7
0002      :SPA FB  10
0003 NAME :STEP
0004 SUM  :    MW  10
0005 BY   :    KF +3
\fOB 1                 C:TRIAL@ST.S5D              LAE=17
                                                 BLATT 2
0006      :SPA FB 240
0007 NAME :COD:B4
0008 BCD  :    DW   0
0009 SBCD :    M    0.0
000A DUAL :    MW  12
000B      :BE

PB 7                 C:TRIAL@ST.S5D              LAE=13
NETZWERK 1      0000      Förder
0000      :U   E   32.0
0001      :UN  M    8.1          Stau
0002      :=   A   32.0
0003      :***

E   32.0 = START      Taster am Pult
M    8.1 = STAU

NETZWERK 2      0004      Zeit
0004      :L   KT 050.1
0006      :SE  T    1
0007      :BE

FB 10                C:TRIAL@ST.S5D              LAE=22
NETZWERK 1      0000
NAME :STEP
BEZ  :SUM       E/A/D/B/T/Z: A  BI/BY/W/D: W
BEZ  :BY        E/A/D/B/T/Z: D  KM/KH/KY/KC/KF/KT/KZ/KG: KF

000B      :L   =SUM
000C      :LW  =BY
000D      :+F
000E      :SPO =FULL
000F      :T   =SUM
0010 FULL :BE

FB 240
NAME :COD:B4
BEZ  :BCD       E/A/D/B/T/Z: E  BI/BY/W/D: W
BEZ  :SBCD      E/A/D/B/T/Z: E  BI/BY/W/D: BI
BEZ  :DUAL      E/A/D/B/T/Z: A  BI/BY/W/D: W
000E      :BE

DB2                  C:TRIAL@ST.S5D              LAE=9
   0:     KH = 0042;
   1:     KF = -00002;          Versatz
   2:     KC ='Tür ';
   4:
`;

export const EXPORTS = {
  'OB1.AWL':
    '###PG:80000000\n[1\t\n\tC\tDB 2\n\tJU\tPB 7\n\tJU\tFB 10\nNAME:\tSTEP\nSUM:\tFW 10\nBY:\tKF +3\n' +
    '\tJU\tFB 240\nNAME:\tCOD:B4\nBCD:\tDW 0\nSBCD:\tF 0.0\nDUAL:\tFW 12\n\tBE\t]',
  'PB7.AWL':
    '###PG:80000000\n[1\tFörder\n\tA\tI 32.0\n\tAN\tF 8.1\t;Stau\n\n\t=\tQ 32.0\n\t***\t]\n' +
    '[2\tZeit\n\tL\tKT 50.1\n\tSD\tT 1\n\tBE\t]',
  'FB10.AWL':
    '###PG:80000000\n[1\t\nNAME:\tSTEP\nDECL:\tSUM\tQW\nDECL:\tBY\tDKF\n\n' +
    '\tL\t=SUM\n\tLW\t=BY\n\t+F\t\n\tJO\t=FULL\n\tT\t=SUM\nFULL:\tBE\t]',
  'FB240.AWL':
    '###PG:8D000000\n[1\t\nNAME:\tCOD:B4\nDECL:\tBCD\tIW\nDECL:\tSBCD\tIBI\nDECL:\tDUAL\tQW\n\n\tBE\t]',
  'DB2.AWL': "###PG:80000000\n0:\tKH 0042\n1:\tKF -2\t;Versatz\n2:\tKS 'Tür '\n",
};

export const SYMBOLS =
  '; Abfüllung\r\n\tE   32.0\tSTART\tTaster am Pult\r\n\tM 8.1\tStau Band\t\r\n\tQ 32.0\tFörderer\r\n' +
  '\tFW 10\t\tonly a comment\r\n\tPB 7\tBAND\t\r\n\tDW 1\tVERSATZ\r\n\x1aleft over';

export function read(files, options = {}) {
  const sources = Object.entries<any>(files).map(([name, content]) => ({
    name,
    bytes: Buffer.from(content),
  }));
  const { blocks, problems } = readProgram(sources, options);
  return { blocks, problems: problems.map(formatProblem) };
}

export function printed(blocks) {
  return `${blocks.flatMap((block) => printBlock(block, functionBlockFinder(blocks))).join('\n')}\n`;
}

export const wordsOf = (blocks) => Object.fromEntries(blocks.map((block) => [blockName(block), block.words]));
