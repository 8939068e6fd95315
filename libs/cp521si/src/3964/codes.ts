import type { ReceiveFault3964, SendFault3964 } from '@plctwin/protocols';

/** The coordination byte "Send" (CP 521 SI manual, table 8-10). */
export const CBS: Readonly<Record<SendFault3964 | 'bad-length', number>> = {
  'block-refused': 0x09,
  'connect-refused': 0x0b,
  'bad-length': 0x0d,
  interrupted: 0x0f,
  'connect-timeout': 0x15,
  'block-timeout': 0x17,
  'both-high': 0x19,
  break: 0x1b,
  'both-low': 0x1d,
};

/** The coordination byte "Receive" (table 8-11, and the list below it). */
export const CBR: Readonly<Record<ReceiveFault3964 | 'empty' | 'too-many' | 'more' | 'wrong-block', number>> =
  {
    parity: 0x03,
    empty: 0x05,
    'no-room': 0x07,
    'too-many': 0x09,
    'too-long': 0x0b,
    'lone-dle': 0x0d,
    'no-stx': 0x11,
    'character-delay': 0x13,
    'block-wait': 0x15,
    bcc: 0x17,
    break: 0x1b,
    more: 0x80,
    'wrong-block': 0x81,
  };
