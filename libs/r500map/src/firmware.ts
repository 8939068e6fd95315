import { asciiWord, type BusModule, JOB_OK, type JobResult } from '@plctwin/bosch-cl';
import { hexNumber } from '@plctwin/device-kit';
import { type Context, MS } from '@plctwin/kernel';
import { describeMmsType, type MmsName, type MmsStatus } from '@plctwin/protocols';
import type { MapConfig, MapObject } from './configurator/config';
import type { ProtocolMonitor } from './monitor';
import type { AccessTag, Association, MapState, Statistics } from './state';

/** The services that R5IND reports (R500MAP manual, 11.3). */
type Indication = 'IN' | 'AB' | 'RJ' | 'CO' | 'CA' | 'EX' | 'RE' | 'WR' | 'GV' | 'ST' | 'ID' | 'US';

/** A job segment of the display stays lit for this long, so that a stream of jobs is one change and not thousands. */
const AFTERGLOW_US = 100 * MS;
/** 9.3.3.1. */
const ZS_MODE = { stop: 10, run: 11 } as const;
const LOCAL_DETAIL_BYTES = 16;
const STATE_CHANGES_ALLOWED = 0;

/** What the parts of the module share while it handles one message, input or wake-up, and their way to the PLC. */
export class Firmware {
  constructor(
    readonly config: MapConfig,
    readonly state: MapState,
    readonly bus: BusModule<AccessTag>,
    readonly monitor: ProtocolMonitor,
    readonly context: Context,
  ) {}

  get nowUs(): number {
    return this.context.nowUs;
  }

  associationOn(connection: number): Association | undefined {
    return this.state.associations.find((association) => association.connection === connection);
  }

  finish(id: number | null, result: JobResult = JOB_OK): void {
    const job = id === null ? undefined : this.bus.job(id);
    if (!job) return;
    this.bus.finish(job.id, result, this.context);
    this.state.centralisedUntilUs = this.nowUs + AFTERGLOW_US;
    const [connection, failed] = [job.words[3], result.status !== JOB_OK.status];
    if (this.config.connections.some(({ number }) => number === connection)) {
      this.count(connection, failed ? 'negative' : 'positive');
    }
    const outcome = failed ? `error ${hexNumber(result.error, 4)}` : 'done';
    this.monitor.trace(
      this.context,
      failed,
      () => `CR ${connection} job ${job.number} of ZS ${job.zs}: ${outcome}`,
    );
  }

  /** A message for R5IND; `words` start at DW2. */
  indicate({ connection, terms }: Association, service: Indication, ...words: number[]): void {
    if (connection === null) return;
    this.bus.indicate(
      terms.zs,
      [connection, asciiWord(service), ...words.map((word) => word & 0xffff)],
      this.context,
    );
  }

  /** The monitor's additional information (6.3.1). */
  traceVariable(
    { connection }: Association,
    { name, scope }: MmsName,
    { index, typeIndex, type }: Pick<MapObject, 'index' | 'typeIndex' | 'type'>,
  ): void {
    if (!this.monitor.showsObjects) return;
    const text = `CR ${connection}    ${name}: index ${index}, type ${typeIndex} (${describeMmsType(type)}), ${scope} scope`;
    this.monitor.report(this.context, text);
  }

  countPeripheralJob({ connection }: Association): void {
    this.state.peripheralUntilUs = this.nowUs + AFTERGLOW_US;
    this.count(connection, 'peripheral');
  }

  count(connection: number | null, what: keyof Statistics): void {
    if (connection === null) return;
    this.state.statistics[connection] ??= {
      positive: 0,
      negative: 0,
      peripheral: 0,
      initiates: 0,
      aborts: 0,
    };
    this.state.statistics[connection][what]++;
  }

  statusOf(zs: number): MmsStatus {
    const { physical, detail } = this.state.statuses[zs];
    const bytes = Buffer.alloc(LOCAL_DETAIL_BYTES);
    bytes.writeUInt16LE(detail);
    bytes[2] = this.bus.station(zs)?.run ? ZS_MODE.run : ZS_MODE.stop;
    return { logical: STATE_CHANGES_ALLOWED, physical, detail: bytes.toString('hex') };
  }
}
