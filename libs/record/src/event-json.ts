import { canonicalJson, type TwinEvent } from '@plctwin/kernel';

/** The same bytes whether the event comes from a device or from Postgres. */
export function eventJson({ cell, seq, t, device, type, data }: TwinEvent): string {
  return `{"cell":"${cell}","seq":${seq},"t":${t},"device":"${device}","type":"${type}","data":${canonicalJson(data)}}`;
}
