import { type Context, NEVER } from '@plctwin/kernel';
import type { Uart } from '../serial';
import {
  type Buep03eCommand,
  decodeBuep03eCommand,
  type FieldIdentifier,
  PARAMETER_LIST_BYTES,
} from './commands';
import { type FormatFault, formatOutput } from './formatted-output';
import { Buep03eReceiver, type Buep03eReceiverState } from './receiver';

export type Buep03eFault =
  | FormatFault
  | 'parameter'
  | 'data-loss'
  | 'buffer-empty'
  | 'abort-character'
  | 'already-active'
  | 'uart'
  | 'receive-active';

/** What the interpreter needs of its module. `Fault` is whatever else the module may end a job with. */
export interface Buep03eHost<Fault> {
  readonly context: Context;
  /** Both refuse a wrong identifier at once. Otherwise they are answered later, by `accessed` or `terminate`. */
  read(job: number, at: FieldIdentifier, length: number): Fault | undefined;
  write(job: number, at: FieldIdentifier, bytes: readonly number[]): Fault | undefined;
  /** Writes a marker byte, and needs no answer. */
  mark(job: number, marker: number, value: number): void;
  frame(direction: 'sent' | 'received', bytes: readonly number[], fault?: Buep03eFault): void;
  end(job: number, fault?: Buep03eFault | Fault): void;
}

interface Task {
  readonly job: number;
  command: Buep03eCommand;
  /** `turn`: a chain waits between two commands until the job that runs beside it is over. */
  awaits: 'plc' | 'receive' | 'transmit' | 'turn';
  /** The parameter lists in the order of execution, and how many of them have been started. */
  chain: { lists: number[][]; depth: number } | null;
  output: readonly number[];
}

export interface Buep03eState {
  receiver: Buep03eReceiverState;
  /** The job in hand and, while that one receives, at most one beside it. */
  tasks: Task[];
}

/** Carries out BUEP03E's commands and command chains (R500 manual, 8.7). */
export class Buep03eInterpreter<Fault> {
  static initial(): Buep03eState {
    return { receiver: Buep03eReceiver.initial(), tasks: [] };
  }

  private readonly receiver: Buep03eReceiver;

  constructor(
    private readonly state: Buep03eState,
    private readonly uart: Uart,
  ) {
    this.receiver = new Buep03eReceiver(state.receiver);
  }

  dueUs(): number {
    const transmitting = this.state.tasks.some(({ awaits }) => awaits === 'transmit');
    const watch = this.receiver.watch();
    return Math.min(transmitting ? this.uart.sentAtUs : NEVER, watch ? this.uart.watchUs(watch) : NEVER);
  }

  /** Whether that job leaves the queue now, be it only to be refused (8.7.2.1). */
  admits(words: readonly number[]): boolean {
    const { tasks } = this.state;
    if (tasks.length === 0) return true;
    if (tasks.length > 1 || tasks[0].awaits !== 'receive') return false;
    const name = decodeBuep03eCommand(words)?.name;
    return tasks[0].chain !== null || name === undefined || ['DC', 'RX', 'MD'].includes(name);
  }

  start(job: number, words: readonly number[], host: Buep03eHost<Fault>): void {
    const command = decodeBuep03eCommand(words);
    if (!command) return host.end(job, 'parameter');
    if (this.state.tasks.length > 0) {
      if (command.name === 'RX' || command.name === 'ST') return host.end(job, 'already-active');
      if (command.name === 'MD') return host.end(job, 'receive-active');
    }
    const task: Task = { job, command, awaits: 'plc', chain: null, output: [] };
    this.state.tasks.push(task);
    this.execute(task, host);
  }

  /** Must come first whenever the module is roused, since characters are read only then. */
  advance(host: Buep03eHost<Fault>): void {
    const { nowUs } = host.context;
    for (let character; (character = this.uart.read(nowUs));) {
      this.receiver.arrive(character.byte, character.errors !== 0);
      this.drain(character.atUs, host);
    }
    this.drain(nowUs, host);
    const transmitting = this.state.tasks.find(({ awaits }) => awaits === 'transmit');
    if (transmitting && this.uart.sentAtUs <= nowUs) {
      host.frame('sent', transmitting.output);
      this.stepOn(transmitting, host);
    }
  }

  accessed(job: number, bytes: readonly number[], host: Buep03eHost<Fault>): void {
    const task = this.state.tasks.find((candidate) => candidate.job === job);
    if (!task) return;
    const { command } = task;
    if (command.name === 'ST') {
      task.chain = { lists: command.order.map((position) => parameterList(bytes, position)), depth: 0 };
    }
    if (command.name !== 'TX' && command.name !== 'FO') return this.stepOn(task, host);
    const output = command.name === 'FO' ? formatOutput(bytes) : [...bytes];
    if (typeof output === 'string') return this.finish(task, host, output);
    task.output = output;
    task.awaits = 'transmit';
    this.uart.send(output, host.context);
    this.advance(host);
  }

  terminate(job: number, fault: Fault, host: Buep03eHost<Fault>): void {
    const task = this.state.tasks.find((candidate) => candidate.job === job);
    if (!task) return;
    if (task.awaits === 'receive') this.receiver.stop();
    if (task.awaits === 'transmit') this.uart.abort(host.context);
    this.finish(task, host, fault);
  }

  /** The receive mode outlasts a reset of the module (8.7.3.5). */
  reset(): void {
    this.state.tasks = [];
    this.receiver.stop();
    this.receiver.reset(true);
  }

  private execute(task: Task, host: Buep03eHost<Fault>): void {
    const { job, command } = task;
    const awaitPlc = (refusal: Buep03eFault | Fault | undefined): void => {
      if (refusal === undefined) task.awaits = 'plc';
      else this.finish(task, host, refusal);
    };
    switch (command.name) {
      case 'ST':
        return awaitPlc(host.read(job, command.at, command.lists * PARAMETER_LIST_BYTES));
      case 'TX':
      case 'FO':
        return awaitPlc(host.read(job, command.at, command.length));
      case 'DC': {
        const buffer = this.receiver.copy();
        return awaitPlc(typeof buffer === 'string' ? buffer : host.write(job, command.at, buffer));
      }
      case 'RX':
        task.awaits = 'receive';
        this.receiver.begin(command);
        return this.drain(host.context.nowUs, host);
      case 'RS':
        this.receiver.reset(command.bothBuffers);
        return this.stepOn(task, host);
      case 'MD':
        this.state.receiver.mode = structuredClone(command.mode);
        return this.stepOn(task, host);
    }
  }

  private drain(atUs: number, host: Buep03eHost<Fault>): void {
    const end = this.receiver.drain(atUs);
    if (!end) return;
    const fault = end === 'complete' ? undefined : end;
    const [task] = this.state.tasks;
    host.frame('received', this.receiver.contents(), fault);
    if (fault) this.finish(task, host, fault);
    else this.stepOn(task, host);
  }

  private stepOn(task: Task, host: Buep03eHost<Fault>): void {
    const { chain } = task;
    if (!chain || chain.depth === chain.lists.length) return this.finish(task, host);
    task.awaits = 'turn';
    if (this.state.tasks.length > 1) return;
    const command = decodeBuep03eCommand(chain.lists[chain.depth++]);
    if (!command) return this.finish(task, host, 'parameter');
    if (command.name === 'ST') return this.finish(task, host, 'already-active');
    task.command = command;
    this.execute(task, host);
  }

  private finish(task: Task, host: Buep03eHost<Fault>, fault?: Buep03eFault | Fault): void {
    const { state } = this;
    const { depthMarker } = state.receiver.mode;
    state.tasks = state.tasks.filter((other) => other !== task);
    if (fault !== undefined && task.chain && depthMarker !== null) {
      host.mark(task.job, depthMarker, task.chain.depth);
    }
    host.end(task.job, fault);
    if (state.tasks[0]?.awaits === 'turn') this.stepOn(state.tasks[0], host);
  }
}

function parameterList(memory: readonly number[], position: number): number[] {
  const start = (position - 1) * PARAMETER_LIST_BYTES;
  return Array.from(
    { length: PARAMETER_LIST_BYTES / 2 },
    (_, word) => memory[start + 2 * word] | (memory[start + 2 * word + 1] << 8),
  );
}
