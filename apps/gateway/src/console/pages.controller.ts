import { Controller, Delete, Get, HttpCode, Post, Res } from '@nestjs/common';
import type { Response } from 'express';
import { z } from 'zod';
import { SESSION_PATH } from '../access';
import { Documented } from '../contracts/documented';
import { sendPage } from './page';

export const ASSETS_PATH = '/console';

const VIEWS = ['', 'devices/:device', 'events', 'trends'];
const ROUTES = [...VIEWS, 'runs', ...[...VIEWS, 'compare'].map((view) => `runs/:run/${view}`)];

/** Every address of the console gets the same page, which then draws what the address names. */
@Controller()
export class PagesController {
  @Get(ROUTES)
  page(@Res() response: Response): void {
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
}
