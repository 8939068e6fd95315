/** Text from a PLC or a cable must not drive the user's terminal, nor break a row of a table. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
