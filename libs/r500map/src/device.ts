import { wireBusModule } from '@plctwin/bosch-cl';
import { deviceType, type DeviceType, DisplayEvent } from '@plctwin/device-kit';
import { MS } from '@plctwin/kernel';
import { ETHERNET, SERIAL, UART_EVENTS } from '@plctwin/protocols';
import { type MapAction, mapActions } from './actions';
import type { MapConfig } from './configurator/config';
import { configureMap } from './configurator/configure';
import { checkConsistency } from './configurator/consistency';
import { mapOptions, type MapOptions } from './configurator/options';
import { ConnectionEvent, MapModeEvent, MmsEvent, SocketEvent } from './events';
import { R500Map } from './module';
import { MONITOR_FORMAT, MONITOR_PORT } from './monitor';
import { ETHERNET_PORT } from './network';
import type { MapState } from './state';

/** Assumed: what the protocol stack needs to get a PDU onto the Ethernet, and again to take one off it. */
const HANDLING_US = 2 * MS;

export const R500MAP: DeviceType<MapOptions, MapConfig, MapState, MapAction> = deviceType({
  name: 'r500map',
  section: 'devices',
  service: 'r500map',
  summary: 'Bosch R500MAP: an MMS client and server for a CL400 or CL500.',
  options: mapOptions,
  events: [MmsEvent, ConnectionEvent, SocketEvent, MapModeEvent, DisplayEvent, ...UART_EVENTS],
  wire(options, wiring) {
    wireBusModule(options, wiring, { kind: 'R500MAP', channels: [true], queuedStatus: 1 });
    wiring.socket(ETHERNET, ETHERNET_PORT, { handlingUs: HANDLING_US });
    wiring.socket(SERIAL, MONITOR_PORT, { format: MONITOR_FORMAT });
  },
  configure: configureMap,
  crossCheck: (config, plant) => checkConsistency(config, plant.configs(R500MAP), plant),
  actions: () => mapActions,
  create: (config, saved) => new R500Map(config, saved),
});
