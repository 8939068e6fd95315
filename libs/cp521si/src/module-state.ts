import type { TransferWords } from '@plctwin/device-kit';
import type { SerialFormat, SerialInterface, UartState } from '@plctwin/protocols';
import type { ClockState } from './clock';
import type { Driver } from './driver';
import { driverFor } from './drivers';
import { lineFormat, lineInterface, type Parameters } from './parameters';
import type { SpoolState } from './printer/spool';
import type { Submodule } from './submodule/submodule';
import type { Block } from './transfer-memory';

export const PORT = { bus: 'plc', serial: 'serial' } as const;

export interface CpConfig {
  readonly name: string;
  readonly plc: string;
  readonly slot: number;
  readonly battery: boolean;
  readonly localStartMs: number;
  readonly submodule: Submodule | null;
  readonly ctsFollowsRts: boolean;
}

export interface CpState {
  powered: boolean;
  defects: { battery: boolean; clock: boolean; hardware: boolean };
  /** These three are what the battery keeps. */
  clock: ClockState;
  parameters: Parameters;
  spool: SpoolState;
  /** What the CPU last wrote, and word 0 of the last job that was taken. */
  piq: TransferWords;
  lastJob: number;
  /** The answer to the last job; null while the module shows its status and the clock. */
  reply: Block | null;
  offered: TransferWords;
  /** Until then the status is XF and no job is taken; NEVER when the module is not busy. */
  busyUntilUs: number;
  /** When the clock on show next changes. */
  tickUs: number;
  uart: UartState;
  /** Null while the module is off or restarting. */
  driver: unknown;
}

/** A module for those who only look. */
export interface ModuleSight {
  readonly config: CpConfig;
  readonly state: Readonly<CpState>;
  readonly driver: Driver | undefined;
}

/** The submodule comes first, then the RAM (CP 521 SI manual, 4.5.3). */
export function parametersAtRestart(ram: Parameters, submodule: Submodule | null): Parameters {
  const assigned = submodule?.parameters;
  return structuredClone({ ...ram, ...assigned, settings: { ...ram.settings, ...assigned?.settings } });
}

export function portSettings({ line, mode }: Parameters): {
  format: SerialFormat;
  interface: SerialInterface;
} {
  return { format: driverFor(mode)?.format ?? lineFormat(line), interface: lineInterface(line) };
}
