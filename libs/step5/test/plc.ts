import { problemsOf, TestTwin } from '@test/twin';

/** In these tests a | stands for a line end, so that a rung fits on a line. */
export const listing = (program) => program.replace(/\s*\|\s*/g, '\n');

export function plantFiles(program, options = {}) {
  const plc = { type: 's5-95u', program: 'p.awl', ...options };
  return {
    'plant.yaml': JSON.stringify({ plant: 'p', devices: { plc } }),
    'p.awl': typeof program === 'string' ? listing(program) : program,
  };
}

export const problemsIn = (program, options = {}) => problemsOf(plantFiles(program, options));

/** One CPU with a scan of 10 ms. */
export class Plc {
  readonly twin: TestTwin;

  constructor(program, options = {}, files = {}) {
    this.twin = new TestTwin({ ...plantFiles(program, { mnemonics: 'english', ...options }), ...files });
  }

  set(set) {
    this.twin.now('plc', { set });
    return this;
  }

  switch(position) {
    this.twin.now('plc', { switch: position });
    return this;
  }

  scan(count = 1) {
    return this.wait(count * 10_000);
  }

  wait(time) {
    this.twin.runFor(time);
    return this;
  }

  read(operand) {
    return this.twin.read('plc', operand);
  }

  expect(values) {
    expect(Object.fromEntries(Object.keys(values).map((name) => [name, this.read(name)]))).toEqual(values);
    return this;
  }

  get modes() {
    return this.twin.data('plc.mode');
  }

  /** Each value that a tag took, after the millisecond at which it did. */
  history(tag) {
    const events = this.twin.events('tag').filter(({ data }) => data.name === tag);
    return events.map(({ t, data }) => `${t / 1000}:${data.value}`).join(' ');
  }
}

/** Runs these statements once as OB 1, which must not stop the CPU. */
export function afterScan(statements, given?, otherBlocks = '') {
  const plc = new Plc(`OB 1 | ${statements} | BE | ${otherBlocks}`);
  if (given) plc.set(given);
  expect(plc.scan().modes).toEqual([{ mode: 'RUN', reason: 'power on' }]);
  return plc;
}

/** Q 0.0 after a scan, for each of the changes of IB 0. */
export function responseTo(rung, changes, untilMs, otherBlocks = '') {
  const plc = new Plc(`OB 1 | ${rung} | BE | ${otherBlocks}`, { tags: { q: 'Q 0.0' } });
  for (const [ms, byte] of Object.entries(changes)) plc.twin.at(+ms * 1000, 'plc', { set: { 'IB 0': byte } });
  return plc.wait(untilMs * 1000).history('q');
}
