import { decodeText, type Problem, type SourceFile } from '@plctwin/device-kit';

const MAX_LINES = 200_000;
const MAX_LINE_LENGTH = 2000;
const MAX_PROBLEMS_PER_FILE = 100;

/** The frame and the heading that the programmer prints on each page. */
const PAGE_HEADING =
  /^(?:[-+|]+$|\||PLC\s+Documentation\b|SPS\s+Dokumentation\b|Proje[ck]t:\s*\S+\s+(?:File|Datei):)/i;

export interface SourceLine {
  readonly line: number;
  /** Trimmed, and never empty. */
  readonly code: string;
  readonly comment?: string;
}

/** One file's problems, up to a number that is still worth reading. */
export class FileProblems {
  private count = 0;
  hasErrors = false;

  constructor(
    readonly file: string,
    private readonly report: (problem: Problem) => void,
  ) {}

  /** Further errors are not listed. */
  get isFull(): boolean {
    return this.count > MAX_PROBLEMS_PER_FILE;
  }

  error(line: number | undefined, cause: string): void {
    this.hasErrors = true;
    if (++this.count <= MAX_PROBLEMS_PER_FILE) this.report({ file: this.file, line, cause });
    else if (this.count === MAX_PROBLEMS_PER_FILE + 1)
      this.report({ file: this.file, line, cause: 'too many problems; the rest are not listed' });
  }

  warn(line: number | undefined, cause: string): void {
    this.report({ file: this.file, line, cause, severity: 'warning' });
  }
}

/** The lines of a listing, a symbol file or a data-module file that hold more than a comment. */
export function sourceLines({ bytes }: SourceFile, problems: FileProblems): SourceLine[] {
  const text = decodeText(bytes);
  const lines = text.split('\n', MAX_LINES + 1);
  if (text.includes('\0') || lines.length > MAX_LINES) {
    problems.error(
      undefined,
      text.includes('\0') ? 'is not a text file' : `has more than ${MAX_LINES} lines`,
    );
    return [];
  }
  return lines.flatMap((written, index) => {
    const line = index + 1;
    if (written.length > MAX_LINE_LENGTH) {
      problems.error(line, `the line is longer than ${MAX_LINE_LENGTH} characters`);
      return [];
    }
    const [beforeComment] = /^(?:'[^']*'|"[^"]*"|[^;])*/.exec(written) as RegExpExecArray;
    const code = beforeComment.trim();
    const comment = written.slice(beforeComment.length + 1).trim();
    return code === '' || PAGE_HEADING.test(code) ? [] : [{ line, code, ...(comment && { comment }) }];
  });
}
