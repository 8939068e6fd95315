/** Why a send or a reception fails. Each module turns these into the codes of its own manual. */

export const SEND_FAULTS_3964 = {
  'connect-refused': 'STX was not answered with DLE',
  'connect-timeout': 'no answer to STX',
  'block-refused': 'the block was not answered with DLE',
  'block-timeout': 'no answer to the block',
  interrupted: 'the partner interrupted the block',
  'both-high': 'initiation conflict, both ends have high priority',
  'both-low': 'initiation conflict, both ends have low priority',
  break: 'break',
} as const;
export type SendFault3964 = keyof typeof SEND_FAULTS_3964;

/** Of several faults in one reception, the one of the lowest rank is reported (CP 521 SI manual, table 8-11). */
export const RECEIVE_FAULTS_3964 = {
  'too-long': { rank: 0, text: 'the block is too long' },
  break: { rank: 1, text: 'break' },
  'no-room': { rank: 2, text: 'no room to receive' },
  'block-wait': { rank: 2, text: 'the block was not repeated in time' },
  'lone-dle': { rank: 3, text: 'DLE neither doubled nor followed by ETX' },
  'no-stx': { rank: 3, text: 'characters without STX' },
  'character-delay': { rank: 4, text: 'character delay exceeded' },
  parity: { rank: 5, text: 'parity or framing error' },
  bcc: { rank: 5, text: 'bad BCC' },
} as const;
export type ReceiveFault3964 = keyof typeof RECEIVE_FAULTS_3964;

export function graver(earlier: ReceiveFault3964 | null, later: ReceiveFault3964): ReceiveFault3964 {
  return earlier && RECEIVE_FAULTS_3964[earlier].rank <= RECEIVE_FAULTS_3964[later].rank ? earlier : later;
}
