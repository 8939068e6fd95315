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
  private readonly byName = new Map<string, Pending>();
  private epoch: Epoch | undefined;
  private refusal: { error: string } | undefined;

  constructor(private readonly lanes: Lanes) {}

  async submit(input: LiveInput): Promise<InputReply> {
    const { id } = input.data;
    const name = nameOf(input);
    if (!this.byName.has(name) && this.byName.size >= MAX_PENDING)
      return { error: `more than ${MAX_PENDING} inputs are waiting` };
    const outcome = await (this.byName.get(name) ?? this.add(input)).recorded;
    if ('error' in outcome) return outcome;
    return isSame(outcome, input)
      ? { seq: outcome.seq, t: outcome.t }
      : { error: `the id "${id}" was used for another command` };
  }

  /** What an earlier epoch stamped but did not commit is stamped again. */
  attach(epoch: Epoch | undefined): void {
    this.epoch = epoch;
    if (epoch) for (const pending of this.byName.values()) void this.stamp(pending);
  }

  committed(events: readonly TwinEvent[]): void {
    if (this.byName.size === 0) return;
    for (const event of events) if (event.type === INPUT) this.byName.get(nameOf(event))?.settle(event);
  }

  /** From now on only what is already in the record is confirmed. */
  close(error = ENDED.error): void {
    this.refusal = { error };
    this.epoch = undefined;
    for (const pending of this.byName.values()) void this.stamp(pending);
  }

  /** For inputs that may have been what made a device fail. */
  async refuseAll(error: string): Promise<void> {
    await Promise.all(
      [...this.byName.values()].map(async ({ input, settle }) =>
        settle((await this.receiptOf(input)) ?? { error }),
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
        if (this.byName.get(nameOf(input)) === pending) this.byName.delete(nameOf(input));
        resolve(outcome);
      },
    };
    this.byName.set(nameOf(input), pending);
    if (this.epoch ?? this.refusal) void this.stamp(pending);
    return pending;
  }

  private receiptOf({ device, data: { id } }: LiveInput): Promise<Receipt | null> {
    return this.lanes.receipts.send({ device, id });
  }

  private async stamp({ input, settle }: Pending): Promise<void> {
    const { epoch } = this;
    const receipt = await this.receiptOf(input);
    if (receipt) settle(receipt);
    else if (this.refusal) settle(this.refusal);
    // An epoch that has reached its end takes nothing more; `close` or the next epoch then answers.
    else if (epoch === this.epoch) epoch?.submit(input.device, input.data);
  }
}

function nameOf({ device, data }: LiveInput | TwinEvent): string {
  return `${device} ${String(data.id)}`;
}

function isSame(recorded: Receipt, input: LiveInput): boolean {
  const [a, b] = [recorded, input].map(({ data }) => canonicalJson({ ...data, by: null }));
  return a === b;
}
