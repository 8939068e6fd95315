import type { Cable, CellTopology, DeviceSheet, Unit } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useParam, useParams } from '../address';
import { EventList } from '../events/events-page';
import { useAtMoment, useMoment } from '../moment';
import { placeName, typeName } from '../names';
import { cellOf, partsOf } from '../topology';
import { Loaded, Trouble } from '../ui/card';
import { Leds, SevenSegments, Status } from '../ui/front';
import { Buttons } from './buttons';
import { LineMonitor } from './line-monitor';
import { Listing } from './listing';
import { CpuMemory, Overview } from './overview';

export function DevicePage({ name }: { name: string }): VNode {
  const { topology } = useMoment();
  const cell = cellOf(topology, name);
  const part = cell && partsOf(cell).find((candidate) => candidate.name === name);
  if (cell && part) return <Device cell={cell} part={part} />;
  return (
    <Trouble>
      {topology.plant} has no device "{name}".
    </Trouble>
  );
}

function Device({ cell, part }: { cell: CellTopology; part: Unit | Cable }): VNode {
  const moment = useMoment();
  const { name } = part;
  const sheet = useAtMoment<DeviceSheet>(
    `console/devices/${name}`,
    {},
    { moving: { watch: useParams('watch') } },
  );
  const cables = cell.links.filter(({ ends }) => ends.some(({ device }) => device === name));
  const tabs = {
    '': 'Overview',
    ...('scanUs' in part && { program: 'Program', memory: 'Memory' }),
    ...Object.fromEntries(
      cables.map((cable) => [`line-${cable.name}`, cables.length > 1 ? cable.name : 'Line monitor']),
    ),
    events: 'Events',
  };
  const asked = useParam('tab') ?? '';
  const tab = Object.hasOwn(tabs, asked) ? asked : '';
  const cable = cables.find((candidate) => tab === `line-${candidate.name}`);

  return (
    <div class="device-page">
      <Neighbours cell={cell} name={name} />
      <div class="page">
        <DeviceHead part={part} sheet={sheet.data} />
        <nav class="tabs" aria-label="Views of the device">
          {Object.entries(tabs).map(([key, title]) => (
            <a href={moment.link(`devices/${name}`, { tab: key })} aria-current={key === tab && 'page'}>
              {title}
            </a>
          ))}{' '}
          {'scanUs' in part && <span class="muted">Click a value to ask why</span>}{' '}
        </nav>{' '}
        {tab === '' && (
          <Loaded from={sheet}>{(data) => <Overview cell={cell} part={part} sheet={data} />}</Loaded>
        )}
        {tab === 'program' && <Listing device={name} />}
        {tab === 'memory' && (
          <Loaded from={sheet}>{(data) => <CpuMemory device={name} sheet={data} />}</Loaded>
        )}
        {cable && <LineMonitor cable={cable} />}
        {tab === 'events' && <EventList device={name} />}
      </div>
    </div>
  );
}

function DeviceHead({ part, sheet }: { part: Unit | Cable; sheet?: DeviceSheet }): VNode {
  const { isLive } = useMoment();
  const { view, verbs, summary } = sheet ?? {};
  return (
    <header class="device-head">
      <div>
        <h1>{part.name}</h1>
        <p class="muted" title={summary}>
          {typeName(part.type)}
          {'slot' in part && `, ${placeName(part)}`}
        </p>
      </div>
      {view && <Status front={view} />}
      <Leds leds={view?.leds} />
      {view?.displays?.map((display) => (
        <span class="display">
          <SevenSegments {...display} />
          <small>{display.meaning}</small>
        </span>
      ))}
      {isLive && verbs && <Buttons part={part} verbs={verbs} />}
    </header>
  );
}

function Neighbours({ cell, name: open }: { cell: CellTopology; name: string }): VNode {
  const moment = useMoment();
  const groups = [
    ...cell.racks
      .filter((rack) => rack.length > 1)
      .map((parts) => ({ title: `Rack ${parts[0].name}`, parts })),
    { title: 'Devices', parts: cell.racks.filter((rack) => rack.length === 1).flat() },
    { title: 'Cables', parts: cell.links },
  ];
  return (
    <nav class="neighbours" aria-label={`Cell ${cell.name}`}>
      {groups
        .filter(({ parts }) => parts.length > 0)
        .map(({ title, parts }) => (
          <>
            <h2>{title}</h2>
            {parts.map(({ name, type }) => (
              <a
                href={moment.link(`devices/${name}`)}
                title={typeName(type)}
                aria-current={name === open && 'page'}
              >
                {name}
              </a>
            ))}
          </>
        ))}
    </nav>
  );
}
