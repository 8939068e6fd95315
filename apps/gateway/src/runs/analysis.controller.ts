import { Body, Controller, Get, HttpCode, Inject, Param, Post, Query } from '@nestjs/common';
import {
  type Comparison,
  comparisonSchema,
  type DeviceState,
  deviceStateSchema,
  diffRuns,
  fork,
  type Listing,
  listingAt,
  listingSchema,
  type OperandValue,
  operandValueSchema,
  parseTime,
  plantAt,
  type RunDetails,
  runDetails,
  runDetailsSchema,
  type RunInfo,
  runInfo,
  runInfoSchema,
  type Scan,
  scanAt,
  scanSchema,
  statesAt,
  type StoredRun,
  type Story,
  storySchema,
  valuesAt,
  type WhatIf,
  why,
} from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { bundleSources, loadPlant, loadScenario, type Plant } from '@plctwin/plant';
import { Store } from '@plctwin/store';
import * as z from 'zod';
import { checked, Documented } from '../contracts/documented';
import { atQuery, forkBody, listingQuery, readQuery, stateQuery, whyQuery } from './analysis.schemas';
import { Leaving } from './leaving';
import { ReexecutionService } from './reexecution.service';

/** The stored runs, and what executing them again can tell. */
@Controller('api/runs')
export class AnalysisController {
  constructor(
    @Inject(Store) private readonly store: Store,
    @Inject(ReexecutionService) private readonly reexecution: ReexecutionService,
  ) {}

  @Get()
  @Documented({ summary: 'The stored runs, oldest first', reply: z.array(runInfoSchema) })
  async list(): Promise<RunInfo[]> {
    return (await this.store.runs.list()).map(runInfo);
  }

  @Get(':run')
  @Documented({
    summary: 'A run, by its id or as "latest", with its cells and devices',
    reply: runDetailsSchema,
  })
  async details(@Param('run') reference: string): Promise<RunDetails> {
    return runDetails(await this.reexecution.open(reference));
  }

  @Get(':run/state')
  @Documented({
    summary: 'What devices show at a time',
    query: stateQuery,
    reply: z.array(deviceStateSchema),
  })
  state(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<DeviceState[]> {
    const { at, device } = checked(stateQuery, query);
    return this.analyse(reference, at, signal, (run, t) => statesAt(run, t, device, { signal }));
  }

  @Get(':run/read')
  @Documented({
    summary: 'The values of operands at a time',
    query: readQuery,
    reply: z.array(operandValueSchema),
  })
  read(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<OperandValue[]> {
    const { at, operand } = checked(readQuery, query);
    return this.analyse(reference, at, signal, (run, t) => valuesAt(run, t, operand, { signal }));
  }

  @Get(':run/devices/:device/scan')
  @Documented({
    summary: "A CPU's last scan at a time, statement by statement",
    query: atQuery,
    reply: scanSchema,
  })
  scan(
    @Param('run') reference: string,
    @Param('device') device: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<Scan> {
    const { at } = checked(atQuery, query);
    return this.analyse(reference, at, signal, (run, t) => scanAt(run, device, t, { signal }));
  }

  @Get(':run/devices/:device/listing')
  @Documented({
    summary: 'A block with the status of its statements in that scan',
    query: listingQuery,
    reply: listingSchema,
  })
  listing(
    @Param('run') reference: string,
    @Param('device') device: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<Listing> {
    const { at, block } = checked(listingQuery, query);
    return this.analyse(reference, at, signal, (run, t) => listingAt(run, device, t, block, { signal }));
  }

  @Get(':run/why')
  @Documented({
    summary: "An operand's last change, and what led to it",
    query: whyQuery,
    reply: storySchema,
  })
  why(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<Story> {
    const { at, operand, depth } = checked(whyQuery, query);
    return this.analyse(reference, at, signal, (run, t) => why(run, operand, t, depth, { signal }));
  }

  @Get(':run/diff/:other')
  @Documented({
    summary: 'Where two runs first part, and which tags end differently',
    reply: comparisonSchema,
  })
  diff(
    @Param('run') reference: string,
    @Param('other') other: string,
    @Leaving() signal: AbortSignal,
  ): Promise<Comparison> {
    return this.analyse(reference, 'end', signal, async (run) =>
      diffRuns(run, await this.reexecution.open(other), { signal }),
    );
  }

  @Post(':run/fork')
  @HttpCode(200)
  @Documented({
    summary: 'A what-if as a new run, answered once it is stored',
    body: forkBody,
    reply: runInfoSchema,
  })
  async fork(
    @Param('run') reference: string,
    @Body() body: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<RunInfo> {
    const asked = checked(forkBody, body);
    const parent = await this.reexecution.open(reference);
    const id = await this.reexecution.forks.pass(
      () => fork(parent, whatIfOf(parent, asked), { signal }),
      signal,
    );
    return runInfo(await this.store.runs.find(id));
  }

  private analyse<T>(
    reference: string,
    at: string,
    signal: AbortSignal,
    work: (run: StoredRun, t: number) => Promise<T>,
  ): Promise<T> {
    return this.reexecution.analyses.pass(async () => {
      const run = await this.reexecution.open(reference);
      return work(run, parseTime(at, run));
    }, signal);
  }
}

function whatIfOf(
  parent: StoredRun,
  { at, until, scenario, without, files }: z.output<typeof forkBody>,
): WhatIf {
  const atUs = parseTime(at, parent);
  const plant = files && withFiles(plantAt(parent, atUs), files);
  const file = scenario === undefined ? undefined : { name: 'scenario', bytes: Buffer.from(scenario) };
  return {
    atUs,
    untilUs: until === undefined ? undefined : parseTime(until, parent),
    scenario: file && loadScenario(file, plant ?? plantAt(parent, Infinity)),
    without,
    plant,
  };
}

function withFiles({ sources }: Plant, texts: Readonly<Record<string, string>>): Plant {
  const files = new Map(sources.files);
  for (const [path, text] of Object.entries(texts)) files.set(path, Buffer.from(text));
  const plant = loadPlant(bundleSources({ entry: sources.entry, files }));
  const unread = Object.keys(texts).find((path) => !plant.sources.files.has(path));
  if (unread === undefined) return plant;
  throw new BadInput(
    `the plant names no file "${unread}"; it has ${[...plant.sources.files.keys()].join(', ')}`,
  );
}
