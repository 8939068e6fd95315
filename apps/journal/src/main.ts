import { runService, serviceEnvironment } from '@plctwin/bus';
import * as z from 'zod';
import { JournalModule } from './journal.module';

await runService('journal', serviceEnvironment.extend({ DATABASE_URL: z.string() }), ({ DATABASE_URL }) =>
  JournalModule.forRoot(DATABASE_URL),
);
