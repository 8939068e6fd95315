/** A data block of the submodule as the module reads it: a row of characters, one for each byte. */
export interface BlockText {
  readonly number: number;
  readonly text: string;
  /** Explains something about the character at that index to the user. */
  warn(index: number, cause: string): void;
  /** As `warn`, for what makes the module report status X1. */
  fault(index: number, cause: string): void;
}

/** What pads a line of a data block to whole words. */
export function isPadding(text: string): boolean {
  return /^[\s\0]*$/.test(text);
}

export function bytesOfText(text: string): number[] {
  const bytes: number[] = [];
  for (let i = 0; i < text.length; i++) bytes.push(text.charCodeAt(i));
  return bytes;
}

/** The start of some text, fit to quote in a message. */
export function excerpt(text: string): string {
  const printable = text.replace(/[^ -~]/g, ' ').trim();
  return printable.length > 24 ? `${printable.slice(0, 24)}...` : printable;
}
