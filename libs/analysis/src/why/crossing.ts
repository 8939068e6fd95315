import {
  BusTransferEvent,
  IndicationEvent,
  JobRequestEvent,
  JobResultEvent,
  JobStartedEvent,
} from '@plctwin/bosch-cl';
import { TransferInEvent } from '@plctwin/cp521si';
import type { Place } from '@plctwin/device-kit';
import { INPUT, isEvent, MS, SECOND, type TwinEvent } from '@plctwin/kernel';
import { describeEvent, isFaultEvent } from '@plctwin/plant';
import { TransferOutEvent } from '@plctwin/step5';
import { bestMatch, type CarriedWord, matchesOf, wordsIn, wordsOut } from './carried-words';
import { eventChain, eventFinding, type Finding } from './finding';
import type { Change } from './past';
import type { Traffic } from './traffic';
import { troubles } from './troubles';

/** Data has mostly left its sender within the first of these; with repeats and a full mailbox, within the last. */
const JOURNEYS_US = [2 * SECOND, 60 * SECOND];
/** With its repeats, a job can take this long to fail. */
const FAILING_US = 30 * SECOND;
const REPORTING_US = 50 * MS;
const MAX_EVENTS = 400;
const MESSAGES = ['frame', 'mms.pdu'];

/** Carries the story on in a CPU, from the event by which it handed something to a module: a word, or a job. */
export type Handover = (event: TwinEvent, wordIndex?: number) => Promise<readonly Finding[]>;

/** Follows what a module gave its CPU back over the cable, as far as the record shows it. */
export class Crossing {
  constructor(
    private readonly traffic: Traffic,
    private readonly handover: Handover,
  ) {}

  /** The event by which a module made that write, and which of its words was written. */
  async delivery(
    module: string,
    { window, write }: Change,
  ): Promise<{ event: TwinEvent; index: number } | undefined> {
    const { device, program, steps } = window;
    const { t } = steps[write.index];
    const { area, firstBit } = write.place;
    const types = [BusTransferEvent, JobResultEvent, JobStartedEvent, IndicationEvent].map(
      ({ type }) => type,
    );
    for (const event of await this.traffic.latest({ devices: [device], types }, t, t, MAX_EVENTS)) {
      if (event.data.module !== module) continue;
      if (!isEvent(event, BusTransferEvent)) {
        if (!program.changes.covers(write.place)) return { event, index: 0 };
      } else if (event.data.operation !== 'read') {
        const field: Partial<Place> = program.locate(event.data.field) ?? {};
        const offset = firstBit - (field.firstBit ?? Infinity);
        if (field.area === area && offset >= 0 && offset < 8 * event.data.bytes)
          return { event, index: offset >> 4 };
      }
    }
    // An S5 reads its modules in the data cycle before the scan.
    const event = (
      await this.traffic.latest({ devices: [module], types: [TransferInEvent.type] }, 0, t - program.scanUs)
    ).at(0);
    return event && { event, index: (firstBit >> 4) & 3 };
  }

  async causesOf(module: string, event: TwinEvent, index: number): Promise<readonly Finding[]> {
    if (isFaultEvent(event)) {
      const found = await troubles(this.traffic, [module], event.t - FAILING_US, event.t, event);
      if (found.length > 0) return found;
    }
    const isData = wordsIn(event).length > 0;
    const sent = isData ? await this.sentWord(module, event, index) : undefined;
    if (sent) return this.fromPartner(module, event, sent);
    const job = isData ? undefined : await this.jobBehind(module, event);
    const news = await this.fromOutside(module, event, job?.t ?? event.t - JOURNEYS_US[1]);
    return news.length > 0 || !job ? news : this.handover(job);
  }

  private async fromPartner(
    module: string,
    arrival: TwinEvent,
    { event, index }: CarriedWord,
  ): Promise<readonly Finding[]> {
    const partner = event.data.module as string;
    const message = await this.lastMessage(module, event.t, arrival);
    const sending = await this.handover(event, index);
    if (!message) return sending;
    const way = `over ${this.traffic.linkBetween(module, partner)} from ${partner}`;
    return [eventFinding(message, sending, `${way}: ${describeEvent(message)}`)];
  }

  /** From a terminal, a probe, a real port or socket; or a message in which the data was not recognised. */
  private async fromOutside(module: string, arrival: TwinEvent, fromUs: number): Promise<readonly Finding[]> {
    const { traffic } = this;
    const message = await this.lastMessage(module, fromUs, arrival);
    const senders = [
      module,
      ...traffic.partnersOf(module).filter((partner) => traffic.cpusOf(partner).length === 0),
    ];
    const toUs = Math.min(message?.t ?? Infinity, arrival.t);
    const inputs = await traffic.latest(
      { devices: senders, types: [INPUT] },
      message ? toUs - JOURNEYS_US[1] : fromUs,
      toUs,
      MAX_EVENTS,
    );
    const input = inputs.find(({ data }) => !('expect' in data));
    // What a partner's module makes up by itself is mostly a refusal.
    const refusal =
      message && !input && wordsIn(arrival).length > 0
        ? await troubles(traffic, [module], toUs - JOURNEYS_US[0], toUs)
        : [];
    return eventChain([message, input], refusal);
  }

  /** The message that brought something. A Bosch module acts on one at once, and may report it only when it has. */
  private async lastMessage(
    module: string,
    fromUs: number,
    arrival: TwinEvent,
  ): Promise<TwinEvent | undefined> {
    const { t } = arrival;
    const span = isEvent(arrival, BusTransferEvent)
      ? [Math.max(fromUs, t - JOURNEYS_US[0]), t + REPORTING_US]
      : [fromUs, t];
    const messages = await this.traffic.latest(
      { devices: [module], types: MESSAGES },
      span[0],
      span[1],
      MAX_EVENTS,
    );
    return messages
      .filter(({ data }) => data.direction === 'received' && data.outcome !== 'failed')
      .sort((a, b) => Math.abs(a.t - t) - Math.abs(b.t - t))
      .at(0);
  }

  /** The job of the CPU's own that a reply or a result answers. */
  private async jobBehind(module: string, { t, data }: TwinEvent): Promise<TwinEvent | undefined> {
    const filter = {
      devices: this.traffic.cpusOf(module),
      types: [TransferOutEvent.type, JobRequestEvent.type],
    };
    const jobs = await this.traffic.latest(filter, t - JOURNEYS_US[1], t - 1, MAX_EVENTS);
    return jobs.find((job) => job.data.module === module && job.data.number === data.number);
  }

  private async sentWord(
    module: string,
    arrival: TwinEvent,
    index: number,
  ): Promise<CarriedWord | undefined> {
    const { traffic } = this;
    const isBlock = isEvent(arrival, TransferInEvent);
    const blocks = isBlock
      ? await traffic.latest({ devices: [module], types: [arrival.type] }, 0, arrival.t, 3)
      : [];
    const arrived = [...blocks.filter(({ seq }) => seq < arrival.seq).reverse(), arrival].flatMap(wordsIn);
    const at = arrived.findIndex((word) => word.event === arrival && word.index === index);
    const partners = traffic.partnersOf(module);
    const filter = {
      devices: partners.flatMap((partner) => traffic.cpusOf(partner)),
      types: [TransferOutEvent.type, BusTransferEvent.type],
    };
    const message = await this.lastMessage(module, arrival.t - JOURNEYS_US[1], arrival);
    const sentByUs = Math.min(message?.t ?? Infinity, arrival.t);
    for (const journeyUs of at < 0 ? [] : JOURNEYS_US) {
      const events = (await traffic.latest(filter, sentByUs - journeyUs, sentByUs, MAX_EVENTS)).reverse();
      const sentBy = (partner: string): CarriedWord[] =>
        events.filter(({ data }) => data.module === partner).flatMap(wordsOut);
      const best = bestMatch(partners.flatMap((partner) => matchesOf(arrived, at, sentBy(partner))));
      if (best) return best;
    }
    return undefined;
  }
}
