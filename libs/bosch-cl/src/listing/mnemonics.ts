import type { Condition, Operation } from './program';

/** What an operand must be. `count` is a constant. */
export type Role = 'contact' | 'coil' | 'source' | 'target' | 'register' | 'count' | 'timer' | 'counter';

export interface Instruction {
  readonly operation: Operation;
  /** Jumps and calls have operands of their own kind, and no roles. */
  readonly roles: readonly Role[];
  readonly condition?: Condition;
}

/** Each row is an operation and its mnemonics, English first. A listing may mix the two, as the COM-E manual's does. */
const FAMILIES: readonly [readonly Role[], Partial<Record<Operation, string>>][] = [
  [['contact'], { and: 'A U', andNot: 'AN UN', or: 'O', orNot: 'ON' }],
  [['coil'], { assign: '=', set: 'S', reset: 'R' }],
  [[], { openAnd: '( A( U(', openOr: 'O(', close: ')', closeNot: ')N' }],
  [
    ['register', 'timer'],
    {
      pulse: 'SP SI',
      extendedPulse: 'SPE SV',
      onDelay: 'SR SE',
      latchedOnDelay: 'SRE SS',
      offDelay: 'SF SA',
    },
  ],
  [['timer'], { resetTimer: 'RT' }],
  [['register', 'counter'], { setCounter: 'SC SZ' }],
  [['counter'], { countUp: 'CU ZV', countDown: 'CD ZR', resetCounter: 'RC RZ' }],
  [['register', 'target'], { transfer: 'T' }],
  [
    ['source', 'register'],
    {
      load: 'L',
      compare: 'CPLA VGLA CPL VGL',
      wordAnd: 'A U',
      wordAndNot: 'AN UN',
      wordOr: 'O',
      wordOrNot: 'ON',
      xor: 'XO',
      xorNot: 'XON',
      add: 'ADD',
      addCarry: 'ADC',
      subtract: 'SUB',
      subtractBorrow: 'SBB',
      multiply: 'MUL',
      divide: 'DIV',
    },
  ],
  [
    ['register', 'count'],
    {
      increment: 'INC',
      decrement: 'DEC',
      shiftLeft: 'SLL',
      shiftRight: 'SLR',
      shiftSigned: 'SAR',
      rotateLeft: 'ROL',
      rotateRight: 'ROR',
    },
  ],
  [['register'], { swap: 'SWAP', invert: 'NEG', negate: 'TC' }],
  [[], { endProgram: 'EP PE', halt: 'HLT', nothing: 'NOP NOP0 NOP1' }],
];

/** These take a condition as a suffix: JPZ, SPN, BEB, CMC. */
const CONDITIONAL: Partial<Record<Operation, string>> = { jump: 'JP SP', call: 'CM BA', endModule: 'EM BE' };

const SUFFIXES: Readonly<Record<Condition, string>> = {
  rlo: 'C B',
  notRlo: 'CI I',
  zero: 'Z',
  notZero: 'N',
  minus: 'M',
  plus: 'P',
  greater: 'AG',
  minusOrZero: 'MZ',
  carry: 'CY',
  noCarry: 'CN',
  above: 'LG',
  carryOrZero: 'CZ',
  overflow: 'O',
  noOverflow: 'ON',
};

function spellings<Key extends string>(table: Partial<Record<Key, string>>): [Key, string][] {
  return (Object.entries(table) as [Key, string][]).flatMap(([key, written]) =>
    written.split(' ').map((spelling): [Key, string] => [key, spelling]),
  );
}

function instructionsByMnemonic(): Map<string, Instruction[]> {
  const table = new Map<string, Instruction[]>();
  const add = (mnemonic: string, instruction: Instruction): void =>
    void table.set(mnemonic, [...(table.get(mnemonic) ?? []), instruction]);
  for (const [operation, stem] of spellings(CONDITIONAL)) {
    add(stem, { operation, roles: [] });
    for (const [condition, suffix] of spellings(SUFFIXES))
      add(stem + suffix, { operation, roles: [], condition });
  }
  for (const [roles, family] of FAMILIES) {
    for (const [operation, mnemonic] of spellings(family)) add(mnemonic, { operation, roles });
  }
  return table;
}

const INSTRUCTIONS = instructionsByMnemonic();
export const MNEMONICS: readonly string[] = [...INSTRUCTIONS.keys()];

/** The number of operands tells `O B M1.0` from `O W 1,A`, and the English timer SP from the German jump. */
export function findInstruction(mnemonic: string, operandCount: number): Instruction | undefined {
  const candidates = INSTRUCTIONS.get(mnemonic.toUpperCase());
  return candidates?.find(({ roles }) => roles.length === operandCount) ?? candidates?.[0];
}
