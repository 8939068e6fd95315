import { Inject, Injectable } from '@nestjs/common';
import { Bus, CLOCK, type ClockChange, type ClockState, ENVIRONMENT } from '@plctwin/bus';
import type { GatewayEnvironment } from '../environment';

const TIMEOUT_MS = 5000;

/** The one clock that the conductors of all shards keep between them. */
@Injectable()
export class ClockService {
  constructor(
    @Inject(Bus) private readonly bus: Bus,
    @Inject(ENVIRONMENT) private readonly environment: GatewayEnvironment,
  ) {}

  /** Tells every shard, and answers with the state of the foremost. An empty change only asks. */
  async tell(change: ClockChange, timeoutMs = TIMEOUT_MS): Promise<ClockState> {
    const states = await Promise.all(
      Array.from({ length: this.environment.PLCTWIN_SHARDS }, (_, shard) =>
        this.bus.request({ service: 'conductor', shard }, CLOCK, change, AbortSignal.timeout(timeoutMs)),
      ),
    );
    return states.reduce((foremost, state) => (state.nowUs > foremost.nowUs ? state : foremost));
  }
}
