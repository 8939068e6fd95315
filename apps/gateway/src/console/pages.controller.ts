import {
  Controller,
  Delete,
  Get,
  HttpCode,
  Inject,
  type OnApplicationBootstrap,
  Post,
  Req,
  Res,
} from '@nestjs/common';
import { frontsOf } from '@plctwin/analysis';
import type { Request, Response } from 'express';
import * as z from 'zod';
import { SESSION_PATH } from '../access';
import { Documented } from '../contracts/documented';
import { LiveRunService } from '../live/live-run.service';
import { ReexecutionService } from '../runs/reexecution.service';
import { sendPage } from './page';

export const ASSETS_PATH = '/console';

/** As many as the diagram's first page holds. */
const FIRST_CELLS = 12;
const VIEWS = ['', 'devices/:device', 'events', 'trends'];
const ROUTES = [...VIEWS, 'runs', ...[...VIEWS, 'compare'].map((view) => `runs/:run/${view}`)];

/** Every address of the console gets the same page, which then draws what the address names. */
@Controller()
export class PagesController implements OnApplicationBootstrap {
  constructor(
    @Inject(LiveRunService) private readonly live: LiveRunService,
    @Inject(ReexecutionService) private readonly runs: ReexecutionService,
  ) {}

  /** The first look at a cell compiles its programs, which the first visitor then need not wait for. */
  onApplicationBootstrap(): void {
    this.live.run$.subscribe((run) => run && this.prepareFirstView());
  }

  @Get(ROUTES)
  page(@Req() request: Request, @Res() response: Response): void {
    if (request.url === '/') this.prepareFirstView();
    sendPage(
      response,
      (nonce) => `<title>plctwin</title>
<link rel="icon" href="${ASSETS_PATH}/icon.svg">
<link rel="stylesheet" href="${ASSETS_PATH}/main.css">
<script type="module" nonce="${nonce}" src="${ASSETS_PATH}/main.js"></script>
<body><noscript>The console needs JavaScript.</noscript></body>`,
    );
  }

  /** `accessControl` has done the work by the time a request is here. */
  @Post(SESSION_PATH)
  @HttpCode(200)
  @Documented({
    summary: 'Checks the token. Off loopback it also sets a cookie with which a browser may read',
    reply: z.object({ signedIn: z.literal(true) }),
  })
  signIn(): { signedIn: true } {
    return { signedIn: true };
  }

  @Delete(SESSION_PATH)
  @Documented({ summary: 'Takes that cookie back', reply: z.object({ signedIn: z.literal(false) }) })
  signOut(): { signedIn: false } {
    return { signedIn: false };
  }

  /** Brings the first cells up to date. If that fails, so will the page's own request, which then tells why. */
  private prepareFirstView(): void {
    const lookAtFirstCells = async (): Promise<unknown> => {
      const run = await this.runs.open(this.live.current.id);
      const cells = run.plant.cells.slice(0, FIRST_CELLS);
      return Promise.all(cells.map(({ name }) => this.runs.look(run, name, 'head', frontsOf)));
    };
    lookAtFirstCells().catch(() => undefined);
  }
}
