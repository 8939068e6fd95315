import { setTimeout as sleep } from 'node:timers/promises';
import { nextRandom } from '@plctwin/kernel';
import { loadScenario, Simulation } from '@plctwin/plant';
import { byCell, eventually, freeze, isRunning, lightCells, signalIfRunning, useWorkspace } from '@test/live';
import { describeWith } from '@test/needs';
import { plantOf } from '@test/twin';
import { AckPolicy } from 'nats';

/** `CHAOS_KILLS=200 npm test -- e2e/chaos` is the long form. There is a freeze for every second kill. */
const KILLS = Number(process.env.CHAOS_KILLS ?? 9);
const random = { seed: Number(process.env.SEED ?? 521) };
const below = (limit: number) => Math.floor(nextRandom(random) * limit);

describeWith('ps')('while every process is killed and frozen at random', () => {
  const steps = Array.from({ length: 20 * KILLS }, (_, n) => ({
    at: `${n * 700}ms`,
    device: `plc-${n % 3}`,
    set: { 'I 32.0': n % 2 },
  }));
  const files = { ...lightCells(3), 'scenario.yaml': JSON.stringify({ steps }) };
  const workspace = useWorkspace(files);
  const answered = new Map<string, any>();
  const consumed = new Map<string, any>();
  let stored: any[];
  let lastEvents: any[];

  async function disturb(twin) {
    const names = Object.keys(twin.ready.pids);
    const shuffled = () =>
      names
        .map((name) => [below(1000), name] as const)
        .sort(([a], [b]) => a - b)
        .map(([, name]) => name);
    const deck = (count) =>
      Array.from({ length: Math.ceil(count / names.length) }, shuffled)
        .flat()
        .slice(0, count);
    const freezes = deck(Math.max(names.length, KILLS / 2));
    const thaws: Promise<unknown>[] = [];
    for (const [index, name] of deck(KILLS).entries()) {
      await sleep(below(2500));
      const pid = await eventually(() => isRunning(twin.ready.pids[name]) && twin.ready.pids[name]);
      signalIfRunning(pid, 'SIGKILL');
      await sleep(below(1500));
      if (freezes[index]) thaws.push(sleep(200 + below(2500)).then(freeze(twin.ready.pids[freezes[index]])));
    }
    await Promise.all(thaws);
  }

  async function sendCommands(client, isOver) {
    for (let n = 1; !isOver(); n++) {
      const command = JSON.stringify({ id: `c${n}`, set: { order: n } });
      const ask = () =>
        client.request(`cmd.light.plc-${n % 3}`, command, { timeout: 1000 }).then(
          (m) => m.json(),
          () => ({}),
        );
      answered.set(
        `c${n}`,
        await eventually(async () => ask().then((reply) => reply.seq && reply), 'an answer', 600_000),
      );
      await sleep(30);
    }
  }

  async function consume(client, isOver) {
    while (!isOver()) {
      try {
        const consumer = await client.jetstream().consumers.get('TWIN', 'mes');
        for await (const message of await consumer.fetch({ max_messages: 200, expires: 1000 })) {
          const { run: _run, time: _time, ...event } = message.json();
          consumed.set(`${event.cell}/${event.seq}`, event);
          message.ack();
        }
      } catch {
        await sleep(100);
      }
    }
  }

  const isRetained = ({ type }) => ['tag', 'printer.line', 'plc.mode'].includes(type);

  beforeAll(
    async () => {
      const twin = await workspace.up('plant.yaml', '--scenario', 'scenario.yaml', '--speed', '3');
      const client = await twin.connect('operator');
      await (
        await client.jetstreamManager()
      ).consumers.add('TWIN', { durable_name: 'mes', ack_policy: AckPolicy.Explicit, ack_wait: 2e9 });
      let phase = 'chaos';
      const consuming = consume(client, () => phase === 'over');
      const commanding = sendCommands(client, () => phase !== 'chaos');
      try {
        await disturb(twin);
        phase = 'calm';
        await commanding;
        for (const service of Object.keys(twin.ready.probes))
          await eventually(() => twin.isReady(service), `${service} to be ready`);
        const { body } = await twin.command('plc-0', { set: { order: 0 } });
        await twin.event(
          ({ type, cell, t }) => type === 'printer.line' && cell === 'plc-0' && t > Number(body.t),
        );
        lastEvents = [...twin.events];
        await eventually(() =>
          lastEvents.filter(isRetained).every(({ cell, seq }) => consumed.has(`${cell}/${seq}`)),
        ).catch(() => undefined);
      } finally {
        phase = 'over';
        await consuming;
      }
      expect(await twin.stop()).toBe(0);
      stored = await workspace.json('events', 'latest');
      if (process.env.CHAOS_KILLS)
        process.stdout.write(
          `${KILLS} kills: ${stored.length} events, ${answered.size} commands, ${consumed.size} consumed\n`,
        );
    },
    240_000 + KILLS * 10_000,
  );

  test('the stored events are those of an undisturbed run', () => {
    const plant = plantOf(files);
    const scenario = loadScenario({ name: '', bytes: Buffer.from(files['scenario.yaml']) }, plant);
    const commands = stored.filter(({ type, data }) => type === 'input' && data.by !== 'scenario');
    const endOf = new Map(stored.map(({ cell, t }) => [cell, t]));
    const undisturbed = [
      ...new Simulation(plant, [...scenario.steps, ...commands]).runThrough(stored.at(-1).t),
    ].flat();
    expect(stored).toEqual(undisturbed.filter(({ cell, t }) => t <= endOf.get(cell)));
  });

  test('every answered command is among them exactly once', () => {
    const recorded = stored
      .filter(({ data }) => /^c\d+$/.test(data.id))
      .map(({ data, seq, t }) => [data.id, { seq, t }]);
    expect(answered.size).toBeGreaterThan(1);
    expect(recorded).toHaveLength(answered.size);
    expect(new Map(recorded as any)).toEqual(answered);
  });

  test('a durable consumer misses nothing, and gets nothing that is not stored', () => {
    const missed = lastEvents.filter(
      (event) => isRetained(event) && !consumed.has(`${event.cell}/${event.seq}`),
    );
    expect(missed).toEqual([]);
    expect(byCell([...consumed.values()])).toEqual(
      byCell(stored.filter(({ cell, seq }) => consumed.has(`${cell}/${seq}`))),
    );
  });
});
