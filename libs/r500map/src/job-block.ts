import {
  areaOfFieldType,
  type BusModule,
  type Field,
  type Job,
  type JobResult,
  wordAscii,
} from '@plctwin/bosch-cl';
import type { MmsName, MmsType } from '@plctwin/protocols';
import type { MapConfig, MapConnection, MapObject } from './configurator/config';
import { isSameType } from './configurator/type-table';
import { JOB_ERROR } from './job-errors';
import { shapeOf } from './memory-image';

/** DW3 to DW9 of a job block (R500MAP manual, 9.3). */
const DW = {
  reference: 3,
  service: 4,
  index: 5,
  typeIndex: 6,
  fieldType: 7,
  fieldIndex: 8,
  offset: 9,
  physical: 7,
  detail: 8,
} as const;

/** 9.3.3.1 and 9.3.3.2. */
export const STATUS_BYTES = 20;
export const IDENTITY_BYTES = { vendor: 64, model: 16, revision: 16, all: 96 } as const;
const MAINTENANCE_REQUIRED = 3;

export type Order =
  | { readonly service: 'IN' | 'AB' | 'CO' | 'CA' }
  | {
      readonly service: 'RE' | 'WR';
      readonly variable: MmsName;
      readonly index: number;
      readonly typeIndex: number;
      readonly type: MmsType;
      readonly field: Field;
    }
  | { readonly service: 'IR'; readonly object: MapObject }
  | { readonly service: 'ST' | 'ID'; readonly field: Field }
  | { readonly service: 'SS' | 'US'; readonly physical: number; readonly detail: number };

type Rack = Pick<BusModule<unknown>, 'fault'>;

/** What a job asks for, or the error of its first faulty word. */
export function readJobBlock(
  job: Job,
  config: MapConfig,
  rack: Rack,
): (Order & { connection: MapConnection }) | JobResult {
  const connection = config.connections.find(
    ({ number, zs }) => number === job.words[DW.reference] && zs === job.zs,
  );
  if (!connection) return JOB_ERROR.invalidReference;
  const order = orderOf(job, connection, config, rack);
  return 'service' in order ? { ...order, connection } : order;
}

function orderOf(job: Job, connection: MapConnection, config: MapConfig, rack: Rack): Order | JobResult {
  const { words } = job;
  const service = wordAscii(words[DW.service]);
  const typeIndex = words[DW.typeIndex];
  const type = config.types.find(({ index }) => index === typeIndex)?.type;
  const isElsewhere = (entry: { connection?: number }): boolean =>
    (entry.connection ?? connection.number) !== connection.number;
  switch (service) {
    case 'IN':
    case 'AB':
    case 'CO':
    case 'CA':
      return { service };
    case 'RE':
    case 'WR': {
      const name = config.names.find(({ index }) => index === words[DW.index]);
      if (!name) return JOB_ERROR.invalidIndex;
      if (isElsewhere(name)) return JOB_ERROR.invalidScope;
      if (!type) return JOB_ERROR.invalidTypeIndex;
      const field = fieldOf(job, shapeOf(type), rack);
      return 'area' in field
        ? { service, variable: name.variable, index: name.index, typeIndex, type, field }
        : field;
    }
    case 'IR': {
      const object = config.objects.find(({ index }) => index === words[DW.index]);
      if (!object) return JOB_ERROR.invalidIndex;
      if (object.zs !== job.zs || isElsewhere(object)) return JOB_ERROR.invalidScope;
      return type && isSameType(type, object.type) ? { service, object } : JOB_ERROR.invalidTypeIndex;
    }
    case 'ST':
    case 'ID': {
      if (areaOfFieldType(words[DW.fieldType]) === 'M') return JOB_ERROR.invalidFieldType;
      const isStatus = service === 'ST';
      const field = fieldOf(
        job,
        { bytes: isStatus ? STATUS_BYTES : IDENTITY_BYTES.all, isWordAligned: isStatus },
        rack,
      );
      return 'area' in field ? { service, field } : field;
    }
    case 'SS':
    case 'US':
      if (words[DW.physical] > MAINTENANCE_REQUIRED) return JOB_ERROR.invalidService;
      return { service, physical: words[DW.physical], detail: words[DW.detail] };
    default:
      return JOB_ERROR.invalidService;
  }
}

function fieldOf(
  { words, zs }: Job,
  shape: { bytes: number; isWordAligned: boolean },
  rack: Rack,
): Field | JobResult {
  const area = areaOfFieldType(words[DW.fieldType]);
  if (!area) return JOB_ERROR.invalidFieldType;
  const field = { area, index: area === 'DM' ? words[DW.fieldIndex] : 0, offset: words[DW.offset] };
  const fault = rack.fault(zs, field, shape.bytes);
  if (fault === 'no-data-module' || fault === 'index-too-large') return JOB_ERROR.invalidFieldIndex;
  return fault || (shape.isWordAligned && field.offset % 2 === 1) ? JOB_ERROR.invalidFieldOffset : field;
}
