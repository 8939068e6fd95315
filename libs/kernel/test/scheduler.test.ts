import { DeviceRunner, LocalCell, NEVER, nextRandom, Scheduler } from '@plctwin/kernel';
import fc from 'fast-check';

const END_US = 400;
const SAW = { type: 'saw' };

/** A device whose every output depends on the order of all that it has seen. */
function gossip(ports: string[], state) {
  const react = (what, context) => {
    state.seed = Math.imul(state.seed, 31) + what + context.nowUs;
    context.emit(SAW, { seed: (state.seed |= 0) });
    const pick = (n) => Math.floor(nextRandom(state) * n);
    if (ports.length > 0 && pick(3) > 0)
      context.send(ports[pick(ports.length)], pick(1000), pick(2) * pick(9));
    if (what === 0 || pick(2) === 0) state.dueUs = pick(5) === 0 ? NEVER : context.nowUs + pick(30);
  };
  return {
    state,
    dueUs: () => state.dueUs,
    wake: (context) => react(0, context),
    receive: (_port, message, context) => react(1 + message, context),
    input: (action, context) => react(1 + action.n, context),
  };
}

const cells = fc.integer({ min: 1, max: 6 }).chain((count) => {
  const device = fc.nat(count - 1);
  const wire = fc.record({ from: device, to: device, latencyUs: fc.integer({ min: 1, max: 12 }) });
  return fc.record({
    layout: fc.array(wire, { maxLength: 14 }).map((wires) => ({
      name: 'cell',
      devices: Array.from({ length: count }, (_, i) => `d${i}`),
      wires: wires
        .filter((w) => w.from !== w.to)
        .map((w, i) => ({ ...w, fromPort: `p${i}`, toPort: `p${i}` })),
    })),
    inputs: fc.array(
      fc.record({
        t: fc.nat(40).map((t) => t * 5),
        device: device.map((i) => `d${i}`),
        data: fc.record({ n: fc.nat(9) }),
      }),
      { maxLength: 200, size: 'max' },
    ),
    cuts: fc.array(fc.nat(END_US)).map((cuts) => [...cuts.sort((a, b) => a - b), END_US]),
  });
});

const factory = (layout) => (name, saved?) => {
  const index = layout.devices.indexOf(name);
  const ports = layout.wires.filter(({ from }) => from === index).map(({ fromPort }) => fromPort);
  return gossip(ports, saved ?? { seed: index, dueUs: index });
};

/** The definition of a run: one microsecond after another, with no look-ahead at all. */
function oneInstantAtATime(layout, inputs) {
  const devices = layout.devices.map((name) => factory(layout)(name));
  const mail: any[] = [];
  const events: any[] = [];
  for (let t = 0; t < END_US; t++) {
    const inputsTo = (device) => inputs.filter((input) => input.t === t && input.device === device);
    for (const device of layout.devices) {
      for (const { data } of inputsTo(device)) events.push({ t, device, type: 'input', data });
    }
    layout.devices.forEach((device, index) => {
      const context = {
        nowUs: t,
        emit: ({ type }, data) => events.push({ t, device, type, data }),
        send(port, body, delayUs) {
          const wire = layout.wires.find(({ fromPort }) => fromPort === port);
          mail.push({ ...wire, t: t + wire.latencyUs + delayUs, body });
        },
      };
      for (const { data } of inputsTo(device)) devices[index].input(data, context);
      const due = mail
        .filter((letter) => letter.t === t && letter.to === index)
        .sort((a, b) => a.from - b.from);
      for (const { toPort, body } of due) devices[index].receive(toPort, body, context);
      while (devices[index].dueUs() === t) devices[index].wake(context);
    });
  }
  return events.map((event, i) => ({ cell: 'cell', seq: i + 1, ...event }));
}

test('a cell restored from a snapshot at every cut gives the events of the plain definition', () => {
  fc.assert(
    fc.property(cells, ({ layout, inputs, cuts }) => {
      let snapshot;
      const events = cuts.flatMap((horizonUs) => {
        const cell = new LocalCell(layout, factory(layout), snapshot);
        for (const input of inputs) if (input.t >= cell.nowUs) cell.submit(input);
        const released = cell.advanceTo(horizonUs);
        snapshot = cell.snapshot();
        return released;
      });
      expect(events).toEqual(oneInstantAtATime(layout, inputs));
    }),
  );
});

test('so does one whose hosts stop early, whose horizon moves every round and whose reports come reversed', () => {
  fc.assert(
    fc.property(cells, fc.integer(), ({ layout, inputs }, seed) => {
      const random = { seed };
      const scheduler = new Scheduler(layout);
      const runners = layout.devices.map(
        (name, i) => new DeviceRunner(name, factory(layout)(name), scheduler.distances.routesFrom(i)),
      );
      for (const input of inputs) scheduler.submit(input);
      const events: any[] = [];
      while (scheduler.reachedUs < END_US) {
        const orders = scheduler.plan(
          Math.min(END_US, scheduler.horizonUs + Math.floor(nextRandom(random) * 90)),
        );
        const reports = orders.map((order) =>
          runners[order.device].advance(order, () => nextRandom(random) < 0.3),
        );
        scheduler.absorb(JSON.parse(JSON.stringify(reports.reverse())));
        events.push(...scheduler.release());
      }
      expect(events).toEqual(oneInstantAtATime(layout, inputs));
    }),
  );
});

const alone = { name: 'cell', devices: ['d0'], wires: [] };

test('an input behind the horizon is refused', () => {
  const cell = new LocalCell(alone, factory(alone));
  cell.advanceTo(10);
  expect(() => cell.submit({ t: 9, device: 'd0', data: {} })).toThrow('behind the horizon');
});

test('a wire without latency is refused', () => {
  const wires = [{ from: 0, fromPort: 'a', to: 1, toPort: 'b', latencyUs: 0 }];
  expect(() => new Scheduler({ name: 'cell', devices: ['d0', 'd1'], wires })).toThrow('above zero');
});

test('a device that never lets time pass is named', () => {
  const cell = new LocalCell(alone, () => ({ ...gossip([], {}), dueUs: () => 5, wake: () => undefined }));
  expect(() => cell.advanceTo(10)).toThrow('d0 is stuck at 5 us');
});
