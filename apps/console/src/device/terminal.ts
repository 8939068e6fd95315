import type { View } from '@plctwin/device-kit';
import { Terminal } from '@xterm/xterm';

const ESC = '\x1b';
const LEAST_COLUMNS = 80;

export interface ScreenTerminal {
  draw(screen: NonNullable<View['screen']>): void;
  close(): void;
}

/** The twin's terminal holds the screen. xterm.js only draws that, and turns keys into a VT100's bytes. */
export function openTerminal(
  parent: HTMLElement,
  onKeys: ((keys: string) => void) | undefined,
): ScreenTerminal {
  const terminal = new Terminal({
    disableStdin: !onKeys,
    scrollback: 0,
    screenReaderMode: true,
    fontFamily: getComputedStyle(parent).fontFamily,
    fontSize: 13,
    theme: { background: '#10161c', foreground: '#b9f0c4', cursor: '#b9f0c4' },
  });
  withNonceOnStyles(() => terminal.open(parent));
  // Tab leaves the terminal, so that it is no trap for the keyboard. Ctrl-I types a tab.
  terminal.attachCustomKeyEventHandler(({ key }) => key !== 'Tab');
  if (onKeys) terminal.onData(onKeys);
  return {
    draw({ lines, cursor }) {
      terminal.resize(
        Math.max(LEAST_COLUMNS, cursor.column + 1, ...lines.map(({ length }) => length)),
        lines.length,
      );
      const rows = lines.map(
        (line, row) => `${ESC}[${row + 1}H${ESC}[2K${line.replace(/\p{Cc}/gu, '\ufffd')}`,
      );
      terminal.write(`${rows.join('')}${ESC}[${cursor.row + 1};${cursor.column + 1}H`);
    },
    close: () => terminal.dispose(),
  };
}

/** xterm.js makes style elements as it opens, and has no option for the nonce that the page's policy asks of them. */
function withNonceOnStyles(open: () => void): void {
  const nonce = document.querySelector('script')?.nonce;
  const create = document.createElement.bind(document);
  document.createElement = (tag: string) => Object.assign(create(tag), tag === 'style' && { nonce });
  try {
    open();
  } finally {
    Reflect.deleteProperty(document, 'createElement');
  }
}
