import { fileURLToPath } from 'node:url';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { runProcess } from '@plctwin/bus';
import { accessControl } from './access';
import { ASSETS_PATH } from './console/pages.controller';
import { gatewayEnvironment } from './environment';
import { ErrorFilter } from './error.filter';
import { GatewayModule } from './gateway.module';
import { MAX_COMMAND_BYTES } from './mes/commands.service';
import { MAX_FORK_BYTES } from './runs/analysis.schemas';
import { IMPORT_PATH } from './runs/transfer.controller';

await runProcess('gateway', gatewayEnvironment, async ({ environment, log, probes, root }) => {
  const app = await NestFactory.create<NestExpressApplication>(
    root(GatewayModule.forRoot(environment.DATABASE_URL)),
    {
      logger: log,
      abortOnError: false,
      bodyParser: false,
      forceCloseConnections: true,
    },
  );
  app.disable('x-powered-by');
  app.use(probes.handle, accessControl(environment));
  app.useStaticAssets(fileURLToPath(new URL('../../console', import.meta.url)), {
    prefix: ASSETS_PATH,
    index: false,
    redirect: false,
  });
  // Whatever type a client names: curl's default is a form. A fork may bring programs.
  app.useBodyParser('json', { limit: MAX_FORK_BYTES, type: ({ url }) => url?.endsWith('/fork') });
  app.useBodyParser('json', {
    limit: MAX_COMMAND_BYTES,
    type: ({ url }) => url?.split('?')[0] !== IMPORT_PATH,
  });
  app.useGlobalFilters(new ErrorFilter(log));
  const { host, port } = environment.PLCTWIN_HTTP;
  return { app, http: await app.listen(port, host) };
});
