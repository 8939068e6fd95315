import { eventually, freeze, lightCells, type LiveTwin, useWorkspace } from '@test/live';
import { describeWith } from '@test/needs';
import type { Browser, Page } from 'playwright-core';
import { launchChromium } from '../../bench/browser';

/** The example's scenario lets the palletiser's photo-eye flicker at 13 s, and the filler stands at 19 s. */
const PAST_THE_INCIDENT_US = 30_000_000;

describeWith('chromium')('the console', () => {
  const workspace = useWorkspace(lightCells(30));
  let twin: LiveTwin;
  let browser: Browser;
  let page: Page;
  /** Script errors, breaches of the security policy, and requests to anywhere but the twin. */
  let mishaps: string[];

  const open = (path: string) => page.goto(`${twin.ready.http}${path}#token=${twin.ready.token}`);
  const card = (name: string) => page.getByRole('region', { name, exact: true });
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const follow = (name: string | RegExp) => page.getByRole('link', { name }).first().click();
  const clock = async () => (await fetch(`${twin.ready.http}/api/clock`)).json() as Promise<any>;
  const shows = (time: string) => page.getByRole('timer').getByText(time).waitFor();

  beforeAll(async () => {
    [twin, browser] = await Promise.all([workspace.up('--speed', '10'), launchChromium()]);
    await twin.event(({ t }) => t > PAST_THE_INCIDENT_US);
    await twin.post('/api/clock', { speed: 1 });
  });
  afterAll(() => browser.close());

  beforeEach(async () => {
    mishaps = [];
    page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => mishaps.push(error.message));
    page.on(
      'console',
      (message) => /Content.Security.Policy/i.test(message.text()) && mishaps.push(message.text()),
    );
    page.on('request', (request) => request.url().startsWith(twin.ready.http) || mishaps.push(request.url()));
  });
  afterEach(async () => {
    await page.close();
    expect(mishaps).toEqual([]);
  });

  test('toggling an input prints a line', async () => {
    await open('/');
    await follow('filler, S5-95U, RUN');
    expect(page.url()).toBe(`${twin.ready.http}/devices/filler`);
    await page.getByRole('switch', { name: 'I 32.0', checked: false }).click();
    await card('Tags').getByLabel('jam is 1').waitFor();
    await page.getByRole('switch', { name: 'I 32.0', checked: true }).click();
    await follow('shift-log');
    await card('Paper').getByText('ALARM Jam at the outfeed').waitFor();
  });

  test('the operator types on the terminal, and markup stays text', async () => {
    await open('/devices/operator');
    await page.locator('.xterm-screen').click();
    await page.keyboard.type('STOP\n');
    await page.locator('.xterm-rows').getByText('Stopped by the operator').waitFor();
    await page.keyboard.type('START\n<img src=x>\n');
    await follow('Line monitor');
    await card('Line monitor').getByText('<CR>').first().waitFor();
    await twin.command('operator', { send: { text: '<b>bold</b>\r' } });
    await page.goto(`${twin.ready.http}/events?device=operator&text=bold`);
    await page.getByText('sends <b>bold</b>').waitFor();
    expect(await page.locator('main b, main img').count()).toBe(0);
  });

  test('a cut cable shows in the diagram, the line monitor and the log', async () => {
    await open('/');
    await follow(/^packer-cable$/);
    await card('Line monitor').getByText('<STX>').first().waitFor();
    await press('Cut');
    await card('Line monitor').getByText('fault cut').waitFor();
    await follow('Plant');
    await page.getByRole('link', { name: 'packer-cable cut' }).waitFor();
    await page.getByRole('complementary', { name: 'Activity' }).getByText('No link to the packer').waitFor();
    await follow('packer-cable cut');
    await press('Clear');
    await page.locator('.device-head').getByText('ok', { exact: true }).waitFor();
  });

  test('pause, single scan and speed', async () => {
    await open('/devices/filler');
    await press('Pause');
    await page.getByText('Paused').waitFor();
    await page.getByRole('switch', { name: 'I 32.1', checked: false }).click();
    await page.getByRole('switch', { name: 'I 32.1', checked: true }).waitFor();
    expect(await card('Tags').getByLabel('guard-open is 0').count()).toBe(1);
    const { nowUs } = await clock();
    await press('Single scan');
    await card('Tags').getByLabel('guard-open is 1').waitFor();

    expect(await clock()).toMatchObject({ paused: true, nowUs: nowUs + 10_000 });
    await page.getByRole('switch', { name: 'I 32.1' }).click();
    await page.getByLabel('Speed').selectOption('2');
    await eventually(async () => (await clock()).speed === 2);
    await press('Resume');
    await page.getByText('Live', { exact: true }).waitFor();
  });

  test('scrub to the incident and ask why, by keyboard; the address then shows the same to anyone', async () => {
    await page.goto(`${twin.ready.http}/runs/${twin.ready.run}/devices/filler?at=0s&to=20s`);
    await page.getByRole('button', { name: 'Next mark' }).press('Enter');
    await shows('06:00:13.000');
    await page.getByRole('slider', { name: 'Time' }).press('End');
    await card('Tags').getByLabel('held is 1').waitFor();
    await page.getByRole('slider', { name: 'Time' }).press('Shift+ArrowLeft');
    await shows('06:00:19.990');
    await card('Tags').getByRole('link', { name: 'running is 0' }).press('Enter');
    await page.getByRole('complementary', { name: 'Why' }).waitFor();

    await page.goto(page.url());
    const origin = page.locator('.origins').getByRole('link', { name: /06:00:13.000 palletiser/ });
    await origin.press('Enter');
    await card('Inputs').getByLabel('CRATE_ASKEW is 1').waitFor();
  });

  test('the listing shows the status of the scan, and the trends read both cursors', async () => {
    await page.goto(`${twin.ready.http}/runs/${twin.ready.run}/trends?tag=filler:running&at=20s&b=5s`);
    await eventually(
      async () =>
        (await page.getByRole('group', { name: 'filler:running' }).locator('> span').allTextContents())
          .slice(1)
          .join() === '0,1,-1',
    );
    const plot = (await page.locator('.u-over').boundingBox())!;
    await page.mouse.move(plot.x + 0.1 * plot.width, plot.y + 10);
    await page.mouse.down();
    await page.mouse.move(plot.x + 0.6 * plot.width, plot.y + 10, { steps: 3 });
    await page.mouse.up();
    await page.waitForURL(/from=.*to=/);
    await page.locator('.u-over').click({ modifiers: ['Shift'] });
    await page.waitForURL(({ searchParams }) => searchParams.get('b') !== '5s');
    await follow(/^filler$/);
    await follow('Program');
    await card('OB 1').getByText('Scan at 06:00:20.000').waitFor();
  });

  test('a fork without the flicker parts from the run at 13 s', async () => {
    await open(`/runs/${twin.ready.run}?at=12s`);
    await press('Fork from here');
    await page.getByRole('checkbox', { name: /06:00:13.000/ }).check();
    await page.getByLabel('Run until').fill('20s');
    await press('Run the fork');
    await card('Cell filler parts at 06:00:13.000').waitFor();
    await follow('Plant');
    await page
      .getByRole('link', { name: /^filler, / })
      .getByText('bottles')
      .waitFor();
    await follow('Runs');
    await page.getByRole('row', { name: /fork at 12 s/ }).waitFor();
  });

  test('a large plant comes in pages, and is searched by name', async () => {
    expect((await workspace.plctwin('run', 'plant.yaml', '--until', '3s', '--store')).status).toBe(0);
    await page.goto(`${twin.ready.http}/runs/latest`);
    await page.getByRole('link', { name: 'plc-11, S5-95U, RUN' }).waitFor();
    expect(await page.locator('.cell').count()).toBe(12);
    await press('Next page');
    await page.getByRole('link', { name: 'plc-12, S5-95U, RUN' }).waitFor();
    await page.getByLabel('Filter the cells').fill('log-29');
    await page.getByRole('link', { name: 'plc-29, S5-95U, RUN' }).waitFor();
    await page.locator('main').focus();
    await page.keyboard.type('/log-7\n');
    await card('Paper').getByText('at 00:00:02').waitFor();
  });

  test('a command asks for the token, and a refused one says why', async () => {
    await page.goto(`${twin.ready.http}/devices/filler?watch=FW+200`);
    await press('STOP');
    await page.getByLabel('Link or token').fill(`${twin.ready.http}/#token=${twin.ready.token}`);
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    await page.getByLabel('Set FW 200').fill('70000');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').getByText('does not fit 16 bits').waitFor();
    expect(twin.events.filter(({ data }) => data.switch)).toEqual([]);
  });

  test.each([
    ['/devices/nothing', 'factory has no device "nothing"'],
    ['/runs/nothing', 'there is no run "nothing"'],
    ['/runs/latest?at=teatime', '"teatime" is not a time'],
  ])('%s says what is wrong', async (path, cause) => {
    await page.goto(twin.ready.http + path);
    expect(await page.getByRole('alert').textContent()).toContain(cause);
  });

  test('it says when the store is away, and keeps the last time', async () => {
    await open('/');
    await page.getByRole('link', { name: 'filler, S5-95U, RUN' }).waitFor();
    const thaw = freeze(twin.ready.pids.postgres);
    const banner = page.getByText('The store does not answer');
    await banner.waitFor().finally(thaw);
    expect(await page.getByRole('timer').textContent()).not.toBe('06:00:00.000');
    await banner.waitFor({ state: 'detached' });
  });

  test('it says when the gateway is gone, and comes back by itself', async () => {
    await open('/');
    await page.getByText('Live', { exact: true }).waitFor();
    process.kill(twin.ready.pids.gateway, 'SIGKILL');
    await page.getByText('Connection lost').waitFor();
    await page.getByText('Live', { exact: true }).waitFor();
    await twin.command('warehouse', { switch: 'stop' });
    await page.getByRole('link', { name: 'warehouse, CL500, STOP' }).waitFor();
  });
});
