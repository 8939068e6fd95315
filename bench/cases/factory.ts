import { SECOND } from '@plctwin/kernel';
import { folderSources, loadPlant } from '@plctwin/plant';
import { type Benchmark, timeRun } from '../benchmark';

const RUN_US = 4 * 3600 * SECOND;
/** A bottle a second, 24 bottles on a pallet and 6 pallets on a lorry. The last lorry may still be loading. */
const LORRIES = RUN_US / SECOND / (24 * 6) - 1;

/** The example that `npm start` runs. A lorry leaves only if every controller and cable before it has done its work. */
const factory: Benchmark = function* () {
  const plant = loadPlant(folderSources('examples/factory/plant.yaml'));
  const { timesRealTime, counts, simulation, wallS } = timeRun(plant, RUN_US);
  const lorries = Number(simulation.model('warehouse').read?.('lorries', RUN_US).value);
  if (!(lorries >= LORRIES)) throw new Error(`Only ${lorries} lorries of ${LORRIES} left the factory`);
  const events = [...counts.values()].reduce((sum, count) => sum + count);
  yield { what: '`run` of the factory', value: timesRealTime, unit: 'times real time', atLeast: 1000 };
  yield { what: 'its events', value: events / wallS, unit: 'per second' };
};

export default factory;
