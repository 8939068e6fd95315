import type { Tag } from '@plctwin/plc';
import type { RackMember } from '../bus/module-options';
import type { ClModel, NamedCard } from '../bus/system-table';
import type { ClProgram } from '../listing/read-program';
import type { PlantOperand } from './plant-operands';

export interface ClConfig extends RackMember {
  readonly model: ClModel;
  /** Every interface module of the rack. */
  readonly rackCards: readonly NamedCard[];
  /** The rack's other ZS, if this device is its first. */
  readonly furtherStations: readonly string[];
  readonly scanUs: number;
  readonly watchdogUs: number;
  readonly program: ClProgram;
  /** The first bytes of each data module that came from a file, in hex. */
  readonly presets: Readonly<Record<number, string>>;
  readonly tags: readonly Tag<PlantOperand>[];
}
