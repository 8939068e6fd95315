import { Controller, Inject } from '@nestjs/common';
import { MessagePattern } from '@nestjs/microservices';
import {
  APPEND,
  BEGIN,
  CLAIM,
  DEFINITION,
  type InputName,
  type Many,
  READ,
  type ReadRequest,
  RECEIPTS,
  RENEW,
} from '@plctwin/bus';
import type { TwinEvent } from '@plctwin/kernel';
import type {
  Batch,
  BatchOutcome,
  Claim,
  ClaimRequest,
  Receipt,
  RenewalRequest,
  RunDefinition,
} from '@plctwin/record';
import { Store } from '@plctwin/store';
import { JournalService } from './journal.service';

@Controller()
export class JournalController {
  constructor(
    @Inject(JournalService) private readonly journal: JournalService,
    @Inject(Store) private readonly store: Store,
  ) {}

  @MessagePattern(BEGIN.name)
  begin(definition: RunDefinition): Promise<string> {
    return this.journal.inTurn(() => this.store.runs.begin(definition));
  }

  @MessagePattern(CLAIM.name)
  claim({ run, tasks }: Many<ClaimRequest>): Promise<Claim[]> {
    return this.journal.inTurn(() => this.store.journal.claim(run, tasks));
  }

  @MessagePattern(RENEW.name)
  renew({ run, tasks }: Many<RenewalRequest>): Promise<(Claim | 'fenced')[]> {
    return this.journal.inTurn(() => this.store.journal.renew(run, tasks));
  }

  @MessagePattern(APPEND.name)
  append({ run, tasks }: Many<Batch>): Promise<BatchOutcome[]> {
    return this.journal.append(run, tasks);
  }

  @MessagePattern(DEFINITION.name)
  definition({ run }: { run: string }): Promise<RunDefinition> {
    return this.store.runs.definition(run);
  }

  @MessagePattern(RECEIPTS.name)
  async receipts({ run, tasks }: Many<InputName>): Promise<(Receipt | null)[]> {
    const receipts = await this.store.events.receipts(
      run,
      tasks.map(({ id }) => id),
    );
    const found = new Map(receipts.map((receipt) => [`${receipt.device} ${receipt.data.id}`, receipt]));
    return tasks.map(({ device, id }) => found.get(`${device} ${id}`) ?? null);
  }

  @MessagePattern(READ.name)
  read({ run, devices, ...range }: ReadRequest): Promise<TwinEvent[]> {
    return this.store.events.page(run, range, { devices });
  }
}
