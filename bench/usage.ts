import { readFileSync } from 'node:fs';
import type { LiveTwin } from './live-twin';

/** What a live twin costs, read from Linux's /proc. */

const TICKS_PER_SECOND = 100;

function proc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    // A Postgres backend may end between two reads.
    return '';
  }
}

function megabytes(pid: number, field: 'Rss' | 'Pss'): number {
  return Number(new RegExp(`^${field}: +(\\d+)`, 'm').exec(proc(pid, 'smaps_rollup'))?.[1] ?? 0) / 1024;
}

/** `up`, the services, NATS, and Postgres with its backends. */
function processesOf(twin: LiveTwin): number[] {
  const { postgres } = twin.ready.pids;
  const backends = proc(postgres, `task/${postgres}/children`).split(' ').filter(Boolean).map(Number);
  return [twin.child.pid as number, ...Object.values(twin.ready.pids), ...backends];
}

export function residentMb(pid: number): number {
  return megabytes(pid, 'Rss');
}

/** Pages that processes share count once. */
export function totalMb(twin: LiveTwin): number {
  return processesOf(twin).reduce((sum, pid) => sum + megabytes(pid, 'Pss'), 0);
}

export function cpuSeconds(twin: LiveTwin): number {
  // User and system time, of the process and of its children that have ended.
  const ticks = processesOf(twin).flatMap(
    (pid) => proc(pid, 'stat').split(') ')[1]?.split(' ').slice(11, 15) ?? [],
  );
  return ticks.reduce((sum, count) => sum + Number(count), 0) / TICKS_PER_SECOND;
}
