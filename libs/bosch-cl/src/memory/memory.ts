import type { Place } from '@plctwin/device-kit';
import type { StepRecorder } from '@plctwin/plc';
import { type Field, formatField } from './field';
import type { Layout } from './layout';

export function fieldPlace(field: Field, bits: number, bit = 0): Place {
  const name = bits === 1 ? formatField({ ...field, bit }) : formatField({ ...field, bit: undefined });
  return {
    area: field.area === 'DM' ? `DM${field.index}` : field.area,
    firstBit: field.offset * 8 + bit,
    bits,
    name: bits === 8 ? `BY ${name}` : name,
  };
}

/** A ZS's memory. While there is a recorder, it hears of every read and write that goes through here. */
export class Memory {
  readonly view: DataView;
  recorder?: StepRecorder;

  constructor(
    readonly bytes: Uint8Array,
    readonly layout: Layout,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  /** Reads without telling the recorder. */
  peek(address: number, bits: number, bit = 0): number {
    if (bits === 16) return this.view.getUint16(address, true);
    return bits === 8 ? this.bytes[address] : (this.bytes[address] >> bit) & 1;
  }

  read(address: number, bits: number, bit = 0): number {
    const value = this.peek(address, bits, bit);
    this.recorder?.read(this.place(address, bits, bit), value);
    return value;
  }

  write(address: number, bits: number, bit: number, value: number): void {
    this.recorder?.write(
      this.place(address, bits, bit),
      value & (2 ** bits - 1),
      this.peek(address, bits, bit),
    );
    if (bits === 16) this.view.setUint16(address, value, true);
    else if (bits === 8) this.bytes[address] = value;
    else this.bytes[address] = (this.bytes[address] & ~(1 << bit)) | (value << bit);
  }

  readWords(address: number, count: number): number[] {
    const words: number[] = [];
    for (let at = 0; at < count; at++) words.push(this.read(address + 2 * at, 16));
    return words;
  }

  writeWord(address: number, value: number): void {
    this.write(address, 16, 0, value);
  }

  readBytes(address: number, count: number): number[] {
    if (this.recorder) for (const [at, bits] of pieces(address, count)) this.read(address + at, bits);
    const data = new Array<number>(count);
    for (let at = 0; at < count; at++) data[at] = this.bytes[address + at];
    return data;
  }

  writeBytes(address: number, data: readonly number[]): void {
    if (!this.recorder) return this.bytes.set(data, address);
    for (const [at, bits] of pieces(address, data.length))
      this.write(address + at, bits, 0, bits === 8 ? data[at] : data[at] | (data[at + 1] << 8));
  }

  /** Like `writeBytes`, but the recorder hears only of what changes. */
  overlay(address: number, data: Uint8Array): void {
    if (!this.recorder) return this.bytes.set(data, address);
    data.forEach((byte, at) => byte !== this.bytes[address + at] && this.write(address + at, 8, 0, byte));
  }

  private place(address: number, bits: number, bit: number): Place {
    return fieldPlace(this.layout.fieldAt(address), bits, bit);
  }
}

/** A run of bytes as whole words, with a single byte at either end where there must be one. */
function* pieces(address: number, count: number): Generator<[at: number, bits: 8 | 16]> {
  for (let at = 0; at < count;) {
    const bits = (address + at) % 2 === 0 && at + 1 < count ? 16 : 8;
    yield [at, bits];
    at += bits / 8;
  }
}
