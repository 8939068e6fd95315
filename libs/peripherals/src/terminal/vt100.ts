import AnsiParser from 'node-ansiparser';
import { blankScreen, Screen, type ScreenState } from './screen';

/** DEC's special graphics set, for the codes from 60H on. */
const GRAPHICS = '◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·';
const MODE = { newLine: 20, origin: 6, autoWrap: 7 } as const;
const MAX_PARAMETERS = 16;

export interface Vt100State {
  screen: ScreenState;
  /** Whether LF also returns the cursor. */
  newLine: boolean;
  /** Whether G0 and G1 hold the graphics set, and which of the two is in use. */
  graphics: boolean[];
  shift: number;
  saved: { row: number; column: number; graphics: boolean[]; shift: number };
  /** A sequence that has only partly arrived. */
  parser: { current_state: number; params: number[]; collected: string };
}

export function vt100State(rows: number, columns: number): Vt100State {
  return {
    screen: blankScreen(rows, columns),
    newLine: false,
    graphics: [false, false],
    shift: 0,
    saved: { row: 0, column: 0, graphics: [false, false], shift: 0 },
    parser: { current_state: 0, params: [0], collected: '' },
  };
}

/**
 * What the VT100's sequences, and the VT102's for editing, do to the screen. node-ansiparser takes them apart: unlike
 * a whole emulator it works synchronously, and all its state is plain data. Attributes are not kept.
 */
export class Vt100 {
  private readonly screen: Screen;
  private readonly parser = new AnsiParser({
    inst_p: (text) => this.print(text),
    inst_x: (control) => this.control(control),
    inst_c: (collected, params, final) => this.controlSequence(collected + final, params),
    inst_e: (collected, final) => this.escape(collected + final),
  });
  private answers = '';

  constructor(private readonly state: Vt100State) {
    this.screen = new Screen(state.screen);
  }

  /** Returns what the terminal answers to the host's questions. */
  write(text: string): string {
    const { parser, state } = this;
    this.answers = '';
    for (const character of text) {
      Object.assign(parser, state.parser, { osc: '' });
      parser.parse(character);
      const { current_state, params, collected } = parser;
      state.parser = {
        current_state,
        params: params.slice(0, MAX_PARAMETERS),
        collected: collected.slice(0, 2),
      };
    }
    return this.answers;
  }

  private print(text: string): void {
    const { graphics, shift } = this.state;
    for (const character of text.replaceAll('\x7f', '')) {
      this.screen.put((graphics[shift] && GRAPHICS[character.charCodeAt(0) - 0x60]) || character);
    }
  }

  private control(control: string): void {
    const { screen, state } = this;
    if (control === '\b') screen.moveBy(0, -1);
    else if (control === '\t') screen.tab();
    else if (control === '\x0e' || control === '\x0f') state.shift = Number(control === '\x0e');
    else if ('\r\n\v\f'.includes(control)) {
      if (control !== '\r') screen.index();
      if (control === '\r' || state.newLine) screen.moveTo(screen.state.row, 0);
    }
  }

  private escape(name: string): void {
    const { screen, state } = this;
    const { row, column, tabs } = screen.state;
    if (name === 'D') screen.index();
    else if (name === 'M') screen.index(-1);
    else if (name === 'E') for (const control of '\r\n') this.control(control);
    else if (name === 'H') screen.state.tabs = [...new Set([...tabs, column])];
    else if (name === '7') state.saved = { row, column, graphics: [...state.graphics], shift: state.shift };
    else if (name === '8') {
      screen.moveTo(state.saved.row, state.saved.column);
      Object.assign(state, { graphics: [...state.saved.graphics], shift: state.saved.shift });
    } else if (name === 'c') {
      const fresh = vt100State(screen.rows, screen.columns);
      Object.assign(state, fresh, { screen: Object.assign(screen.state, fresh.screen) });
    } else if (name[0] === '(' || name[0] === ')') state.graphics[Number(name[0] === ')')] = name[1] === '0';
  }

  private controlSequence(name: string, params: readonly number[]): void {
    const { screen } = this;
    // The parser's numbers wrap around at 2 ** 31.
    const [first, second = 0] = params.map((param) => (param < 0 || param > 9999 ? 9999 : param));
    const count = first || 1;
    switch (name) {
      case 'A':
        return screen.moveBy(-count, 0);
      case 'B':
        return screen.moveBy(count, 0);
      case 'C':
        return screen.moveBy(0, count);
      case 'D':
        return screen.moveBy(0, -count);
      case 'H':
      case 'f':
        return screen.address(count - 1, (second || 1) - 1);
      case 'J':
        return screen.eraseScreen(first);
      case 'K':
        return screen.eraseLine(first);
      case 'L':
        return this.deleteLines(-count);
      case 'M':
        return this.deleteLines(count);
      case '@':
        return screen.splice(screen.state.column, 0, ' '.repeat(count));
      case 'P':
        return screen.splice(screen.state.column, count, '');
      case 'g':
        return this.clearTabs(first);
      case 'r':
        return screen.setMargins(count - 1, (second || screen.rows) - 1);
      case 'h':
      case 'l':
      case '?h':
      case '?l':
        return params.forEach((mode) => this.setMode(name[0] === '?', mode, name.endsWith('h')));
      default:
        this.answers += this.answer(name + first);
    }
  }

  /** Inserts them if `count` is negative. */
  private deleteLines(count: number): void {
    const { row, top, bottom } = this.state.screen;
    if (row < top || row > bottom) return;
    this.screen.scroll(row, count);
    this.screen.moveTo(row, 0);
  }

  /** 0: the stop at the cursor; 3: all. */
  private clearTabs(which: number): void {
    const { screen } = this.state;
    screen.tabs = screen.tabs.filter((stop) => which !== 3 && (which !== 0 || stop !== screen.column));
  }

  private setMode(isDec: boolean, mode: number, on: boolean): void {
    const { state } = this;
    if (!isDec && mode === MODE.newLine) state.newLine = on;
    if (isDec && mode === MODE.autoWrap) state.screen.autoWrap = on;
    if (isDec && mode === MODE.origin) {
      state.screen.origin = on;
      this.screen.address(0, 0);
    }
  }

  /** "What are you?", "How are you?" and "Where is your cursor?" */
  private answer(question: string): string {
    const { row, column, origin, top } = this.state.screen;
    if (question === 'c0') return '\x1b[?1;0c';
    if (question === 'n5') return '\x1b[0n';
    return question === 'n6' ? `\x1b[${row + 1 - (origin ? top : 0)};${column + 1}R` : '';
  }
}
