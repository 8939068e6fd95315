import type { Parameters, TitleName } from '../parameters';

export interface PageState {
  /** The number of the page in progress, and of the one after it. */
  number: number;
  nextNumber: number;
  /** Lines for message texts that are used up; null until the page has been begun. */
  linesUsed: number | null;
  /** Whether the print head has left the start of the line, and so has the margin behind it. */
  midLine: boolean;
}

export function firstPage(): PageState {
  return { number: 1, nextNumber: 1, linesUsed: null, midLine: false };
}

const NEW_LINE = '\r\n';
const FORM_FEED = '\f';
const LAST_PAGE_NUMBER = 255;
const EDGE = ['', ''];

/**
 * The page format (CP 521 SI manual, table 5-9). Each method returns what goes to the printer. Without page number,
 * header and footer there are no pages, only the margin.
 */
export class Page {
  private readonly margin: string;
  private readonly isContinuous: boolean;
  private readonly linesForTexts: number;

  constructor(
    private readonly state: PageState,
    private readonly parameters: Parameters,
    private readonly renderTitle: (text: string) => string,
  ) {
    const { page, titles } = parameters;
    this.margin = ' '.repeat(page.margin);
    this.isContinuous = page.numberAt === null && Object.keys(titles).length === 0;
    this.linesForTexts = page.lines - this.head(String).length - this.foot(String).length - EDGE.length;
  }

  write(text: string): string {
    const { state } = this;
    let output = '';
    for (const [piece] of text.matchAll(/[\r\n\f]|[^\r\n\f]+/g)) {
      if (piece === FORM_FEED) {
        output += this.feed();
        continue;
      }
      output += this.begin();
      if (piece === '\n') {
        output += piece + this.countLine();
      } else {
        output += state.midLine || piece === '\r' ? piece : this.margin + piece;
        state.midLine = piece !== '\r';
      }
    }
    return output;
  }

  writeLine(text: string): string {
    return this.write(text + NEW_LINE);
  }

  /** Completes the page with its footer, and throws it out. */
  feed(): string {
    const { state } = this;
    let output = state.midLine ? this.writeLine('') : '';
    // The end of that line may have been the end of the page.
    if (output !== '' && state.linesUsed === null && !this.isContinuous) return output;
    output += this.begin();
    const foot = this.foot(this.renderTitle);
    if (foot.length > 0)
      output += NEW_LINE.repeat(this.linesForTexts - (state.linesUsed ?? 0)) + this.lines(foot);
    state.linesUsed = null;
    return output + FORM_FEED;
  }

  /** Lines on sheets of their own, outside the page format: the printouts of jobs 80H and F0H. */
  listing(lines: readonly string[]): string {
    const isAtTop = this.state.linesUsed === null && !this.isContinuous;
    return (isAtTop ? FORM_FEED : this.feed()) + lines.map((line) => line + NEW_LINE).join('') + FORM_FEED;
  }

  private begin(): string {
    const { state } = this;
    if (state.linesUsed !== null || this.isContinuous) return '';
    state.linesUsed = 0;
    state.number = state.nextNumber;
    state.nextNumber = (state.number % LAST_PAGE_NUMBER) + 1;
    return this.lines(this.head(this.renderTitle));
  }

  private countLine(): string {
    const { state } = this;
    if (state.linesUsed === null || ++state.linesUsed < this.linesForTexts) return '';
    const carriageReturn = state.midLine ? '\r' : '';
    state.linesUsed = null;
    state.midLine = false;
    return carriageReturn + this.lines([...this.foot(this.renderTitle), ...EDGE]);
  }

  private head(render: (text: string) => string): string[] {
    const headers = this.titles('K1', 'K2').map(render);
    const number = this.parameters.page.numberAt === 'top' ? [String(this.state.number), ''] : [];
    return [...EDGE, ...number, ...headers, ...(headers.length > 0 ? ['', ''] : [])];
  }

  /** Without the blank lines at the very bottom, which a form feed can skip. */
  private foot(render: (text: string) => string): string[] {
    const footers = this.titles('F1', 'F2').map(render);
    const number = this.parameters.page.numberAt === 'bottom' ? ['', String(this.state.number)] : [];
    return [...footers.map(() => ''), ...footers, ...number];
  }

  private titles(...names: TitleName[]): string[] {
    return names.flatMap((name) => this.parameters.titles[name] ?? []);
  }

  private lines(lines: readonly string[]): string {
    return lines.map((line) => (line === '' ? '' : this.margin + line) + NEW_LINE).join('');
  }
}
