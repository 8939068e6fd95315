import type { Unit } from '@plctwin/analysis';

const TYPE_NAMES: Readonly<Record<string, string>> = {
  cp521si: 'CP 521 SI',
  'sinec-l1': 'SINEC L1',
  'sinec-l1-master': 'L1 master',
  'serial-port': 'Serial port',
  serial: 'Serial cable',
  tcp: 'TCP end',
  pc: 'PC',
};

/** A plant file's `type:` as it is printed on the device. */
export function typeName(type: string): string {
  return TYPE_NAMES[type] ?? (/\d|-/.test(type) ? type.toUpperCase() : capitalised(type));
}

/** An S5 module has a slot, and a Bosch module a line in the system table. */
export function placeName({ type, slot }: Unit): string {
  return `${type === 'cp521si' ? 'slot' : 'module'} ${slot}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** `toLocaleString` would cost the first view the loading of a locale. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}
