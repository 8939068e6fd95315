import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEVICE_SERVICES } from '@plctwin/device-kit';
import { exited, natsBinary, terminate } from '@plctwin/servers';
import { eventually, useWorkspace } from '@test/live';
import { describeWith, ROOT } from '@test/needs';
import { usePostgres } from '@test/postgres';
import { connect } from 'nats';
import { parse, parseAllDocuments } from 'yaml';

const SERVICES = [...DEVICE_SERVICES, 'conductor', 'journal', 'gateway'];
const SECRET = {
  token: 'token-of-the-test-site',
  'nats-password': 'natspass',
  'journal-password': 'journalpass',
};

const render = (folder): any[] =>
  parseAllDocuments(execFileSync('kubectl', ['kustomize', join(ROOT, folder)], { encoding: 'utf8' })).map(
    (document) => document.toJS(),
  );
const workloadsOf = (objects) => objects.filter(({ spec }) => spec?.template);

describeWith('kubectl')('the manifests', () => {
  test.each(['deploy', 'deploy/overlays/two-shards', 'deploy/overlays/retention'])(
    '%s fits the Kubernetes schemas',
    (folder) => {
      for (const object of render(folder)) {
        const Model = jest.requireActual<any>(`kubernetes-models/${object.apiVersion}/${object.kind}`)[
          object.kind
        ];
        expect(() => new Model(object).validate()).not.toThrow();
      }
    },
  );

  test('give each service a workload with probes, limits and a read-only root, and hold no secret', () => {
    const objects = render('deploy');
    const names = workloadsOf(objects).map(({ metadata }) => metadata.name);
    expect(names.sort()).toEqual(
      [...SERVICES, 'migrate', 'nats', 'postgres'].map((name) => `plctwin-${name}`).sort(),
    );
    for (const { kind, spec } of workloadsOf(objects)) {
      const [container] = spec.template.spec.containers;
      expect(spec.template.spec.securityContext.runAsNonRoot).toBe(true);
      expect(container).toMatchObject({
        securityContext: { readOnlyRootFilesystem: true },
        resources: { limits: { memory: expect.any(String) } },
      });
      if (kind !== 'Job')
        expect(Object.keys(container)).toEqual(expect.arrayContaining(['livenessProbe', 'readinessProbe']));
    }
    expect(objects.filter(({ kind }) => kind === 'Secret')).toEqual([]);
  });
});

test('docker-compose.yml starts every service from a file that the build makes', () => {
  const { services } = parse(readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8'), { merge: true });
  expect(Object.keys(services).sort()).toEqual([...SERVICES, 'migrate', 'nats', 'postgres'].sort());
  for (const name of SERVICES) {
    expect(services[name].command).toEqual(['node', `dist/apps/${name}/main.js`]);
    expect(existsSync(join(ROOT, services[name].command[1]))).toBe(true);
  }
});

/** Each pod is a local process with a loopback address of its own, which Linux offers, so the ports stay as they are. */
describeWith('kubectl')('the two-shard overlay, run as local processes', () => {
  const pods = new Map<string, { ip: string; start: () => ChildProcess; child?: ChildProcess }>();
  afterAll(() => Promise.all([...pods.values()].map(({ child }) => child && terminate(child, 100))));
  const postgres = usePostgres();
  const workspace = useWorkspace();
  const subnet = `127.${randomInt(1, 250)}.${randomInt(1, 250)}`;
  let log = '';

  async function prepare() {
    const objects = render('deploy/overlays/two-shards');
    const dataOf = (name) =>
      objects.find(({ kind, metadata }) => kind === 'ConfigMap' && metadata.name === name).data;
    const { host, password } = new URL(postgres.url);
    const secret = { ...SECRET, 'postgres-password': password };
    const programs = { node: process.execPath, 'nats-server': await natsBinary(workspace.path) };

    for (const { kind, metadata, spec } of workloadsOf(objects).filter(
      ({ metadata }) => metadata.name !== 'plctwin-postgres',
    )) {
      for (let ordinal = 0; ordinal < (spec.replicas ?? 1); ordinal++) {
        const name = kind === 'StatefulSet' ? `${metadata.name}-${ordinal}` : metadata.name;
        const ip = `${subnet}.${pods.size + 1}`;
        const {
          containers: [container],
          volumes = [],
        } = spec.template.spec;
        const mounts = container.volumeMounts ?? [];
        const local = (text) =>
          mounts
            .reduce(
              (all, mount) =>
                all.replace(
                  new RegExp(`(^|")${mount.mountPath}`, 'g'),
                  `$1${join(workspace.path, name, mount.name)}`,
                ),
              text,
            )
            .replaceAll('0.0.0.0', ip)
            .replace('plctwin-postgres:5432', host)
            .replace(/(plctwin-nats-\d)\.plctwin-nats/g, (_, pod) => pods.get(pod)!.ip);
        const start = () => {
          for (const volume of volumes) {
            for (const [file, text] of Object.entries(dataOf(volume.configMap.name)))
              workspace.write({ [join(name, volume.name, file)]: local(text) });
          }
          const env = Object.assign(
            {},
            ...(container.envFrom ?? []).map(({ configMapRef }) => dataOf(configMapRef.name)),
          );
          for (const { name: variable, value, valueFrom } of container.env) {
            env[variable] =
              value?.replace(/\$\((\w+)\)/g, (_, other) => env[other]) ??
              (valueFrom.fieldRef ? name : secret[valueFrom.secretKeyRef.key]);
          }
          for (const variable of Object.keys(env)) env[variable] = local(env[variable]);
          const child = spawn(programs[container.command[0]], container.command.slice(1).map(local), {
            cwd: ROOT,
            env,
            stdio: ['ignore', 'ignore', 'pipe'],
          });
          child.stderr.on('data', (text) => (log += `${name}: ${text}`));
          return (pods.get(name)!.child = child);
        };
        pods.set(name, { ip, start });
      }
    }
  }

  const http = (path, init = {}) => fetch(`http://${pods.get('plctwin-gateway')!.ip}:8080${path}`, init);
  const services = () => [...pods].filter(([name]) => !/nats|migrate/.test(name));
  async function allReady() {
    for (const [name, { ip }] of services()) {
      await eventually(
        () =>
          fetch(`http://${ip}:8080/readyz`).then(
            ({ ok }) => ok,
            () => false,
          ),
        name,
      ).catch(() => {
        throw new Error(`${name} is not ready:\n${log.slice(-5000)}`);
      });
    }
  }

  async function expectLampToFollow(value) {
    const servers = [1, 2].map((n) => pods.get(`plctwin-nats-${n}`)!.ip);
    const mes = await connect({ servers, user: 'operator', pass: SECRET.token });
    try {
      for (const device of ['left', 'right']) {
        const command = JSON.stringify({ id: `${device}-${value}`, set: { 'I 32.0': value } });
        await eventually(() =>
          mes.request(`cmd.smoke-test.${device}`, command).then(
            (reply) => reply.json<any>().seq,
            () => false,
          ),
        );
        const last = async () =>
          (await mes.jetstreamManager()).streams.getMessage('TWIN', {
            last_by_subj: `twin.smoke-test.${device}.tag.lamp`,
          });
        await eventually(() =>
          last().then(
            (message) => message.json<any>().data.value === value,
            () => false,
          ),
        );
      }
      expect((await (await mes.jetstreamManager()).streams.info('TWIN')).config.num_replicas).toBe(3);
    } finally {
      await mes.close();
    }
  }

  test('runs the plant although the services start before NATS and the migration', async () => {
    await postgres.store.database.rows('CREATE DATABASE plctwin');
    await prepare();
    expect(services()).toHaveLength(2 * SERVICES.length - 1);
    for (const [, pod] of services()) pod.start();
    await eventually(() =>
      http('/readyz').then(
        ({ status }) => status === 503,
        () => false,
      ),
    );
    for (const n of [0, 1, 2]) pods.get(`plctwin-nats-${n}`)!.start();
    const job = pods.get('plctwin-migrate')!.start();
    await exited(job);
    expect(job.exitCode).toBe(0);
    await allReady();
    await expectLampToFollow(1);
  });

  test('goes on with the same run when a NATS node is lost and pods are replaced', async () => {
    const runs = async () => ((await (await http('/api/status')).json()) as any[]).map(({ run }) => run);
    const before = await runs();
    for (const name of ['plctwin-nats-0', 'plctwin-conductor-1', 'plctwin-cpu-0']) {
      await terminate(pods.get(name)!.child!, 0);
      if (!name.includes('nats')) pods.get(name)!.start();
    }
    await expectLampToFollow(0);
    expect(await runs()).toEqual([before[0], before[0]]);
  });
});
