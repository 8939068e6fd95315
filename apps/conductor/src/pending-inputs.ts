import type { InputReply, LiveInput } from '@plctwin/bus';
import { canonicalJson, INPUT, type TwinEvent } from '@plctwin/kernel';
import type { Receipt } from '@plctwin/record';
import type { Epoch } from './epoch';
import type { Lanes } from './lanes';

const MAX_PENDING = 2000;
const ENDED = { error: 'the run has ended' };

interface Pending {
  readonly input: LiveInput;
  readonly recorded: Promise<Receipt | { error: string }>;
  readonly settle: (outcome: Receipt | { error: string }) => void;
}

/**
 * One cell's live inputs, from their arrival until they are committed. Each takes effect exactly once: its id is
 * looked up in the record within the epoch that stamps it, and no other epoch can write by then.
 */
export class PendingInputs {
  private readonly byId = new Map<string, Pending>();
  private epoch: Epoch | undefined;
  private refusal: { error: string } | undefined;

  constructor(private readonly lanes: Lanes) {}

  async submit(input: LiveInput): Promise<InputReply> {
    const { id } = input.data;
    if (!this.byId.has(id) && this.byId.size >= MAX_PENDING)
      return { error: `more than ${MAX_PENDING} inputs are waiting` };
    const outcome = await (this.byId.get(id) ?? this.add(input)).recorded;
    if ('error' in outcome) return outcome;
    return isSame(outcome, input)
      ? { seq: outcome.seq, t: outcome.t }
      : { error: `the id "${id}" was used for another command` };
  }

  /** What an earlier epoch stamped but did not commit is stamped again. */
  attach(epoch: Epoch | undefined): void {
    this.epoch = epoch;
    if (epoch) for (const pending of this.byId.values()) void this.stamp(pending);
  }

  committed(events: readonly TwinEvent[]): void {
    if (this.byId.size === 0) return;
    for (const event of events)
      if (event.type === INPUT) this.byId.get(event.data.id as string)?.settle(event);
  }

  /** From now on only what is already in the record is confirmed. */
  close(error = ENDED.error): void {
    this.refusal = { error };
    this.epoch = undefined;
    for (const pending of this.byId.values()) void this.stamp(pending);
  }

  /** For inputs that may have been what made a device fail. */
  async refuseAll(error: string): Promise<void> {
    await Promise.all(
      [...this.byId].map(async ([id, { settle }]) =>
        settle((await this.lanes.receipts.send(id)) ?? { error }),
      ),
    );
  }

  private add(input: LiveInput): Pending {
    let resolve: Pending['settle'];
    const recorded: Pending['recorded'] = new Promise((settle) => (resolve = settle));
    const pending: Pending = {
      input,
      recorded,
      settle: (outcome) => {
        if (this.byId.get(input.data.id) === pending) this.byId.delete(input.data.id);
        resolve(outcome);
      },
    };
    this.byId.set(input.data.id, pending);
    if (this.epoch ?? this.refusal) void this.stamp(pending);
    return pending;
  }

  private async stamp({ input, settle }: Pending): Promise<void> {
    const { epoch } = this;
    const receipt = await this.lanes.receipts.send(input.data.id);
    if (receipt) settle(receipt);
    else if (this.refusal) settle(this.refusal);
    // An epoch that has reached its end takes nothing more; `close` or the next epoch then answers.
    else if (epoch === this.epoch) epoch?.submit(input.device, input.data);
  }
}

function isSame(recorded: Receipt, input: LiveInput): boolean {
  const [a, b] = [recorded, input].map(({ device, data }) => canonicalJson([device, { ...data, by: null }]));
  return a === b;
}
