const [BS, HT, LF, FF, CR, ESC, DEL] = [0x08, 0x09, 0x0a, 0x0c, 0x0d, 0x1b, 0x7f];
const TAB_COLUMNS = 8;

/** The characters that can finish a line before it is full. */
export const LINE_ENDING: readonly number[] = [HT, LF, FF, CR];

export type CommandSet = 'ecma' | 'epson';

/** The ESC/P commands that take one more byte. */
const EPSON_WITH_PARAMETER = ' !+-/3ACIJNQRSUWajklpqrstwx';

export interface CarriageState {
  line: string;
  /** After CR this is LF, and after LF it is CR: the other half of the same line end. */
  otherHalf: number | null;
  escape: 'none' | 'begun' | 'intermediate' | 'control sequence' | 'parameter';
}

export function carriageState(): CarriageState {
  return { line: '', otherHalf: null, escape: 'none' };
}

export interface CarriageSettings {
  readonly columns: number;
  readonly commands: CommandSet;
  /** By byte. */
  readonly characters: string;
}

export interface Paper {
  line(text: string): void;
  page(): void;
}

/** Turns bytes into lines. Control sequences choose type styles, which text cannot show, so they leave no mark. */
export class Carriage {
  constructor(
    private readonly settings: CarriageSettings,
    private readonly state: CarriageState,
  ) {}

  /** The line cannot overflow in fewer characters than this. */
  get room(): number {
    return this.settings.columns - this.state.line.length + 1;
  }

  print(byte: number, paper: Paper): void {
    const { state } = this;
    if (state.escape !== 'none' && this.swallows(byte)) return;
    if (byte === CR || byte === LF) {
      const isOtherHalf = byte === state.otherHalf;
      state.otherHalf = isOtherHalf ? null : CR + LF - byte;
      if (!isOtherHalf) this.feed(paper);
    } else if (byte === FF) {
      state.otherHalf = null;
      if (state.line !== '') this.feed(paper);
      paper.page();
    } else if (byte === ESC) state.escape = 'begun';
    else if (byte === BS) state.line = state.line.slice(0, -1);
    else if (byte === HT) {
      do this.strike(' ', paper);
      while (state.line.length % TAB_COLUMNS !== 0 && this.room > 1);
    } else if (byte >= 0x20 && byte !== DEL) this.strike(this.settings.characters[byte], paper);
  }

  private strike(character: string, paper: Paper): void {
    if (this.room === 1) this.feed(paper);
    this.state.line += character;
    this.state.otherHalf = null;
  }

  private feed(paper: Paper): void {
    paper.line(this.state.line);
    this.state.line = '';
  }

  /** Takes the next byte of a control sequence. A stray ESC must not cost a line end. */
  private swallows(byte: number): boolean {
    const { state } = this;
    const { escape } = state;
    state.escape = 'none';
    if (escape === 'parameter') return true;
    if (byte === CR || byte === LF || byte === FF || byte === ESC) return false;
    if (this.settings.commands === 'epson') {
      if (EPSON_WITH_PARAMETER.includes(String.fromCharCode(byte))) state.escape = 'parameter';
    } else if (escape === 'control sequence') {
      if (byte >= 0x20 && byte < 0x40) state.escape = escape;
    } else if (escape === 'begun' && byte === 0x5b) state.escape = 'control sequence';
    else if (byte >= 0x20 && byte < 0x30) state.escape = 'intermediate';
    return true;
  }
}
