import type { TwinEvent } from '@plctwin/kernel';
import { EVENT_TYPES } from '@plctwin/plant';
import type { Effort } from '../../effort';
import { selectedEvents, type Selection } from '../../events';
import type { StoredRun } from '../../stored-run';
import { LINK_TYPE, PcapngWriter } from './blocks';
import { NETWORK_TYPES, NetworkCapture } from './network';
import { type HeldPacket, SERIAL_TYPES, SerialCapture } from './serial';

/** What went over a run's cables, networks and real ports, for Wireshark. */
export async function* pcapngOf(
  run: StoredRun,
  selection: Selection,
  effort: Effort,
): AsyncGenerator<Buffer> {
  const { id, plant, startMs } = run.summary;
  const writer = new PcapngWriter(startMs);
  const [serial, network] = [new SerialCapture(run.plant), new NetworkCapture()];
  const capture = (event: TwinEvent): HeldPacket[] =>
    SERIAL_TYPES.includes(event.type)
      ? serial.take(event)
      : network.take(event).map((packet) => ({ packet, settledUs: 0 }));
  const bytesOf = (ready: readonly HeldPacket[]): Buffer =>
    Buffer.concat(ready.flatMap(({ packet }) => (packet ? writer.packet(packet) : [])));

  yield writer.section(`Run ${id} of plant ${plant}`);
  const wanted = {
    ...selection,
    devices: withLinkedEnds(run, selection.devices),
    types: [...SERIAL_TYPES, ...NETWORK_TYPES],
  };
  let held: HeldPacket[] = [];
  for await (const page of selectedEvents(run, wanted, effort)) {
    held = held.concat(page.filter(fitsItsDeclaration).flatMap(capture));
    const nowUs = page.at(-1)?.t ?? 0;
    const unsettled = held.findIndex(({ settledUs }) => settledUs > nowUs);
    yield bytesOf(held.splice(0, unsettled < 0 ? held.length : unsettled));
  }
  yield bytesOf(held);
  // Wireshark takes no file without an interface.
  if (writer.isEmpty) yield Buffer.concat(writer.declare({ name: plant, linkType: LINK_TYPE.ethernet }));
}

function fitsItsDeclaration({ type, data }: TwinEvent): boolean {
  return EVENT_TYPES.get(type)?.data.safeParse(data).success ?? false;
}

/** To ask for a cable is to ask for what its ends send, and to ask for a device is to ask for its cables. */
function withLinkedEnds({ plant }: StoredRun, named: readonly string[] | undefined): string[] | undefined {
  if (!named) return undefined;
  const plugs = plant.cells
    .flatMap(({ devices, wires }) => wires.map(({ from, to }) => ({ link: devices[from], end: devices[to] })))
    .filter(({ link }) => plant.devices.get(link)?.type.section === 'links');
  const links = new Set(
    plugs.filter(({ link, end }) => named.includes(link) || named.includes(end)).map(({ link }) => link),
  );
  return [...named, ...links, ...plugs.filter(({ link }) => links.has(link)).map(({ end }) => end)];
}
