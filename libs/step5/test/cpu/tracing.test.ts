import { Plc } from '../plc';

const programOf = (plc) => plc.twin.simulation.model('plc').program;

/** Each step as `origin: reads -> writes`. */
function trace(plc, scans = 1) {
  const steps: string[] = [];
  const list = (accesses) => accesses.map(({ place, value }) => `${place.name}=${value}`).join(' ');
  programOf(plc).trace(({ origin, reads, writes }) => {
    const where =
      origin.kind === 'statement'
        ? `${origin.block}/${origin.depth} ${origin.text}${origin.branch ? '?' : ''}`
        : (origin.text ?? origin.kind);
    steps.push(`${where}: ${list(reads)} -> ${list(writes)}`.replace(/ +/g, ' ').trim());
  });
  plc.scan(scans);
  programOf(plc).trace(undefined);
  return steps;
}

test('each statement tells what it read and wrote, with actual operands and the open DB', () => {
  const plc = new Plc(`OB 1 | C DB 2 | A I 0.0 | AN F 1.1 | JC FB 1 | OUT: DW 0 | BE
    FB 1 | NAME: COPY | DECL: OUT Q W | DO FW 10 | L FY 0 | T =OUT | BE | DB 2 | 0: KH 0`);
  expect(trace(plc.set({ 'I 0.0': 1, 'FW 10': 11 }))).toEqual([
    'input: -> FW 10=11 I 0.0=1',
    'the first scan begins: ->',
    'OB 1/0 C DB 2: ->',
    'OB 1/0 A I 0.0: I 0.0=1 -> RLO=1',
    'OB 1/0 AN F 1.1: RLO=1 F 1.1=0 -> RLO=1',
    'OB 1/0 JC FB 1?: RLO=1 -> RLO=1',
    'FB 1/1 DO FW 10: FW 10=11 -> DO=11',
    'FB 1/1 L FY 0: DO=11 ACCU 1=0 FY 11=11 -> ACCU 2=0 ACCU 1=11',
    'FB 1/1 T =OUT: ACCU 1=11 -> DB2.DW0=11',
    'FB 1/1 BE: ->',
    'OB 1/0 BE: ->',
  ]);
});

test('a timer that runs out and a restart are steps of the system', () => {
  const plc = new Plc('OB 1 | AN F 0.0 | L KT 1.0 | SD T 3 | S F 70.0 | BE').scan();
  expect(trace(plc)[0]).toBe('T 3 runs out: T 3.Q=0 -> T 3=0 T 3.Q=1');
  expect(trace(plc.switch('stop').switch('run'))).toContain(
    'the restart clears what is not retentive: -> FY 70=0 T 3.Q=0',
  );
});

test('a bit lies within the place of its byte and word', () => {
  const program = programOf(new Plc('OB 1 | BE | DB 2 | 1: KH 0', { tags: { lamp: 'Q 3.2' } }));
  const span = (operand) => {
    const { area, firstBit, bits } = program.locate(operand);
    return `${area} ${firstBit}+${bits}`;
  };
  expect(['lamp', 'QB 3', 'QW 2', 'DB2.DW1', 'DB2.DR1', 'DB2.D1.0'].map(span)).toEqual([
    'Q 26+1',
    'Q 24+8',
    'Q 16+16',
    'DB2 16+16',
    'DB2 24+8',
    'DB2 24+1',
  ]);
  expect([program.symbol(program.locate('A 3.2')), program.locate('Q 3.8')]).toEqual(['lamp', undefined]);
});

test('the listing has the addresses of the trace, with labels and comments', () => {
  expect(programOf(new Plc('OB 1 | L KF +1 ; one | JU =END | END: BE')).listing()).toEqual([
    {
      block: 'OB 1',
      statements: [
        { address: 0, text: 'L KF +1', comment: 'one' },
        { address: 2, text: 'JU =END' },
        { address: 3, text: 'BE', label: 'END' },
      ],
    },
  ]);
});
