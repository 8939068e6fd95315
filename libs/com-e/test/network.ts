import { jobPlc, jobResult, startJob } from '@test/bosch-jobs';
import { TestTwin } from '@test/twin';

export const CLIENT_IP = '142.2.26.129';
export const SERVER_IP = '142.2.26.136';

/**
 * `client` runs jobs through `client-eth`, `server` has no program, and `pc` is a third station. The options are
 * further YAML for each entry. It has run until the modules are ready.
 */
export function network({
  client = `ip: ${CLIENT_IP}`,
  server = '',
  lan = '',
  devices = '',
  links = '',
  ends = '',
  files = {},
} = {}) {
  const plc = jobPlc({ lines: [5], dataModules: { 11: 512, 14: 8 } });
  const plant = `
plant: net
devices:
  client: ${plc.entry}
  client-eth: { type: com-e, plc: client, module: 5, ${client} }
  server: { type: cl400, dataModules: { 12: 512, 13: 8, 300: 8 } }
  server-eth: { type: com-e, plc: server, module: 6, ip: ${SERVER_IP}, ${server} }
  pc: { type: pc, ip: 142.2.1.50, server: ${SERVER_IP} }
  ${devices}
links:
  lan: { type: ethernet, ends: [client-eth, server-eth, pc, ${ends}], ${lan} }
  ${links}`;
  return new TestTwin({ 'plant.yaml': plant, ...plc.files, ...files }).runUntil('300ms');
}

const READ_A_WORD = {
  channel: 1,
  number: 0x20,
  type: 0x4501,
  codes: 0x4444,
  ownDm: 11,
  ownBlock: 0xf0,
  ownOffset: 0,
  dm: 12,
  block: 0xf0,
  offset: 0,
  count: 1,
  coordination: 0xffff,
  ip: SERVER_IP,
};
export type Job = Partial<typeof READ_A_WORD>;

/** PW2 to PW15. */
export function jobWords(job: Job = {}) {
  const { ip, ...words } = { ...READ_A_WORD, ...job };
  const [a, b, c, d] = ip.split('.').map(Number);
  return [...Object.values(words), (b << 8) | a, (d << 8) | c];
}

export function start(twin, job: Job = {}, block = 0) {
  startJob(twin, 'client', jobWords(job), block);
  return twin;
}

/** What R5CON gives for the job, as a row of the catalogue: reaction, class and code. */
export function run(twin, job: Job = {}, time = '200ms') {
  start(twin, job).runFor(time);
  return lastResult(twin);
}

export function lastResult(twin) {
  const { status, error } = jobResult(twin, 'client');
  const row = [status & 0xff, error >> 8, error & 0xff].map((byte) =>
    byte.toString(16).toUpperCase().padStart(2, '0'),
  );
  return status >> 8 === (error === 0 ? 0 : 3) ? row.join(' ') : `status ${status >> 8}`;
}

export const OK = '00 00 00';

/** Has the PC do a step, and gives its result and data. */
export function ask(twin, step, time = '100ms') {
  twin.now('pc', step).runFor(time);
  return [twin.read('pc', 'result'), twin.read('pc', 'hex')];
}

export function frames(twin, pattern = /./) {
  return twin.events('ethernet.frame').filter(({ data }) => pattern.test(data.detail));
}

export function traffic(twin, pattern = /./) {
  return frames(twin, pattern).map(({ data }) => `${data.station}: ${data.detail}`);
}
