import { Interpreter, Stop } from './interpreter';

const SCAN_MS = 10;

/** The firmware around the reference interpreter, stepped through every millisecond. It returns the events as lines. */
export function referenceEvents({ blocks, tags, inputs }, dataWords, untilMs, seen: Set<string>) {
  const dataBlocks = new Map(
    Object.entries<number>(dataWords).map(([db, words]) => [+db, new Uint8Array(2 * words)]),
  );
  const cpu = new Interpreter(blocks, dataBlocks, seen);
  const events = ['0 RUN'];
  const reported = new Map();
  let restartOb: string | undefined = 'OB 22' in blocks ? 'OB 22' : 'OB 21';
  let scanMs = 0;
  let ob13 = { dueMs: Infinity, intervalMs: 0, pending: false };

  function valueOf(tag) {
    const [, db, kind, index, isStatus] = /^(?:DB(\d)\.)?([A-Z]+) ?(\d+)(\.Q)?$/.exec(tag)!;
    if (isStatus) return +cpu.timers[+index].status;
    return db && !dataBlocks.has(+db) ? reported.get(tag) : cpu.get(kind, +index, dataBlocks.get(+db));
  }

  function publish() {
    for (const tag of tags) {
      if (valueOf(tag) !== reported.get(tag)) events.push(`${cpu.nowMs} ${tag} = ${valueOf(tag)}`);
      reported.set(tag, valueOf(tag));
    }
  }

  function stop(cause?: Stop) {
    events.push(
      [cpu.nowMs, 'STOP', ...(cause ? [cause.fault, cause.block, ...cause.accumulators] : [])].join(' '),
    );
    scanMs = Infinity;
    ob13 = { dueMs: Infinity, intervalMs: 0, pending: false };
    cpu.stopRequest = undefined;
    for (const timer of cpu.timers) timer.endMs = undefined;
    for (let byte = 0; byte < 128; byte++) cpu.put('QB', byte, 0);
    publish();
  }

  function run(name, whenDone?) {
    cpu.runOrganisationBlock(name);
    whenDone?.();
    if (cpu.stopRequest) throw cpu.stopRequest;
  }

  function interrupt() {
    if (ob13.pending && cpu.interruptsEnabled) {
      ob13.pending = false;
      run('OB 13');
    }
    const intervalMs = 10 * cpu.get('RS', 97);
    if (intervalMs !== ob13.intervalMs)
      Object.assign(ob13, { intervalMs, dueMs: cpu.nowMs + (intervalMs || Infinity) });
  }

  function scan() {
    scanMs += SCAN_MS;
    const name = restartOb;
    restartOb = undefined;
    if (name) for (let byte = 0; byte < 128; byte++) cpu.put('IB', byte, 0);
    if (name) run(name);
    for (let byte = 0; byte < 4; byte++) cpu.put('IB', byte, cpu.terminals[byte]);
    run('OB 1', publish);
    interrupt();
  }

  function take({ position, byte, value }) {
    if (position === 'stop' && scanMs !== Infinity) stop();
    if (position === 'run' && scanMs === Infinity) {
      cpu.restart();
      [restartOb, scanMs] = ['OB 21', cpu.nowMs];
      events.push(`${cpu.nowMs} RUN`);
    }
    if (position === undefined) cpu.put('IB', byte, (cpu.terminals[byte] = value));
  }

  cpu.restart();
  for (; cpu.nowMs < untilMs; cpu.nowMs++) {
    for (const timer of cpu.timers) timer.tick(cpu.nowMs);
    for (const input of inputs) if (input.ms === cpu.nowMs) take(input);
    try {
      if (ob13.dueMs === cpu.nowMs) {
        Object.assign(ob13, { dueMs: cpu.nowMs + ob13.intervalMs, pending: true });
        interrupt();
      }
      if (scanMs === cpu.nowMs) scan();
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      stop(error);
    }
  }
  return events;
}
