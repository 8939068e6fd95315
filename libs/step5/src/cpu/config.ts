import type { S5CpuModel } from '@plctwin/device-kit';
import type { Tag } from '@plctwin/plc';
import type { Block } from '../mc5/block';
import type { Operand } from '../mc5/operands';
import type { Settings } from '../readers/db1';
import type { Assignment } from '../readers/symbols';

export interface S5Config {
  readonly model: S5CpuModel;
  readonly scanUs: number;
  readonly battery: boolean;
  /** False makes the CPU run every scan, also those that can change nothing. */
  readonly sleep: boolean;
  readonly blocks: readonly Block[];
  readonly settings: Settings;
  readonly symbols: readonly Assignment[];
  readonly tags: readonly Tag<Operand>[];
  readonly modules: readonly { readonly name: string; readonly slot: number }[];
}
