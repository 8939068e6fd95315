import { randomUUID } from 'node:crypto';
import { type Log, messageOf } from '@plctwin/bus';
import type { CellLayout, Input } from '@plctwin/kernel';
import type { Claim } from '@plctwin/record';
import { Epoch, type Stage } from './epoch';
import { CellLost, Fenced } from './interruptions';
import { PendingInputs } from './pending-inputs';
import { recover } from './recovery';

/** A model that throws this often without the cell getting any further will always throw. */
const MAX_FAILURES = 3;

/** Keeps one cell going, epoch after epoch, until it reaches its end or is stopped. */
export class CellConductor {
  readonly inputs: PendingInputs;
  /** Absent while the cell recovers, and once it has ended. */
  epoch: Epoch | undefined;
  /** How far the cell has come. */
  private lastUs = 0;
  private stopping = false;
  ended = false;

  constructor(
    private readonly stage: Stage,
    private readonly layout: CellLayout,
    private readonly steps: readonly Input[],
    private readonly log: Log,
  ) {
    this.inputs = new PendingInputs(stage.lanes);
  }

  get reachedUs(): number {
    return this.epoch?.scheduler.reachedUs ?? this.lastUs;
  }

  /** Rejects only with Fenced. `onLoaded` is called whenever the cell is ready to run. */
  async run(onLoaded: () => void): Promise<void> {
    let failure: { message: string; atUs: number; count: number } | undefined;
    let mustRefuse = false;
    for (let claim = await this.claim(); ; claim = await this.renew(claim)) {
      this.lastUs = claim.committedUs;
      if (failure && mustRefuse) await this.inputs.refuseAll(failure.message);
      if (failure?.count === MAX_FAILURES) return this.giveUp(claim, failure.message).then(onLoaded);
      try {
        return await this.runEpoch(claim, onLoaded);
      } catch (error) {
        if (error instanceof Fenced) throw error;
        this.stage.meters.recoveries++;
        mustRefuse = !(error instanceof CellLost);
        if (mustRefuse) {
          const count = failure?.atUs === claim.committedUs ? failure.count + 1 : 1;
          failure = {
            message: `cell ${this.layout.name}: ${messageOf(error)}`,
            atUs: claim.committedUs,
            count,
          };
        } else {
          this.log.warn(`${messageOf(error)}; recovering from the record`);
        }
      }
    }
  }

  stop(): void {
    this.stopping = true;
    this.epoch?.stop();
  }

  private claim(): Promise<Claim> {
    return this.stage.lanes.claim.send({ cell: this.layout.name, token: randomUUID() });
  }

  /** A conductor that was replaced hears from its hosts only that its devices are lost. The journal knows why. */
  private async renew({ epoch: heldEpoch }: Claim): Promise<Claim> {
    const { name: cell } = this.layout;
    const claim = await this.stage.lanes.renew.send({ cell, token: randomUUID(), heldEpoch });
    if (claim === 'fenced') throw new Fenced(cell);
    return claim;
  }

  private async runEpoch(claim: Claim, onLoaded: () => void): Promise<void> {
    const from = await recover(this.stage.run.plant, this.layout, claim);
    const epoch = new Epoch(this.stage, this.layout, claim, from, (events) => this.inputs.committed(events));
    await epoch.load(this.steps);
    this.inputs.attach((this.epoch = epoch));
    onLoaded();
    if (this.stopping) epoch.stop();
    try {
      await epoch.run();
    } finally {
      this.lastUs = epoch.outbox.committedUs;
      this.inputs.attach((this.epoch = undefined));
    }
    this.ended = true;
    if (!this.stopping) this.inputs.close();
  }

  private async giveUp({ epoch, committedUs }: Claim, failure: string): Promise<void> {
    this.log.error(failure);
    await this.stage.lanes.append.send({
      cell: this.layout.name,
      epoch,
      events: [],
      throughUs: committedUs,
      closed: true,
      failure,
    });
    this.ended = true;
    this.inputs.close(failure);
  }
}
