type Cell = string | number;

/** A device's state as an engineer would see it. `replay --at` prints it and the console draws it. */
export interface View {
  /** A word or two: RUN, STOP, paper out. */
  readonly status: string;
  /** Whether `status` is something to worry about. */
  readonly fault?: boolean;
  readonly leds?: readonly { name: string; colour: 'green' | 'red' | 'yellow'; lit: boolean }[];
  /** Seven-segment displays. */
  readonly displays?: readonly { name: string; text: string; meaning: string }[];
  /** Operands, timers, transfer memory, mailboxes, job queues, settings. */
  readonly tables?: readonly ViewTable[];
  /** A terminal's screen. */
  readonly screen?: { lines: readonly string[]; cursor: { row: number; column: number } };
}

export interface ViewTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}
