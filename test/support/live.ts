import { execFileSync } from 'node:child_process';
import { type Files, Workspace } from '../../bench/live-twin';

export * from '../../bench/light-cells';
export * from '../../bench/live-twin';

/** A workspace that is closed after the tests of this file or block. */
export function useWorkspace(files: Files = {}, environment = {}) {
  const workspace = new Workspace(files, environment);
  afterAll(() => workspace.close());
  return workspace;
}

/** A live run prints its cells in no fixed order. */
export function byCell(events) {
  return events.toSorted((a, b) => a.cell.localeCompare(b.cell) || a.seq - b.seq);
}

export function isRunning(pid: number) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).startsWith('Z');
  } catch {
    return false;
  }
}

/** Stops a process and its children, as a stalled machine would, and returns what lets them go on. */
export function freeze(pid: number) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' }).trim().split('\n');
  const family = rows.map((row) => row.trim().split(/\s+/).map(Number)).filter((ids) => ids.includes(pid));
  const signal = (name) => family.forEach(([member]) => signalIfRunning(member, name));
  signal('SIGSTOP');
  return () => signal('SIGCONT');
}

export function signalIfRunning(pid: number, signal: NodeJS.Signals) {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}
