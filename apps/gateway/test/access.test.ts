import { once } from 'node:events';
import { describeWith } from '@test/needs';
import express from 'express';
import { launchChromium } from '../../../bench/browser';
import { accessControl } from '../src/access';

const TOKEN = 'a-token-of-some-length';
const bearer = { authorization: `Bearer ${TOKEN}` };

/** The rules for a gateway that was told to listen on `host`. The test's own socket is on loopback all the same. */
function useGateway(host: string) {
  const app = express()
    .use(accessControl({ PLCTWIN_HTTP: { host, port: 0 }, PLCTWIN_TOKEN: TOKEN }))
    .use((_request, response) => void response.type('html').send('<h1>inside</h1>'));
  const gateway = { url: '', ask: (path, init = {}) => fetch(gateway.url + path, init) };
  let server;
  beforeAll(async () => {
    server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    gateway.url = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => void server.close().closeAllConnections());
  return gateway;
}

describe('on loopback', () => {
  const { ask } = useGateway('127.0.0.1');

  test('signing in sets no cookie, since reading is free', async () => {
    const reply = await ask('/api/session', { method: 'POST', headers: bearer });
    expect([reply.status, reply.headers.get('set-cookie')]).toEqual([200, null]);
  });

  test.each([
    ['cross-site', 'script', 403],
    ['same-site', 'image', 403],
    ['cross-site', 'iframe', 403],
    ['cross-site', 'document', 200],
    ['same-origin', 'empty', 200],
  ])('a %s request for a %s gets %d', async (site, destination, status) => {
    const reply = await ask('/', { headers: { 'sec-fetch-site': site, 'sec-fetch-dest': destination } });
    expect(reply.status).toBe(status);
  });
});

describe('off loopback', () => {
  const gateway = useGateway('0.0.0.0');
  const { ask } = gateway;

  test.each(['/', '/console/main.js', '/api/live'])('%s needs the token', async (path) => {
    expect((await ask(path)).status).toBe(401);
    expect((await ask(path, { headers: { accept: 'text/html' } })).status).toBe(401);
    expect((await ask(path, { headers: bearer })).status).toBe(200);
  });

  test('the cookie is not the token, and lets its holder only read', async () => {
    const given = (await ask('/api/session', { method: 'POST', headers: bearer })).headers.get('set-cookie')!;
    expect(given).toMatch(/; HttpOnly; SameSite=Lax$/);
    expect(given).not.toContain(TOKEN);
    const cookie = given.split(';')[0];
    expect((await ask('/api/runs', { headers: { cookie } })).status).toBe(200);
    expect((await ask('/api/clock', { method: 'POST', headers: { cookie } })).status).toBe(401);
    expect((await ask('/api/runs', { headers: { cookie: cookie.slice(0, -1) } })).status).toBe(401);
  });

  test('signing out takes the cookie back', async () => {
    const reply = await ask('/api/session', { method: 'DELETE', headers: bearer });
    expect(reply.headers.get('set-cookie')).toMatch(/^plctwin-\w+=; Path=\/; Expires=Thu, 01 Jan 1970/);
  });

  describeWith('chromium')('in a browser', () => {
    let browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser.close());

    test("up's link signs in and leaves the address without the token", async () => {
      const page = await browser.newPage();
      await page.goto(`${gateway.url}/devices/press?tab=events#token=${TOKEN}`, { waitUntil: 'commit' });
      await page.getByText('inside').waitFor();
      expect(page.url()).toBe(`${gateway.url}/devices/press?tab=events`);
    });

    test('the form refuses a wrong token and takes the right one', async () => {
      const page = await browser.newPage();
      expect((await page.goto(gateway.url)).status()).toBe(401);
      await page.getByLabel('Token').fill('another');
      await page.keyboard.press('Enter');
      await page.getByText('That is not the token of this twin.').waitFor();
      await page.getByLabel('Token').fill(TOKEN);
      await page.keyboard.press('Enter');
      await page.getByText('inside').waitFor();
    });
  });
});
