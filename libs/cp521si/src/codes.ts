/** Byte 0 of a job (CP 521 SI manual, tables 5-19, 6-30 and 7-5). */
export const JOB = {
  blank: 0x00,
  setClock: 0x10,
  setPageNumber: 0x20,
  printLine: 0x30,
  printText: 0x40,
  pageFeed: 0x50,
  lineFeed: 0x60,
  deleteMessageBuffer: 0x70,
  printAllTexts: 0x80,
  assignParameters: 0x90,
  coordinate: 0xa0,
  sendBlock: 0xb0,
  acknowledgeBlock: 0xc0,
  deleteReceiveMailbox: 0xd0,
  printParameters: 0xf0,
} as const;

/** Byte 1 of job A0H (tables 6-13 and 6-24). */
export const COORDINATION_BIT = { send: 0x01, receive: 0x80 } as const;

/** The high nibble of byte 0 of a reply (tables 4-1, 6-14 and 6-25). */
export const REPLY = {
  idle: 0x00,
  clockDefective: 0x10,
  defaultTime: 0x20,
  clockDataError: 0x30,
  illegalJob: 0x40,
  acknowledgement: 0x50,
  dataBlock: 0x60,
  hardwareFault: 0x80,
} as const;

/** The low nibble of byte 0 (tables 4-1 and 6-34, and the start of chapter 6 for the wire break). */
export const FAULT = {
  none: 0x0,
  submodule: 0x1,
  noTexts: 0x2,
  noBattery: 0x7,
  messageBufferFull: 0x8,
  characterDelay: 0x9,
  parity: 0xa,
  receivedWhileStopped: 0xb,
  frameTooLong: 0xc,
  wireBreak: 0xd,
  mailboxOverflow: 0xe,
  notReady: 0xf,
} as const;

export const FAULT_MEANINGS: Readonly<Record<number, string>> = {
  [FAULT.submodule]: 'memory submodule error',
  [FAULT.noTexts]: 'no message texts',
  [FAULT.noBattery]: 'no battery',
  [FAULT.messageBufferFull]: 'message buffer full',
  [FAULT.characterDelay]: 'character delay exceeded',
  [FAULT.parity]: 'parity error',
  [FAULT.receivedWhileStopped]: 'received after XOFF or DTR off',
  [FAULT.frameTooLong]: 'frame longer than 256 bytes',
  [FAULT.wireBreak]: 'wire break',
  [FAULT.mailboxOverflow]: 'receive mailbox overflow',
  [FAULT.notReady]: 'restarting or busy',
};

/** In byte 1 of the status, beside the weekday (table 4-2). */
export const PERIPHERAL_NOT_READY = 0x10;

/** Byte 2 of a coordination reply: the values of CBS and CBR that all drivers share (tables 6-14 and 6-29). */
export const COORDINATION = { ok: 0x00, error: 0x01, noFrame: 0x02, sendPending: 0x81 } as const;

/** The driver numbers of parameter block 7 (chapters 5 to 9). */
export const MODE = {
  printer: 0,
  transparent: 1,
  interpretiveI: 2,
  procedure3964: 3,
  l1Slave: 4,
  l1Master: 5,
  terminal: 6,
  interpretiveII: 7,
} as const;

export const ASCII = { backspace: 0x08, lf: 0x0a, ff: 0x0c, cr: 0x0d, space: 0x20, rubOut: 0x7f } as const;
