import { JOB_OK, jobFailure } from '@plctwin/bosch-cl';
import { jobPlc, jobRefusal, jobResult, startJob } from '@test/bosch-jobs';
import { TestTwin } from '@test/twin';
import { CARD } from './card';

function rack(lines = [5], kind = 'R500') {
  const { entry, files } = jobPlc({ lines });
  const plant = `plant: test\ndevices:\n  plc: ${entry}\n  card: { type: card, plc: plc, module: 5, kind: ${kind} }`;
  return new TestTwin({ 'plant.yaml': plant, ...files }, [CARD]).runUntil('300ms');
}
const issue = (twin, words, block = 0) =>
  jobRefusal(startJob(twin, 'plc', words, block).runFor('30ms'), 'plc', block);
const card = (twin, action) => twin.now('card', action).runFor('30ms');
const notices = (twin, kind) => twin.data('notice').filter((notice) => notice.kind === kind);

describe('a job', () => {
  test.each([
    ['R500', 0x0200, 0x0100],
    ['R500MAP', 0x0100, 0x0200],
  ])('on an %s is queued, processed and confirmed', (kind, queued, processing) => {
    const twin = rack([5], kind);
    expect(issue(twin, [0x0001, 7, 0x4101])).toBe(0);
    expect(notices(twin, 'job')[0].job).toMatchObject({ zs: 0, channel: 1, number: 7 });
    expect(jobResult(twin, 'plc').status).toBe(queued);
    expect(jobResult(card(twin, { take: 1 }), 'plc').status).toBe(processing);
    expect(jobResult(card(twin, { finish: [[7, jobFailure(3, 0x33, 0xd7)]] }), 'plc')).toEqual({
      status: 0x0303,
      error: 0x33d7,
    });
    expect(issue(twin, [0x0001, 7])).toBe(0);
    twin.expectReplayable();
  });

  test('waits while its module starts', () => {
    const twin = card(rack(), { switch: 'reset' });
    issue(twin, [0, 1]);
    expect(jobResult(card(twin, { take: 1 }), 'plc').status).toBe(0x0200);
    expect(jobResult(card(twin.runFor('200ms'), { take: 1 }), 'plc').status).toBe(0x0100);
  });

  test('with a number from 12 to 15 goes first', () => {
    const twin = rack();
    [3, 16, 13, 2].forEach((number, block) => issue(twin, [0, number], block));
    for (let count = 0; count < 4; count++) card(twin, { take: 1 });
    expect(twin.data('job.started').map(({ number }) => number)).toEqual([13, 3, 16, 2]);
  });

  test('is aborted by bit 15: at once while it waits, and by its module once it runs', () => {
    const twin = rack();
    issue(twin, [0, 1]);
    issue(twin, [0, 2], 1);
    card(twin, { take: 1 });
    expect([issue(twin, [0, 0x8001]), issue(twin, [0, 0x8002], 1)]).toEqual([0, 0]);
    expect(jobResult(twin, 'plc', 1)).toEqual({ status: 0x0310, error: 0x3160 });
    expect(notices(twin, 'abort')).toMatchObject([{ job: { number: 1 }, reason: 'program' }]);
  });

  test.each([
    ['card', { switch: 'reset' }, [0x3161, 0x3160]],
    ['plc', { switch: 'stop' }, [0x3160]],
  ])('is ended when %s gets %j', (device, action, errors) => {
    const twin = rack();
    issue(twin, [0, 1]);
    issue(twin, [0, 2], 1);
    card(twin, { take: 1 }).now(device, action).runFor('30ms');
    expect(twin.data('job.result').map(({ error }) => error)).toEqual(errors);
    expect(notices(twin, 'abort').map(({ reason }) => reason)).toEqual(device === 'plc' ? ['stop'] : []);
  });

  test('from before a restart is not taken for a new one with its number', () => {
    const twin = rack();
    issue(twin, [0, 1]);
    card(twin, { take: 1 }).now('plc', { switch: 'stop' }).runFor('30ms').now('plc', { switch: 'run' });
    expect(issue(twin, [0, 1])).toBe(0);
    expect(jobResult(card(twin, { finish: [[1, JOB_OK]] }), 'plc').status).toBe(0x0200);
  });
});

describe('R5REQ refuses', () => {
  test.each([
    ['a wrong channel', [0x0003, 1], 0x0304],
    ['a wrong interface', [0x0500, 1], 0x0305],
    ['to abort a job that is not there', [0, 0x8001], 0x0306],
    ['an interface that R5INIT left out', [0x0200, 1], 0x0412],
    ['an interface that is not in the system table', [0x0100, 1], 0x0821],
    ['a channel without a protocol', [0x0002, 1], 0x07d0],
  ])('%s, and takes the next good job', (_, words, code) => {
    const twin = rack([5, 9]);
    expect(issue(twin, words)).toBe(code);
    expect(twin.data('job.refused')).toMatchObject([{ block: 'DF24000', result: code }]);
    expect(issue(twin, [0, 1])).toBe(0);
  });

  test('a number that is in use', () => {
    const twin = rack();
    issue(twin, [0, 1]);
    expect(issue(twin, [0, 1])).toBe(0x0102);
    expect(issue(card(twin, { take: 1 }), [0, 1])).toBe(0x0101);
    issue(twin, [0, 2]);
    card(twin, { finish: [[1, JOB_OK]] });
    expect(issue(twin, [0, 1])).toBe(0x0603);
    issue(twin, [0, 3]);
    expect(issue(card(twin, { finish: [[2, JOB_OK]] }), [0, 0x8002])).toBe(0x0607);
  });

  test('a small number whose job channel a large one holds, and a 17th job', () => {
    const twin = rack();
    issue(twin, [0, 0x100]);
    expect(issue(twin, [0, 0])).toBe(0x0108);
    for (let number = 1; number < 16; number++) expect(issue(twin, [0, number])).toBe(0);
    expect(issue(twin, [0, 0x101])).toBe(0x0108);
  });

  test('on an R500MAP, no number for its job channel, but a wrong channel with 92H', () => {
    const twin = rack([5], 'R500MAP');
    expect([issue(twin, [0, 0x100]), issue(twin, [0, 0]), issue(twin, [0, 0])]).toEqual([0, 0, 0x0101]);
    expect(issue(twin, [3, 1])).toBe(0x0392);
  });

  test('a job for a module that is dead, or has lost its R5INIT', () => {
    const twin = card(rack(), { switch: 'power-off' });
    expect(issue(twin, [0, 1])).toBe(0x0830);
    expect(jobResult(twin, 'plc')).toEqual({ status: 0x0340, error: 0xff30 });
    twin.now('plc', { switch: 'stop' }).now('plc', { switch: 'run' }).runFor('30ms');
    expect(twin.data('job.init').map(({ result }) => result)).toEqual([0, 0x30]);
    card(twin, { switch: 'power-on' }).now('plc', { switch: 'reset' }).runFor('30ms');
    expect(issue(twin, [0, 1])).toBe(0);
    expect(issue(card(twin, { forget: 1 }), [0, 2])).toBe(0x0410);
  });

  test("a job when another ZS has filled the module's queue", () => {
    const [first, second] = [
      jobPlc({ lines: [5], type: 'cl500' }),
      jobPlc({ lines: [5], type: 'cl500', rack: 'plc', zs: 2 }),
    ];
    const plant = `plant: test\ndevices:\n  plc: ${first.entry}\n  zs2: ${second.entry}\n  card: { type: card, plc: plc, module: 5 }`;
    const twin = new TestTwin({ 'plant.yaml': plant, ...first.files }, [CARD]);
    for (let block = 0; block < 16; block++) startJob(twin, 'zs2', [0, block], block);
    expect(issue(twin.runFor('300ms'), [0, 20])).toBe(0x01d1);
    expect(issue(card(twin, { finish: [[4, jobFailure(9, 0x34, 0xff)]] }), [0, 20])).toBe(0);
    expect(jobResult(twin, 'zs2', 4)).toEqual({ status: 0x0309, error: 0x34ff });
    twin.expectReplayable();
  });
});

/** A program that calls one function module, with M0, M2 and so on as its parameters, each time `call` asks. */
function caller(kind = 'R500') {
  const names = { R5INIT: 6, R5REQ: 6, R5CON: 5, R5IND: 6 };
  const listing = Object.entries(names).flatMap(([name, count], bit) => [
    `A B M100.${bit}\nR B M100.${bit}\nCMC -${name},${count}`,
    ...Array.from({ length: count }, (_, at) => `P${at} W M${2 * at}`),
  ]);
  const twin = new TestTwin(
    {
      'plant.yaml': `plant: test
devices:
  plc: { type: cl400, program: { OM1: om1.il }, dataModules: { 1: 128, 2: 40 } }
  card: { type: card, plc: plc, module: 5, kind: ${kind} }`,
      'om1.il': [...listing, 'EP'].join('\n'),
    },
    [CARD],
  ).runUntil('300ms');
  const call = (name, ...inputs) => {
    const set = Object.fromEntries(inputs.map((value, at) => [`M${2 * at}`, value]));
    twin.now('plc', { set: { ...set, [`M100.${Object.keys(names).indexOf(name)}`]: 1 } }).runFor('20ms');
    return Array.from({ length: names[name] - inputs.length }, (_, at) =>
      twin.read('plc', `M${2 * (inputs.length + at)}`),
    );
  };
  const init = (...lines) => call('R5INIT', ...[0, 1, 2, 3, 4].map((at) => lines[at] ?? 0xffff));
  return { twin, call, init };
}

test('a module holds 64 jobs, however often R5INIT makes a ZS forget its own', () => {
  const call = (name, ...actuals) => [`CM -${name}`, ...actuals.map((actual, at) => `P${at} W ${actual}`)];
  const round = [...call('R5INIT', 5, -1, -1, -1, -1, 'M0'), ...call('R5REQ', '16#44', 1, 0, -1, 'M2', 'M4')];
  const twin = new TestTwin(
    {
      'plant.yaml': `plant: test
devices:
  plc: { type: cl400, program: { OM5: om5.il }, dataModules: { 1: jobs.dm } }
  card: { type: card, plc: plc, module: 5 }`,
      'om5.il': [...new Array(5).fill(round).flat(), 'EP'].join('\n'),
      'jobs.dm': [
        'LENGTH=512',
        ...Array.from({ length: 16 }, (_, job) => `${32 * job + 4} UINT ${job}`),
      ].join('\n'),
    },
    [CARD],
  ).runUntil('300ms');
  expect(twin.view('card').tables![0].rows).toHaveLength(64);
  expect(twin.data('job.result').map(({ status, error }) => [status, error])).toEqual(
    new Array(16).fill([0x0309, 0xffd1]),
  );
});

describe('the call itself', () => {
  test('R5INIT marks each line that holds no module, and refuses one named twice', () => {
    const { init } = caller();
    expect([init(5), init(0, 5, 6, 0xffff, 99), init(5, 5)]).toEqual([[0], [0x15], [0x92]]);
  });

  test.each([
    ['R500', 0x0410],
    ['COM-E', 0x04d4],
  ])('R5REQ before R5INIT, with an %s', (kind, code) => {
    const { twin, call } = caller(kind);
    expect(call('R5REQ', 0x44, 1, 0, 0b10)).toEqual([0, 0b10]);
    expect(twin.read('plc', 'DM1.D32')).toBe(code);
  });

  test('R5REQ checks its data area', () => {
    const { call, init } = caller();
    init(5);
    expect(call('R5REQ', 0x44, 1, 0, 0)).toEqual([0x0001, 0]);
    expect(call('R5REQ', 0x44, 3, 0, 1)).toEqual([0x0202, 1]);
    expect(call('R5REQ', 0x4d, 0, 0, 1)).toEqual([0x0302, 1]);
    expect(call('R5REQ', 0x44, 2, 0, 3)).toEqual([0x0203, 3]);
    expect(call('R5REQ', 0x44, 1, 1, 1)).toEqual([0x0304, 1]);
    expect(call('R5REQ', 0x64, 0xffff, 512, 1)).toEqual([0x0304, 1]);
    // Both blocks hold job 0, so the second is refused.
    expect(call('R5REQ', 0x64, 0xffff, 448, 3)).toEqual([0, 2]);
  });

  test('R5CON checks its parameters', () => {
    const { call, init } = caller();
    expect(call('R5CON', 0, 1)).toEqual([1, 0x0304, 0xff01]);
    init(5, 9);
    expect(call('R5CON', 0, 0x8000)).toEqual([0x8000, 0x030a, 0xff03]);
    expect(call('R5CON', 0x0500, 1)).toEqual([1, 0x030a, 0xff05]);
    expect(call('R5CON', 0x0100, 1)).toEqual([1, 0x0308, 0xff06]);
    expect(call('R5CON', 0, 1)).toEqual([1, 0x0400, 0]);
  });

  test('R5CON takes the wildcards FFFFH and FFFEH', () => {
    const { twin, call, init } = caller();
    const failure = (code) => jobFailure(3, 0x33, code);
    init(5);
    twin.now('plc', { set: Object.fromEntries([0, 1, 2, 3, 4, 5].map((job) => [`DB${32 * job + 4}`, job])) });
    call('R5REQ', 0x64, 0xffff, 0, 0b111111);
    expect(call('R5CON', 0, 0xfffe)).toEqual([0xffff, 0x0200, 0]);
    card(twin, {
      finish: [
        [0, JOB_OK],
        [1, failure(1)],
        [2, failure(2)],
        [3, JOB_OK],
        [4, JOB_OK],
      ],
    });
    expect(call('R5CON', 1, 0xffff)).toEqual([0xffff, 0x0400, 0]);
    expect(call('R5CON', 0, 0xffff)).toEqual([4, 0, 0]);
    expect(call('R5CON', 0, 0xfffe)).toEqual([2, 0x0303, 0x3302]);
    expect(call('R5CON', 0, 3)).toEqual([3, 0x0400, 0]);
    expect(call('R5CON', 0, 0xfffe)).toEqual([1, 0x0303, 0x3301]);
    card(twin, { finish: [[5, { status: 0x0020, error: 4 }]] });
    expect(call('R5CON', 0, 0xfffe)).toEqual([0xfffe, 0, 0]);
    expect(call('R5CON', 0, 0xfffe)).toEqual([0xffff, 0x0400, 0]);
  });

  test('R5IND gives the last eight messages, once', () => {
    const { twin, call, init } = caller('R500MAP');
    expect(call('R5IND', 0x44, 1, 0, 0)).toEqual([0x0203, 0]);
    init(5);
    card(twin, { indicate: Array.from({ length: 10 }, (_, at) => [at, 0x4552, 110]) });
    const wrong = [
      [0x44, 3, 0, 0],
      [0x44, 2, 0, 0],
      [0x44, 1, 0, 0x0500],
      [0x44, 1, 1, 0],
      [0x44, 600, 0, 0],
    ];
    expect(wrong.map((inputs) => call('R5IND', ...inputs)[0])).toEqual([
      0x0204, 0x0205, 0x0306, 0x0307, 0x0308,
    ]);
    expect(call('R5IND', 0x44, 1, 0, 0)).toEqual([0, 8]);
    expect([0, 2, 4, 6, 112].map((offset) => twin.read('plc', `DM1.D${offset}`))).toEqual([
      2, 0x4552, 110, 0, 9,
    ]);
    expect(call('R5IND', 0x44, 1, 0, 0)).toEqual([1, 0]);
    expect(call('R5CON', 0, 1)).toEqual([1, 0x0400, 0xff04]);
    twin.expectReplayable();
  });
});
