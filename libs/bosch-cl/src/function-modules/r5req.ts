import { JobRefusedEvent, JobRequestEvent } from '../bus/events';
import { JOB_CHANNELS, JOB_WORDS } from '../bus/system-bus';
import { MAX_ZS } from '../bus/system-table';
import { type Field, formatField } from '../memory/field';
import { type Call, dataArea, type FunctionModule, interfaceNumbered } from './call';
import { ABORT_BIT, type Refusal, REFUSALS, REQUEST_RESULT } from './codes';
import { type Interface, type JobEntry, jobPlace, statusOf } from './job-table';

const JOB_BYTES = 2 * JOB_WORDS;

/** R500 manual, 5. P4 tells of faults in the call; a fault in one job shows in P5 and in that job's first word. */
export const r5req: FunctionModule = (inputs, call) => {
  const jobBits = inputs[3];
  if (jobBits === 0) return [REQUEST_RESULT.noJobBit, 0];
  const blocks = 32 - Math.clz32(jobBits);
  const area = dataArea(inputs, blocks * JOB_BYTES, call.memory);
  if (typeof area === 'string') return [REQUEST_RESULT[area], jobBits];
  let refusedBits = 0;
  for (let block = 0; block < blocks; block++) {
    const isChosen = (jobBits >> block) & 1;
    if (isChosen && !issue({ ...area, offset: area.offset + block * JOB_BYTES }, call))
      refusedBits |= 1 << block;
  }
  return [REQUEST_RESULT.ok, refusedBits];
};

function issue(block: Field, call: Call): boolean {
  const { memory } = call;
  const address = memory.layout.addressOf(block);
  const words = [0, ...memory.readWords(address + 2, JOB_WORDS - 1)];
  const refusal = handOver(words, call);
  const result = refusal
    ? REFUSALS[refusal].code + ('perModule' in REFUSALS[refusal] ? words[1] >> 8 : 0)
    : 0;
  if (refusal && result !== memory.peek(address, 16)) {
    call.emit(JobRefusedEvent, { block: formatField(block), number: words[2], result });
    call.hadEffect();
  }
  memory.writeWord(address, result);
  return refusal === undefined;
}

function handOver(words: number[], call: Call): Refusal | undefined {
  const { table, zs } = call;
  const target = interfaceNumbered(words[1] >> 8, table);
  if (target === 'notInitialised' && table.state.lines === null) {
    // Only the COM-E's edition of the function modules has a code of its own for this.
    if (table.interfaces.some(({ card }) => card.kind === 'COM-E')) return 'initNotCalled';
  }
  if (typeof target === 'string') return target;
  const { card, state } = target;
  const [channel, number] = [words[1] & 0xff, words[2] & ~ABORT_BIT];
  if (state.condition === 'dead') return 'moduleFault';
  if (channel >= card.channels.length) return card.kind === 'R500MAP' ? 'badParameter' : 'badChannel';
  if (!card.channels[channel]) return 'noProtocol';

  const earlier = state.jobs.find((job) => job.number === number);
  const request = { channel, module: card.name, number, words };
  if (words[2] & ABORT_BIT) {
    if (earlier?.channel !== channel) return 'badNumber';
    if (earlier.result) return 'cannotAbort';
    call.emit(JobRequestEvent, { abort: true, ...request });
    call.send(card.name, { kind: 'abort', id: earlier.id });
  } else {
    if (earlier) return stillThere(earlier, target);
    const slot = freeSlot(number, target);
    if (slot === undefined) return 'noFreeChannel';
    if (state.condition === 'queue-full') return 'queueFull';
    const job = {
      id: table.state.jobsIssued++ * MAX_ZS + zs,
      number,
      channel,
      slot,
      started: false,
      result: null,
    };
    state.jobs.push(job);
    call.memory.recorder?.write(jobPlace(card, number), statusOf(job, card).status, 0);
    call.emit(JobRequestEvent, request);
    call.send(card.name, { kind: 'job', zs, id: job.id, words });
  }
  call.hadEffect();
  return undefined;
}

/** The R500MAP has one code for all three cases (its manual, 9.3). */
function stillThere({ started, result }: JobEntry, { card }: Interface): Refusal {
  if (card.kind === 'R500MAP') return 'processing';
  return result ? 'unconfirmed' : started ? 'processing' : 'queued';
}

/**
 * The numbers 0 to 15 have a job channel each, and a larger one takes the first that is free (R500 manual, 5.3.1).
 * On an R500MAP every number does (its manual, 9.3).
 */
function freeSlot(number: number, { card, state }: Interface): number | undefined {
  const isFree = (slot: number): boolean => !state.jobs.some((job) => job.slot === slot);
  if (number < JOB_CHANNELS && card.kind !== 'R500MAP') return isFree(number) ? number : undefined;
  for (let slot = 0; slot < JOB_CHANNELS; slot++) if (isFree(slot)) return slot;
  return undefined;
}
