import { hexNumber } from '@plctwin/device-kit';
import { type ModeChange, ProgramCache, type StepRecorder } from '@plctwin/plc';
import { compile, type CompiledProgram } from '../compiler/compile';
import {
  CONTROL,
  EXIT,
  type FaultName,
  FAULTS,
  type Machine,
  MAX_CALL_DEPTH,
  type ModuleFunction,
} from '../compiler/machine';
import { type Site, sitesOf, Tracer } from '../compiler/tracer';
import { moduleKey, type OrganisationModule, type ProgramModule, REGISTERS } from '../listing/program';
import { ADDRESS } from '../memory/layout';
import type { Memory } from '../memory/memory';

/** The R500MAP manual's program spends 16 ms on 20,000 statements (chapter 14). */
export const STATEMENT_US = 0.8;

export type ProgramFault = Omit<ModeChange, 'mode'>;

const REASONS: Readonly<Record<FaultName, string>> = {
  watchdog: 'cycle time exceeded',
  nesting: 'module stack overflow',
  'no-data-module': 'data module not found',
  data: 'data module too short or not active',
  pointer: 'indirect address invalid',
  halt: 'HLT',
};

const compiled = new ProgramCache<CompiledProgram>();

export function registersOf(memory: Memory): Record<string, number> {
  const words = REGISTERS.map((name, number) => [name, memory.peek(ADDRESS.registers + 2 * number, 16)]);
  return { ...Object.fromEntries(words), RLO: memory.bytes[ADDRESS.rlo] };
}

/** Runs a program's organisation modules on a machine. It remembers nothing between two runs. */
export class Processor {
  private readonly control = new Int32Array(CONTROL.callers + MAX_CALL_DEPTH);
  private readonly entries: ReadonlyMap<string, number>;
  private functions: ModuleFunction[] = [];

  constructor(
    private readonly modules: readonly ProgramModule[],
    private readonly machine: Omit<Machine, 'control' | 'tracer'>,
    private readonly watchdogUs: number,
  ) {
    this.entries = new Map(modules.map(({ name }, index) => [moduleKey(name), index]));
    this.trace(undefined);
  }

  trace(recorder: StepRecorder | undefined): void {
    const { modules, machine, control } = this;
    const { layout } = machine.memory;
    const tracer = recorder && new Tracer(recorder, sitesOf(modules));
    const key = JSON.stringify([modules, layout.dataModules, tracer !== undefined]);
    const program = compiled.get(key, () => compile(modules, layout, tracer !== undefined));
    this.functions = program({ ...machine, control, tracer });
  }

  /** A module that the program lacks does nothing. */
  run(name: OrganisationModule): ProgramFault | undefined {
    const index = this.entries.get(name);
    if (index === undefined) return undefined;
    this.control[CONTROL.statementsLeft] = this.watchdogUs / STATEMENT_US;
    return this.functions[index](0, -1) === EXIT.fault ? this.fault() : undefined;
  }

  private fault(): ProgramFault {
    const { control } = this;
    const sites = sitesOf(this.modules);
    const site = sites[Math.floor(control[CONTROL.label] / FAULTS.length)];
    const fault = FAULTS[control[CONTROL.label] % FAULTS.length];
    const callers = control.subarray(CONTROL.callers, CONTROL.callers + control[CONTROL.depth]);
    const dataModule = control[CONTROL.dataModule];
    const registers = registersOf(this.machine.memory);
    return {
      address: site.address,
      block: site.module.name,
      callers: Array.from(callers, (caller) => sites[caller].module.name),
      ...(dataModule >= 0 && { dataBlock: `DM${dataModule}` }),
      detail: detailOf(site, registers),
      fault,
      reason: REASONS[fault],
      registers,
      statement: site.statement.text,
    };
  }
}

function detailOf({ module, statement }: Site, registers: Record<string, number>): string {
  const pointers = statement.operands.flatMap((operand) =>
    operand.kind === 'indirect' || (operand.kind === 'register' && statement.operation === 'activate')
      ? [`, ${REGISTERS[operand.number]} = ${hexNumber(registers[REGISTERS[operand.number]], 4)}`]
      : [],
  );
  return `${module.file}:${statement.line}${pointers.join('')}`;
}
