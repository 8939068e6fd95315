import {
  type AccessFault,
  areaOfFieldType,
  type Field,
  type Job,
  JOB_OK,
  jobFailure,
  type JobResult,
  TERMINATED,
  type Transfer,
  type TransferResult,
} from '@plctwin/bosch-cl';
import { FrameEvent, toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  type Buep03eFault,
  type Buep03eHost,
  Buep03eInterpreter,
  type Buep03eState,
  type FieldIdentifier,
} from '@plctwin/protocols';
import {
  type ChannelProtocol,
  isBlankIndex,
  LAST_JOB_DATA_MODULE,
  type ProtocolHost,
  type Ticket,
} from '../channel/protocol';

/** R500 manual, 8.8.4. */
const ERRORS = {
  parameter: jobFailure(0x03, 0x40, 0x01),
  'data-loss': jobFailure(0x03, 0x40, 0x02),
  'buffer-empty': jobFailure(0x05, 0x40, 0x03),
  'abort-character': jobFailure(0x10, 0x40, 0x04),
  'already-active': jobFailure(0x02, 0x40, 0x05),
  uart: jobFailure(0x05, 0x40, 0x06),
  'receive-active': jobFailure(0x09, 0x40, 0x07),
  format: jobFailure(0x03, 0x40, 0x08),
  separator: jobFailure(0x03, 0x40, 0x09),
  'too-many-variables': jobFailure(0x03, 0x40, 0x0a),
  'field-type': jobFailure(0x03, 0x30, 0x90),
  'field-index': jobFailure(0x03, 0x30, 0x92),
  alignment: jobFailure(0x03, 0x30, 0x93),
  'out-of-range': jobFailure(0x03, 0x30, 0x94),
  'index-too-large': jobFailure(0x03, 0x30, 0xd6),
  'no-data-module': jobFailure(0x03, 0x30, 0xd7),
  'data-module-too-small': jobFailure(0x03, 0x30, 0xd8),
  terminated: TERMINATED.active,
} satisfies Record<Buep03eFault, JobResult> & Record<string, JobResult>;
type Fault = keyof typeof ERRORS;

const FRAME_FAULTS: Partial<Record<Fault, string>> = {
  'abort-character': 'abort character',
  uart: 'garbled character, or UART buffer overrun',
};

/** BUEP03E on a channel: joins the interpreter to the memory of the ZS that gave each job. */
export class Buep03e implements ChannelProtocol {
  private readonly interpreter: Buep03eInterpreter<Fault>;

  constructor(
    private readonly state: Buep03eState,
    private readonly host: ProtocolHost,
  ) {
    this.interpreter = new Buep03eInterpreter(state, host.uart);
  }

  dueUs(): number {
    return this.interpreter.dueUs();
  }

  advance(context: Context): void {
    const { uart } = this.host;
    if (!this.host.isPartnerReady()) uart.hold(context);
    else if (uart.held) uart.resume(context);
    this.interpreter.advance(this.plc(context));
  }

  admits({ words }: Job): boolean {
    return this.interpreter.admits(words);
  }

  start({ id, words }: Job, context: Context): void {
    this.interpreter.start(id, words, this.plc(context));
  }

  abort({ id }: Job, context: Context): void {
    this.interpreter.terminate(id, 'terminated', this.plc(context));
  }

  accessed({ id }: Ticket, { data, fault }: TransferResult, context: Context): void {
    if (fault) this.interpreter.terminate(id, faultOf(fault), this.plc(context));
    else this.interpreter.accessed(id, data, this.plc(context));
  }

  reset(): void {
    this.interpreter.reset();
  }

  describe(): [string, string][] {
    const { tasks, receiver } = this.state;
    const { start, end, checks, abort } = receiver.mode;
    const commands = tasks.map(({ command, chain }) =>
      chain ? `${command.name} (${chain.depth} of a chain of ${chain.lists.length})` : command.name,
    );
    const characters = (codes: readonly number[]): string => toHex(codes) || 'none';
    return [
      ['commands', commands.join(', ') || 'none'],
      [
        'receive mode',
        `start ${characters(start)}, end ${characters(end)}, ${checks} BCC, abort ${characters(abort)}`,
      ],
      ['UART buffer', `${receiver.uart.length} characters${receiver.uartFault ? ', then a fault' : ''}`],
      ['receive buffer', `${receiver.written - receiver.read} characters not yet copied`],
    ];
  }

  private plc(context: Context): Buep03eHost<Fault> {
    const { host } = this;
    const zsOf = (job: number): number => host.rack.job(job)?.zs ?? 0;
    const access = (
      id: number,
      at: FieldIdentifier,
      transfer: (field: Field) => Transfer,
    ): Fault | undefined => {
      const field = fieldOf(at);
      if (typeof field === 'string') return field;
      host.access({ zs: zsOf(id), transfers: [transfer(field)] }, { role: 'job', id }, context);
      return undefined;
    };
    return {
      context,
      read: (job, at, read) => access(job, at, (field) => ({ field, read })),
      write: (job, at, write) => access(job, at, (field) => ({ field, write })),
      mark: (job, offset, value) =>
        host.rack.store(zsOf(job), { area: 'M', index: 0, offset }, [value], context),
      end: (job, fault) => host.finish(job, fault ? ERRORS[fault] : JOB_OK, context),
      frame: (direction, bytes, fault) =>
        context.emit(FrameEvent, {
          ...(fault && { code: ERRORS[fault].error, detail: FRAME_FAULTS[fault] }),
          direction,
          hex: toHex(bytes),
          outcome: fault ? 'failed' : 'ok',
          port: host.uart.port,
          protocol: 'BUEP03E',
        }),
    };
  }
}

/** R500 manual, 8.3: no markers, and even addresses only. */
function fieldOf({ type, index, offset }: FieldIdentifier): Field | Fault {
  const area = areaOfFieldType(type);
  if (area === undefined || area === 'M') return 'field-type';
  if (area === 'DM' && index > LAST_JOB_DATA_MODULE) return 'index-too-large';
  if (area !== 'DM' && !isBlankIndex(index)) return 'field-index';
  return offset % 2 === 0 ? { area, index: area === 'DM' ? index : 0, offset } : 'alignment';
}

/** An access without coordination can fail only by its address. */
function faultOf(fault: AccessFault): Fault {
  return fault === 'no-data-module' || fault === 'data-module-too-small' ? fault : 'out-of-range';
}
