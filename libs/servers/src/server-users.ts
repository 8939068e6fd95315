import { type ChildProcess, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** Waits on a pipe from the starter, then for the other users, and ends the server. A line on the pipe calls it off. */
const WATCHER = `
  server=$0 users=$1 starter=$2
  in_use() {
    for user in "$users"/*; do
      name=\${user##*/}
      kill -0 "\${name%.*}" && return 0
    done
    return 1
  }
  read line && exit
  rmdir "$starter"
  while in_use; do
    sleep 1
    kill -0 "$server" || exit
  done
  kill -INT "$server"
  kill -CONT "$server"`;

/**
 * The processes that share a server, each listed in a folder by its pid. However they end, the server does not go
 * before the last of them, and does not stay after it.
 */
export class ServerUsers {
  private entry: string | undefined;
  private watcher: ChildProcess | undefined;

  constructor(private readonly folder: string) {}

  /** Lists this process, once, and strikes off those that died: their pids may be given out again. */
  enter(): string {
    mkdirSync(this.folder, { recursive: true });
    for (const name of readdirSync(this.folder)) {
      if (!isAlive(parseInt(name))) rmSync(join(this.folder, name), { recursive: true, force: true });
    }
    return (this.entry ??= mkdtempSync(join(this.folder, `${process.pid}.`)));
  }

  /** Takes charge of a server that this process has started. */
  watch(server: ChildProcess): void {
    const watcher = spawn('/bin/sh', ['-c', WATCHER, String(server.pid), this.folder, this.enter()], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    watcher.stdin.on('error', () => undefined);
    server.once('exit', () => watcher.stdin.writableEnded || watcher.stdin.end('\n'));
    this.watcher = watcher;
  }

  leave(): void {
    if (this.entry) rmSync(this.entry, { recursive: true, force: true });
    this.watcher?.stdin?.end();
    this.watcher?.unref();
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
