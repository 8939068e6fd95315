/**
 * The expressions of the indexes events_topics and events_faults. Their collations are not the primary key's, so a
 * partition is read through them even while it has no statistics.
 */

export const DEVICE = 'device COLLATE "C"';
/** A topic is an event's type, or `tag.<name>` for a tag. */
export const TOPIC = `(CASE WHEN type = 'tag' THEN 'tag.' || (data ->> 'name') ELSE type END) COLLATE "C"`;
export const TAG_TOPIC = 'tag.';

export function faultIn(cellSql: string): string {
  return `fault AND cell COLLATE "POSIX" = ${cellSql}`;
}
