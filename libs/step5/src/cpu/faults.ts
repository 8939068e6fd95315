/** Why a program can stop its CPU, with the code that the ISTACK shows (S5-115U manual, 5.1.2 and 7.4.5). */
export const FAULTS = {
  scanTime: { code: 'ZYK', reason: 'scan time exceeded' },
  transfer: { code: 'TRAF', reason: 'transfer error' },
  blockNesting: { code: 'STUEB', reason: 'block nesting too deep' },
  bracketNesting: { code: 'NNN', reason: 'bracket nesting too deep' },
  unopenedBracket: { code: 'NNN', reason: 'closing bracket without an opening one' },
  illegalOperation: { code: 'NNN', reason: 'illegal operation' },
  operandRange: { code: 'NNN', reason: 'illegal operation: operand out of range' },
  substitution: { code: 'SUF', reason: 'substitution error' },
  timeout: { code: 'QVZ', reason: 'timeout: nothing answers at that address' },
  stopStatement: { code: 'STS', reason: 'stop statement' },
} as const;
export type Fault = keyof typeof FAULTS;

export const MAX_BLOCK_NESTING = 32;
export const MAX_BRACKET_NESTING = 6;
