import type { Files } from './live-twin';

/** Counts its scans, so it never goes idle, and prints that count once a second. The lamp follows I 32.0. */
const PROGRAM = `OB 1
      :L    FW 12
      :L    KF +1
      :+F
      :T    FW 12
      :A    I 32.0
      :=    Q 32.0
      :L    KH 0000
      :T    QW 120
      :AN   F 0.0
      :L    KT 100.0
      :SD   T 1
      :A    T 1
      :=    F 0.0
      :A    F 0.0
      :JC   PB 1
      :BE

PB 1
      :L    KH 3001
      :T    QW 120
      :L    FW 12
      :T    QW 122
      :BE
`;

const TEXTS = `DB 2
   0: KS = '001:Scan "KH" at "T"$   ';
`;

/** A plant of cells that are each a CPU, a CP 521 SI, a cable and a printer, with scan times near 10 ms. */
export function lightCells(count: number, moreDevices = '', moreLinks = ''): Files {
  const cells = Array.from({ length: count }, (_, n) => n);
  const devices = cells.map(
    (
      n,
    ) => `  plc-${n}: { type: s5-95u, program: main.awl, scan: ${9000 + ((n * 37) % 2001)}us, tags: { lamp: Q 32.0, order: FW 20 } }
  cp-${n}: { type: cp521si, plc: plc-${n}, slot: 7, submodule: texts.awl }
  log-${n}: { type: printer }
`,
  );
  const links = cells.map((n) => `  cable-${n}: { type: serial, ends: [cp-${n}, log-${n}] }\n`);
  return {
    'plant.yaml': `plant: light\ndevices:\n${devices.join('')}${moreDevices}links:\n${links.join('')}${moreLinks}`,
    'main.awl': PROGRAM,
    'texts.awl': TEXTS,
  };
}
