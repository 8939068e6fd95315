const TAB_COLUMNS = 8;

/** Rows and columns count from 0 here. */
export interface ScreenState {
  /** Each as wide as the screen. */
  lines: string[];
  row: number;
  column: number;
  /** A character in the last column leaves the cursor there; only the next one goes to a new line. */
  wrapPending: boolean;
  /** The first and last row that scroll. */
  top: number;
  bottom: number;
  tabs: number[];
  autoWrap: boolean;
  /** Whether rows are counted from `top`, and the cursor kept between the margins. */
  origin: boolean;
}

export function blankScreen(rows: number, columns: number): ScreenState {
  return {
    lines: Array<string>(rows).fill(' '.repeat(columns)),
    row: 0,
    column: 0,
    wrapPending: false,
    top: 0,
    bottom: rows - 1,
    tabs: Array.from({ length: Math.ceil(columns / TAB_COLUMNS) }, (_, stop) => stop * TAB_COLUMNS),
    autoWrap: true,
    origin: false,
  };
}

const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

/** A grid of characters with a cursor and scrolling margins. */
export class Screen {
  readonly rows: number;
  readonly columns: number;

  constructor(readonly state: ScreenState) {
    this.rows = state.lines.length;
    this.columns = state.lines[0].length;
  }

  put(character: string): void {
    const { state } = this;
    if (state.wrapPending && state.autoWrap) {
      this.index();
      state.column = 0;
    }
    this.splice(state.column, 1, character);
    if (state.column < this.columns - 1) state.column++;
    else state.wrapPending = true;
  }

  /** To a place as the host counts it, but from 0. */
  address(row: number, column: number): void {
    const { origin, top, bottom } = this.state;
    this.moveTo(origin ? Math.min(top + row, bottom) : row, column);
  }

  moveTo(row: number, column: number): void {
    this.state.row = clamp(row, 0, this.rows - 1);
    this.state.column = clamp(column, 0, this.columns - 1);
    this.state.wrapPending = false;
  }

  /** The cursor stops at a margin that it meets. */
  moveBy(rows: number, columns: number): void {
    const { row, column, top, bottom } = this.state;
    this.moveTo(
      clamp(row + rows, row >= top ? top : 0, row <= bottom ? bottom : this.rows - 1),
      column + columns,
    );
  }

  tab(): void {
    const { state } = this;
    state.column = Math.min(this.columns - 1, ...state.tabs.filter((stop) => stop > state.column));
  }

  /** One row down (1) or up (-1), scrolling at the margin. */
  index(direction: 1 | -1 = 1): void {
    const { row, column, top, bottom } = this.state;
    const atMargin = row === (direction === 1 ? bottom : top);
    if (atMargin) this.scroll(top, direction);
    this.moveTo(atMargin ? row : row + direction, column);
  }

  /** Moves the rows from `first` to the bottom margin up, or down if `count` is negative. */
  scroll(first: number, count: number): void {
    const { lines, bottom } = this.state;
    const region = lines.slice(first, bottom + 1);
    region.forEach((_, at) => (lines[first + at] = region[at + count] ?? ' '.repeat(this.columns)));
  }

  setMargins(top: number, bottom: number): void {
    const last = Math.min(bottom, this.rows - 1);
    if (top >= last) return;
    Object.assign(this.state, { top, bottom: last });
    this.address(0, 0);
  }

  /** 0: from the cursor on; 1: up to the cursor; 2: all. */
  eraseLine(part: number): void {
    const { column } = this.state;
    const [from, to] = [part === 0 ? column : 0, part === 1 ? column + 1 : this.columns];
    if (part <= 2) this.splice(from, to - from, ' '.repeat(to - from));
  }

  eraseScreen(part: number): void {
    const { lines, row } = this.state;
    if (part <= 2)
      lines.fill(' '.repeat(this.columns), part === 0 ? row + 1 : 0, part === 1 ? row : this.rows);
    this.eraseLine(part);
  }

  /** Replaces characters in the cursor's row, which keeps its width. */
  splice(column: number, count: number, text: string): void {
    const { lines, row } = this.state;
    const line = lines[row].slice(0, column) + text + lines[row].slice(column + count);
    lines[row] = line.slice(0, this.columns).padEnd(this.columns);
  }
}
