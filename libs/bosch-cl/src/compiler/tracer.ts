import type { Place } from '@plctwin/device-kit';
import { registerPlace, type StepRecorder } from '@plctwin/plc';
import { type ProgramModule, REGISTERS, type Statement } from '../listing/program';
import { packFlags } from './flags';
import { LOCAL } from './machine';

/** A statement, as generated code names it by its place in `sitesOf`. */
export interface Site {
  readonly module: ProgramModule;
  /** Statements count from 1, as the programmer numbers them. */
  readonly address: number;
  readonly statement: Statement;
}

export function sitesOf(modules: readonly ProgramModule[]): Site[] {
  return modules.flatMap((module) =>
    module.statements.map((statement, at) => ({ module, address: at + 1, statement })),
  );
}

export const REGISTER_PLACES: readonly Place[] = [
  ...REGISTERS.map((name) => registerPlace(name, 16)),
  registerPlace('RLO', 1),
  registerPlace('OR', 1),
  registerPlace('active DM', 16),
];
const FLAGS = registerPlace('flags', 4);

/** What the traced variant of a program calls. Memory, timers and counters tell the recorder themselves. */
export class Tracer {
  private flagsBefore = 0;

  constructor(
    private readonly recorder: StepRecorder,
    private readonly sites: readonly Site[],
  ) {}

  get(local: number, value: number): number {
    return this.recorder.read(placeOf(local), value);
  }

  set(local: number, value: number, before: number): number {
    return this.recorder.write(placeOf(local), value, before);
  }

  getFlags(u: number, s: number): void {
    this.recorder.read(FLAGS, packFlags(u, s));
  }

  keepFlags(u: number, s: number): void {
    this.flagsBefore = packFlags(u, s);
  }

  setFlags(u: number, s: number): void {
    this.recorder.write(FLAGS, packFlags(u, s), this.flagsBefore);
  }

  step(site: number, depth: number, ...[RLO, A, B, C, D]: number[]): void {
    const { module, address, statement } = this.sites[site];
    const { text, condition } = statement;
    this.recorder.step(
      { kind: 'statement', block: module.name, address, text, depth, ...(condition && { branch: true }) },
      { RLO, A, B, C, D },
    );
  }
}

function placeOf(local: number): Place {
  const outer = local - LOCAL.outer;
  return (
    REGISTER_PLACES[local] ??
    registerPlace(`${outer % 2 ? 'OR' : 'RLO'} outside bracket ${(outer >> 1) + 1}`, 1)
  );
}
