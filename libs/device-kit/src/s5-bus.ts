import type { Medium } from './connection';

/** The S5-100U bus between a CPU and its intelligent modules (CP 521 SI manual, 2.9 and 4.1.1). */

export const S5_CPU_MODELS = ['s5-90u', 's5-95u', 's5-100u'] as const;
export type S5CpuModel = (typeof S5_CPU_MODELS)[number];

export interface S5BusSocket {
  readonly model: S5CpuModel;
  /** Which CPU an S5-100U has. */
  readonly cpu?: 100 | 102 | 103;
  readonly scanUs: number;
}

export interface S5BusPlug {
  /** 0 to 7: the module's eight bytes lie at 64 + 8 * slot in both images. */
  readonly slot: number;
}

export type TransferWords = readonly [number, number, number, number];

export type S5BusMessage =
  /** Either way: the four words of transfer memory, when they change. Both sides start from zeros. */
  | { readonly kind: 'words'; readonly words: TransferWords }
  /** From the CPU: the rack's supply, and whether the CPU is in RUN. Modules start with power on. */
  | { readonly kind: 'rack'; readonly power: boolean; readonly run: boolean };

/**
 * A scan runs at one instant and its data cycle ends one scan time later. A module that answers at once is
 * therefore read in the second scan after the job, as figure 4-2 shows.
 */
export const S5_BUS: Medium<S5BusSocket, S5BusPlug> = {
  noun: 'S5 bus',
  shared: true,
  latencyUs: ({ scanUs }) => ({ toSocket: scanUs, toPlug: scanUs }),
};
