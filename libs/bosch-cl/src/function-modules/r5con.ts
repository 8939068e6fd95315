import { JOB_OK, type JobResult } from '../bus/system-bus';
import { type Call, type FunctionModule, interfaceNumbered } from './call';
import { ABORT_BIT, CONFIRMATION, WILDCARD } from './codes';
import { type Interface, type JobEntry, jobPlace, statusOf } from './job-table';

/** R500 manual, 6. A result is given once: fetching it frees the job number. */
export const r5con: FunctionModule = ([address, wanted], call) => {
  const [number, { status, error }] = confirm(address, wanted, call);
  return [number, status, error];
};

function confirm(address: number, wanted: number, call: Call): [number, JobResult] {
  const target = interfaceNumbered(address >> 8, call.table);
  if (typeof target === 'string') return [wanted, CONFIRMATION[target]];
  if (wanted >= ABORT_BIT && wanted < WILDCARD.allEnded) return [wanted, CONFIRMATION.badNumber];
  const { card, state } = target;
  const isWildcard = wanted >= WILDCARD.allEnded;
  const jobs = state.jobs
    .filter(({ channel, number }) => channel === (address & 0xff) && (isWildcard || number === wanted))
    .sort((a, b) => b.number - a.number);
  for (const job of jobs) call.memory.recorder?.read(jobPlace(card, job.number), statusOf(job, card).status);
  const ended = jobs.filter(({ result }) => result);

  if (ended.length === 0) {
    const noJob = card.kind === 'R500MAP' ? CONFIRMATION.noMapJob : CONFIRMATION.noJob;
    const pending = jobs.length > 0 ? statusOf(jobs[0], card) : noJob;
    return [
      isWildcard ? WILDCARD.highestEnded : wanted,
      state.condition === 'dead' ? CONFIRMATION.moduleFault : pending,
    ];
  }
  if (wanted !== WILDCARD.allEnded) return acknowledge(ended[0], target, call);
  const isFaulty = (job: JobEntry): boolean => statusOf(job, card).status > 0xff;
  for (const job of ended) if (!isFaulty(job)) acknowledge(job, target, call);
  const faulty = ended.find(isFaulty);
  return faulty ? acknowledge(faulty, target, call) : [WILDCARD.allEnded, JOB_OK];
}

function acknowledge(job: JobEntry, { card, state }: Interface, call: Call): [number, JobResult] {
  state.jobs.splice(state.jobs.indexOf(job), 1);
  call.hadEffect();
  return [job.number, statusOf(job, card)];
}
