import { canonical, type TwinEvent } from '@plctwin/kernel';
import { calendarTime } from '@plctwin/record';
import { headers, type MsgHdrs } from 'nats';

/** What an MES sees on NATS: plain JSON with CloudEvents headers, in the binary mode of the NATS binding. */

export const LIVE_PREFIX = 'twin';
/** A stored run that is played again. */
export const REPLAY_PREFIX = 'replay';
export const STREAM = 'TWIN';

export interface Publication {
  /** The first token of every subject. */
  readonly prefix: string;
  readonly plant: string;
  readonly run: string;
  readonly startMs: number;
}

export interface MesMessage {
  readonly subject: string;
  readonly id: string;
  readonly headers: MsgHdrs;
  readonly payload: Buffer;
}

/** A tag's subject ends in its name, so that JetStream keeps a last value for each. Any part may be `*`. */
export function eventSubject(
  prefix: string,
  plant: string,
  device: string,
  type: string,
  tag: string,
): string {
  return `${prefix}.${plant}.${device}.${type}${type === 'tag' ? `.${tag}` : ''}`;
}

export function eventMessage(
  publication: Publication,
  { cell, seq, t, device, type, data }: TwinEvent,
): MesMessage {
  const { prefix, plant, run, startMs } = publication;
  const subject = eventSubject(prefix, plant, device, type, String(data.name));
  const body = { cell, seq, t, device, type, data: canonical(data), run, time: calendarTime(startMs, t) };
  const marked = prefix === LIVE_PREFIX ? body : { ...body, replay: true };
  return mesMessage(publication, subject, `${run}/${cell}/${seq}`, device, marked);
}

export function mesMessage(
  { prefix, plant }: Publication,
  subject: string,
  id: string,
  source: string,
  body: { type: string; time: string },
): MesMessage {
  const cloudEvent = headers();
  cloudEvent.set('ce-specversion', '1.0');
  cloudEvent.set('ce-id', id);
  cloudEvent.set('ce-source', `/${prefix}/${plant}/${source}`);
  cloudEvent.set('ce-type', `plctwin.${body.type}`);
  cloudEvent.set('ce-time', body.time);
  cloudEvent.set('content-type', 'application/json');
  return { subject, id, headers: cloudEvent, payload: Buffer.from(JSON.stringify(body)) };
}
