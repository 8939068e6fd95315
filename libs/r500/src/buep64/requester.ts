import {
  type Field,
  FIELD_TYPE,
  type Job,
  JOB_OK,
  type JobResult,
  type TransferResult,
} from '@plctwin/bosch-cl';
import { type Context, NEVER } from '@plctwin/kernel';
import {
  RK512_COMMAND,
  RK512_DATA_MODULE,
  type Rk512FollowOn,
  type Rk512Reaction,
  type Rk512Request,
} from '@plctwin/protocols';
import { LAST_JOB_DATA_MODULE, type ProtocolHost, reducedLength } from '../channel/protocol';
import { BUEP64_ERRORS, reactionError } from './errors';
import { MAX_JOB_WORDS, portionBytes, responseDelayUs, swapBytes } from './transfer';

const WORD_OPERAND = 0x01;
const BOTH_DATA_MODULES = (FIELD_TYPE.DM << 8) | FIELD_TYPE.DM;
const LAST_WORD = 255;

interface Order {
  readonly zs: number;
  readonly field: Field;
  readonly header: Omit<Rk512Request, 'data'>;
}

interface Exchange extends Order {
  /** Null once the job has been given up. Its reaction is still awaited, lest the next job take it for its own. */
  job: number | null;
  phase: 'reading' | 'ready' | 'sending' | 'waiting';
  /** In the order of the line: all that is to be sent, or what has been fetched so far. */
  data: number[];
  bytesDone: number;
  deadlineUs: number;
}

export interface Buep64RequesterState {
  exchange: Exchange | null;
}

/** The RST: carries out this PLC's SEND and FETCH jobs, one at a time (R500 manual, 9.4, 9.5 and 9.11). */
export class Buep64Requester {
  constructor(
    private readonly state: Buep64RequesterState,
    private readonly host: ProtocolHost,
  ) {}

  get deadlineUs(): number {
    return this.state.exchange?.deadlineUs ?? NEVER;
  }

  get awaitsReaction(): boolean {
    return this.state.exchange?.phase === 'waiting';
  }

  start({ id, words }: Job, context: Context): void {
    const { host } = this;
    const order = this.orderOf(words);
    if (typeof order === 'string') return host.finish(id, BUEP64_ERRORS[order], context);
    if (!host.isPartnerReady()) return host.finish(id, BUEP64_ERRORS.timeout, context);
    const { zs, field, header } = order;
    const phase = header.command === RK512_COMMAND.send ? 'reading' : 'ready';
    this.state.exchange = { ...order, job: id, phase, data: [], bytesDone: 0, deadlineUs: NEVER };
    if (phase === 'reading') {
      host.access({ zs, transfers: [{ field, read: 2 * header.words }] }, { role: 'job', id }, context);
    }
  }

  accessed(job: number, { data, fault }: TransferResult, context: Context): void {
    const { exchange } = this.state;
    if (exchange?.job !== job) return;
    if (fault) return this.finish(BUEP64_ERRORS['no-data-module'], context);
    exchange.data = swapBytes(data);
    exchange.phase = 'ready';
  }

  takeTelegram(): Rk512Request | Rk512FollowOn | undefined {
    const { exchange } = this.state;
    if (exchange?.phase !== 'ready') return undefined;
    exchange.phase = 'sending';
    const { header, bytesDone } = exchange;
    const data = exchange.data.slice(bytesDone, bytesDone + portionBytes(header.words, bytesDone));
    return bytesDone === 0
      ? { ...header, data }
      : { kind: 'follow-on', command: header.command, area: header.area, data };
  }

  /** The telegram did not go out, and is to be taken again. */
  withdrawn(): void {
    const { exchange } = this.state;
    if (exchange?.job === null) this.state.exchange = null;
    else if (exchange) exchange.phase = 'ready';
  }

  sent(ok: boolean, context: Context): void {
    const { exchange } = this.state;
    if (!exchange) return;
    if (!ok) return this.finish(BUEP64_ERRORS.attempts, context);
    exchange.phase = 'waiting';
    exchange.deadlineUs = context.nowUs + responseDelayUs(this.host.options.serial.baud);
  }

  answered({ fault, data }: Rk512Reaction, context: Context): void {
    const { exchange } = this.state;
    if (exchange?.phase !== 'waiting') return;
    if (fault !== 0 || exchange.job === null) return this.finish(reactionError(fault), context);
    const { header, zs, field } = exchange;
    const isFetch = header.command === RK512_COMMAND.fetch;
    const portion = portionBytes(header.words, exchange.bytesDone);
    if (data.length > (isFetch ? portion : 0) || data.length % 2 !== 0) {
      return this.finish(BUEP64_ERRORS.unintelligible, context);
    }
    exchange.data.push(...data);
    exchange.bytesDone += isFetch ? data.length : portion;
    exchange.phase = 'ready';
    exchange.deadlineUs = NEVER;
    const isWhole = exchange.bytesDone === 2 * header.words;
    if (!isWhole && !(isFetch && data.length < portion)) return;
    if (isFetch && exchange.bytesDone > 0) this.host.rack.store(zs, field, swapBytes(exchange.data), context);
    this.finish(isWhole ? JOB_OK : reducedLength(exchange.bytesDone / 2), context);
  }

  /** Ends the job at once, but sees a telegram through that the partner may have. */
  abandon(result: JobResult, context: Context): void {
    const { exchange } = this.state;
    if (exchange?.phase !== 'sending' && exchange?.phase !== 'waiting') return this.finish(result, context);
    if (exchange.job !== null) this.host.finish(exchange.job, result, context);
    exchange.job = null;
  }

  finish(result: JobResult, context: Context): void {
    const job = this.state.exchange?.job ?? null;
    this.state.exchange = null;
    if (job !== null) this.host.finish(job, result, context);
  }

  private orderOf(words: readonly number[]): Order | keyof typeof BUEP64_ERRORS {
    const [type, areas, ownModule, block, ownWord, dataModule, , firstWord, count, coordination] =
      words.slice(3);
    const command = type >> 8;
    const station = this.host.rack.stationAtBlock(block);
    if (command !== RK512_COMMAND.send && command !== RK512_COMMAND.fetch) return 'command-type';
    if (areas !== BOTH_DATA_MODULES) return 'command-type';
    if ((type & 0xff) !== WORD_OPERAND) return 'operand-type';
    if (!station) return 'block-address';
    if (ownModule > LAST_JOB_DATA_MODULE) return 'own-module-number';
    if (ownWord > LAST_WORD) return 'own-word';
    if (dataModule > LAST_JOB_DATA_MODULE) return 'partner-module-number';
    if (firstWord > LAST_WORD) return 'partner-word';
    if (count === 0 || count > MAX_JOB_WORDS) return 'volume';
    const field = { area: 'DM', index: ownModule, offset: 2 * ownWord } as const;
    const fault = this.host.rack.fault(station.zs, field, 2 * count);
    if (fault) return fault === 'no-data-module' ? fault : 'data-module-too-small';
    const area = RK512_DATA_MODULE;
    const header = {
      kind: 'request',
      command,
      area,
      dataModule,
      firstWord,
      words: count,
      coordination,
    } as const;
    return { zs: station.zs, field, header };
  }
}
