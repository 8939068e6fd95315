import {
  BUEP19E_INPUT,
  type Buep19eCommand,
  buep19eDataBytes,
  type Buep19eRefusal,
} from '@plctwin/protocols';
import { inComETerms } from '../catalogue';

/** The lines of the job listing, in the layout of the COM-E manual, 9.1 to 9.3. Numbers are hexadecimal. */

const BYTES_PER_LINE = { hex: 16, text: 64 } as const;

export function digits(value: number, count: number): string {
  return value.toString(16).toUpperCase().padStart(count, '0');
}

export function commandLine(command: Buep19eCommand): string {
  const { direction, code, blockAddress, offset, attribute } = command;
  return [
    `${direction === BUEP19E_INPUT ? 'Rd' : 'Wr'}-Kmd: ${digits(code, 2)}`,
    `High: ${digits(blockAddress, 4)}`,
    `Low: ${digits(offset, 4)}`,
    `len: ${digits(buep19eDataBytes(command), 1)}`,
    `Erg: ${digits(attribute, 4)}`,
  ].join(', ');
}

export function errorPair(first: number, second: number): string {
  return `Err1: ${digits(first, 2)}, Err2: ${digits(second, 2)}`;
}

/** Class 40H is error byte 1, and class 41H error byte 2 (7.3.2). */
export function refusalPair(refusal: Buep19eRefusal): string {
  const { level, code } = inComETerms(refusal);
  return level === 'command' ? errorPair(code, 0) : errorPair(0, code);
}

export function dataLines(data: readonly number[], format: 'hex' | 'text'): string[] {
  const width = BYTES_PER_LINE[format];
  return Array.from({ length: Math.ceil(data.length / width) }, (_, line) => {
    const bytes = data.slice(line * width, (line + 1) * width);
    return format === 'hex'
      ? bytes.map((byte) => digits(byte, 2)).join(' ')
      : String.fromCharCode(...bytes).replace(/[^ -~]/g, '.');
  });
}
