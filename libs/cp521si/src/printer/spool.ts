import type { ViewTable } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import { readingOf } from '../clock';
import { FAULT, JOB } from '../codes';
import type { DriverHost } from '../driver';
import { bytesOfText } from '../submodule/block-text';
import { type Block, describeJob, wordAt } from '../transfer-memory';
import { firstPage, Page, type PageState } from './page';
import { type Insertions, TextRenderer } from './placeholders';

/** Section 4.1.3. */
const MESSAGE_BUFFER_JOBS = 255;
const JOB_BUFFER_JOBS = 30;

/** A print job with the time at which the CPU gave it. */
interface Message extends Insertions {
  readonly code: number;
  readonly operand: number;
}

export interface SpoolState {
  /** The message buffer. */
  messages: Message[];
  /** Jobs 80H and F0H, which wait in the job buffer and go before all messages. */
  listings: number[];
  /** What is left of the job in progress, as far as the port does not hold it. */
  output: number[];
  page: PageState;
}

export function emptySpool(): SpoolState {
  return { messages: [], listings: [], output: [], page: firstPage() };
}

/** The print jobs that the printer and terminal drivers share (CP 521 SI manual, 5.4 and 5.6). */
export class Spool {
  private readonly state: SpoolState;
  private readonly renderer: TextRenderer;
  private readonly page: Page;
  /** Of the job that is being laid out, for headers and footers. */
  private insertions: Insertions = { clockSeconds: 0, variables: [] };

  constructor(private readonly host: DriverHost) {
    this.state = host.spool;
    this.renderer = new TextRenderer(host.parameters, host.texts);
    this.page = new Page(this.state.page, host.parameters, (text) =>
      this.renderer.render(text, 'title', this.insertions),
    );
  }

  get isEmpty(): boolean {
    const { messages, listings, output } = this.state;
    return messages.length + listings.length + output.length === 0;
  }

  /** For the status between jobs. */
  get fault(): number {
    return this.state.messages.length < MESSAGE_BUFFER_JOBS ? FAULT.none : FAULT.messageBufferFull;
  }

  /** False if it is not a print job. */
  job(job: Block, context: Context): boolean {
    const { state, host } = this;
    switch (job[0]) {
      case JOB.printLine:
      case JOB.printText:
        if (host.texts[job[1]] !== undefined) this.enqueue(job, context);
        else host.reject(job, `the submodule has no message text ${job[1]}`, context);
        return true;
      case JOB.pageFeed:
        if (state.messages.at(-1)?.code === JOB.lineFeed) {
          state.messages = state.messages.filter(({ code }) => code !== JOB.lineFeed);
        }
        this.enqueue(job, context);
        return true;
      case JOB.setPageNumber:
      case JOB.lineFeed:
        this.enqueue(job, context);
        return true;
      case JOB.deleteMessageBuffer:
        state.messages = [];
        host.accept(job);
        return true;
      case JOB.printAllTexts:
      case JOB.printParameters:
        if (state.listings.length === JOB_BUFFER_JOBS) {
          host.reject(job, 'the job buffer is full', context, FAULT.notReady);
        } else {
          state.listings.push(job[0]);
          host.accept(job);
        }
        return true;
      default:
        return false;
    }
  }

  /** The next characters to send: the rest of a job, or only as far as the first that `stopsAfter` picks. */
  take(nowUs: number, stopsAfter?: (byte: number) => boolean): number[] {
    const { state } = this;
    while (state.output.length === 0 && !this.isEmpty) state.output = bytesOfText(this.layOutNextJob(nowUs));
    const stop = stopsAfter ? state.output.findIndex(stopsAfter) : -1;
    return state.output.splice(0, stop < 0 ? state.output.length : stop + 1);
  }

  /** Characters that were taken but not sent. */
  putBack(bytes: readonly number[]): void {
    this.state.output = bytes.concat(this.state.output);
  }

  table(): ViewTable {
    const rows = this.state.messages.map(({ code, operand, clockSeconds, variables }) => {
      const { hour, minute, second } = readingOf(clockSeconds);
      const time = [hour, minute, second].map((value) => String(value).padStart(2, '0')).join(':');
      return [time, describeJob((code << 8) | operand), variables.join(', ')];
    });
    return { title: 'Message buffer', columns: ['given at', 'job', 'variables'], rows };
  }

  private enqueue(job: Block, context: Context): void {
    const { state, host } = this;
    if (this.fault) return host.reject(job, 'the message buffer is full', context, this.fault);
    const variables = [wordAt(job, 2), wordAt(job, 4), wordAt(job, 6)];
    state.messages.push({
      code: job[0],
      operand: job[1],
      variables,
      clockSeconds: host.clockSeconds(context.nowUs),
    });
    host.accept(job);
  }

  private layOutNextJob(nowUs: number): string {
    const { state, host, page } = this;
    const listing = state.listings.shift();
    if (listing !== undefined) {
      this.insertions = { clockSeconds: host.clockSeconds(nowUs), variables: [] };
      if (listing === JOB.printParameters) return page.listing(host.parameterListing());
      return page.listing(Object.entries(host.texts).map(([number, text]) => `${number}:${text}`));
    }
    const message = state.messages.shift() as Message;
    this.insertions = message;
    switch (message.code) {
      case JOB.setPageNumber:
        state.page.nextNumber = message.operand;
        return '';
      case JOB.pageFeed:
        return page.feed();
      case JOB.lineFeed:
        return page.writeLine('');
      default: {
        const text = this.renderer.render(host.texts[message.operand] as string, 'message', message);
        return message.code === JOB.printLine ? page.writeLine(text) : page.write(text);
      }
    }
  }
}
