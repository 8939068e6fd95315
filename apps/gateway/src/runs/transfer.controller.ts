import { once } from 'node:events';
import { Controller, Get, HttpCode, Inject, Param, Post, Query, Req, Res } from '@nestjs/common';
import {
  Bundle,
  BUNDLE_LIMITS,
  EXPORT_FORMATS,
  exportRun,
  importBundle,
  type Imported,
  importedSchema,
  openRecord,
} from '@plctwin/analysis';
import { Store } from '@plctwin/store';
import type { Request, Response } from 'express';
import { checked, Documented } from '../contracts/documented';
import { Leaving } from './leaving';
import { exportQuery, importQuery } from './record.schemas';

/** Its body is read as a stream, and not by the JSON parser. */
export const IMPORT_PATH = '/api/bundles';

/** Runs going out as files, and coming in as bundles. */
@Controller()
export class TransferController {
  constructor(@Inject(Store) private readonly store: Store) {}

  @Get('api/runs/:run/export')
  @Documented({ summary: 'A run as a file to download', query: exportQuery, reply: '*/*' })
  async export(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Res() response: Response,
    @Leaving() signal: AbortSignal,
  ): Promise<void> {
    const { format, ...filters } = checked(exportQuery, query);
    const record = await openRecord(this.store, reference);
    const { extension, mediaType } = EXPORT_FORMATS[format];

    try {
      for await (const chunk of await exportRun(record, format, filters, { signal })) {
        // Until the first chunk, a refusal can still be answered as one.
        if (!response.headersSent) response.attachment(`${record.summary.id}.${extension}`).type(mediaType);
        if (!response.write(chunk)) await once(response, 'drain', { signal });
      }
      response.end();
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  @Post(IMPORT_PATH)
  @HttpCode(200)
  @Documented({
    summary: 'Import the bundle that is the body of the request',
    query: importQuery,
    reply: importedSchema,
  })
  import(@Req() request: Request, @Query() query: unknown): Promise<Imported> {
    const { as } = checked(importQuery, query);
    const chunks = request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
    return Bundle.read({ name: 'the bundle', chunks, maxBytes: BUNDLE_LIMITS.bytes }, (bundle) =>
      importBundle(this.store, bundle, {}, as),
    );
  }
}
