import { randomUUID } from 'node:crypto';
import { HttpException, HttpStatus, Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Bus, ENVIRONMENT, messageOf, shardOf, SUBMIT } from '@plctwin/bus';
import { checkAction, deviceOf } from '@plctwin/plant';
import type { Msg, Subscription } from 'nats';
import * as z from 'zod';
import { checked } from '../contracts/documented';
import type { GatewayEnvironment } from '../environment';
import { LiveRunService } from '../live/live-run.service';

export const MAX_COMMAND_BYTES = 64 * 1024;

export function tooLarge(limitBytes = MAX_COMMAND_BYTES): string {
  return `the request is larger than the limit of ${limitBytes / 1024} KiB`;
}
/** Also the size of a burst. */
export const MAX_COMMANDS_PER_SECOND = 500;
const MAX_NESTING = 16;
const CONFIRM_TIMEOUT_MS = 15_000;

export const commandSchema = z.looseObject({
  at: z.never('a command takes effect at once, and has no time').optional(),
  id: z
    .union([z.string().min(1).max(200), z.int().transform(String)])
    .optional()
    .describe('Makes a retry harmless'),
  by: z
    .string()
    .regex(/^[^\p{Cc}]{1,100}$/u, 'must be 1 to 100 printable characters')
    .optional()
    .describe("The sender's own name, recorded after what the gateway knows of it"),
});

export const confirmationSchema = z
  .object({ seq: z.int(), t: z.int() })
  .describe('The input event that records it');
export type Confirmation = z.output<typeof confirmationSchema>;

/** Takes commands from NATS and HTTP to the conductor of their cell, and answers once they are committed. */
@Injectable()
export class CommandsService implements OnApplicationBootstrap {
  private allowance = MAX_COMMANDS_PER_SECOND;
  private allowanceAtMs = performance.now();
  private subscription: Subscription | undefined;

  constructor(
    @Inject(LiveRunService) private readonly live: LiveRunService,
    @Inject(Bus) private readonly bus: Bus,
    @Inject(ENVIRONMENT) private readonly environment: GatewayEnvironment,
  ) {}

  onApplicationBootstrap(): void {
    void this.bus.connection.then((client) =>
      this.live.run$.subscribe((run) => {
        this.subscription?.unsubscribe();
        const callback = (error: unknown, message: Msg): void => void (error ?? this.answer(message));
        this.subscription =
          run && client.subscribe(`cmd.${run.plant.name}.*`, { callback, queue: 'gateway' });
      }),
    );
  }

  /** The message of what it throws is the refusal on either transport. */
  async send(device: string, command: unknown, sender: string): Promise<Confirmation> {
    const { id: run, plant } = this.live.current;
    if (!this.withinRate()) {
      throw new HttpException(
        `the rate limit is ${MAX_COMMANDS_PER_SECOND} commands a second`,
        HttpStatus.TOO_MANY_REQUESTS,
      );
    }
    if (nestsDeeperThan(MAX_NESTING, command))
      throw new HttpException(`the command is nested more than ${MAX_NESTING} deep`, HttpStatus.BAD_REQUEST);
    const { id = randomUUID(), by, ...action } = checked(commandSchema, command);
    const causes = checkAction(plant, device, action).map(({ cause }) => cause);
    if (causes.length > 0) {
      throw new HttpException(
        causes.join('; '),
        plant.devices.has(device) ? HttpStatus.BAD_REQUEST : HttpStatus.NOT_FOUND,
      );
    }

    const { cell } = deviceOf(plant, device);
    const shard = shardOf(
      plant.cells.findIndex(({ name }) => name === cell),
      this.environment.PLCTWIN_SHARDS,
    );
    const tasks = [{ device, data: { ...action, id, by: by === undefined ? sender : `${sender} (${by})` } }];
    const [reply] = await this.bus
      .request(
        { service: 'conductor', shard },
        SUBMIT,
        { run, tasks },
        AbortSignal.timeout(CONFIRM_TIMEOUT_MS),
      )
      .catch(() => {
        const cause = `not confirmed in time, and it may yet take effect; send it again with the id "${id}"`;
        throw new HttpException(cause, HttpStatus.SERVICE_UNAVAILABLE);
      });
    if ('error' in reply) throw new HttpException(reply.error, HttpStatus.CONFLICT);
    return reply;
  }

  private async answer(message: Msg): Promise<void> {
    let reply: object;
    try {
      if (message.data.length > MAX_COMMAND_BYTES) throw new Error(tooLarge());
      reply = await this.send(message.subject.split('.')[2], parseJson(message.string()), 'nats');
    } catch (error) {
      reply = { error: messageOf(error) };
    }
    // The gateway may publish where the sender may not, so it does not let itself be used to.
    if (this.bus.connected && !/^(twin|svc|cmd|replay|\$)/.test(message.reply ?? ''))
      message.respond(JSON.stringify(reply));
  }

  private withinRate(): boolean {
    const nowMs = performance.now();
    const earned = ((nowMs - this.allowanceAtMs) / 1000) * MAX_COMMANDS_PER_SECOND;
    this.allowance = Math.min(MAX_COMMANDS_PER_SECOND, this.allowance + earned);
    this.allowanceAtMs = nowMs;
    if (this.allowance < 1) return false;
    this.allowance--;
    return true;
  }
}

function nestsDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((member) => nestsDeeperThan(levels - 1, member));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`the command is not JSON: ${messageOf(error)}`);
  }
}
