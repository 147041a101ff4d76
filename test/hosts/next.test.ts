import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { createBank } from '../../examples/next/bank.ts';
import { run, writeFiles } from '../package/workspace.ts';
import { launchChromium } from '../support/chromium.ts';
import { installExample } from './example.ts';

const answer = createBank();
let calls: string[] = [];
/** Each request is answered when this resolves. */
let gate: (request: IncomingMessage) => unknown = () => {};
const api = createServer(async (request, response) => {
  // Next.js adds this header to what it passes on for a browser.
  calls.push(`${request.headers['x-forwarded-host'] ? 'browser' : 'server'} ${request.method} ${request.url}`);
  const status = await gate(request);
  response.writeHead(typeof status === 'number' ? status : 200).end(JSON.stringify(answer(request)));
});
await once(api.listen(0, '127.0.0.1'), 'listening');

const app = await installExample('next');
const next = 'node_modules/next/dist/bin/next';
writeFiles(app, {
  '.env': `API_URL=http://127.0.0.1:${(api.address() as AddressInfo).port}\nNEXT_TELEMETRY_DISABLED=1`,
});
await run(app, process.execPath, next, 'build');

const server = spawn(process.execPath, [next, 'start', '--hostname', '127.0.0.1', '--port', '0'], {
  cwd: app,
  env: { ...process.env, NODE_ENV: 'production', NO_COLOR: '1' },
});
let log = '';
server.stdout.on('data', (chunk) => (log += chunk));
let serverErrors = '';
server.stderr.on('data', (chunk) => (serverErrors += chunk));
while (!log.includes('Ready')) await once(server.stdout, 'data');
const site = /http:\/\/127\.0\.0\.1:\d+/.exec(log)![0];

const browser = await launchChromium();
afterAll(async () => {
  await browser.close();
  server.kill();
  api.close().closeAllConnections();
});
beforeEach(() => {
  calls = [];
  gate = () => {};
  serverErrors = '';
});

const htmlFor = async (user: string, path = '/') =>
  (await fetch(site + path, { headers: { cookie: `user=${user}` } })).text();
const soon = <Value>(read: () => Value) => expect.poll(read, { timeout: 120_000, interval: 50 });

async function openAs(user: string) {
  const context = await browser.newContext();
  await context.addCookies([{ name: 'user', value: user, url: site }]);
  const page = await context.newPage();
  const warnings: string[] = [];
  page.on('console', (message) => warnings.push(message.text()));
  page.on('pageerror', (error) => warnings.push(error.message));
  onTestFinished(() => context.close());
  const text = () => page.locator('body').innerText();

  /** A click before hydration does nothing, so this also waits for that. */
  async function deposit() {
    await page.waitForFunction(() => Object.keys(document.querySelector('button') ?? {}).length > 0);
    await page.getByRole('button').click();
  }
  return { page, warnings, text, deposit };
}

test("the HTML has the user's data, the browser asks for none of it again, and a mutation refetches", async () => {
  expect(await htmlFor('first')).toMatch(/<h1>first has 0<\/h1>[^]*<p>first opened an account<\/p>/);
  calls = [];
  const { page, warnings, text, deposit } = await openAs('first');
  await page.goto(site);
  await deposit();
  await soon(text).toMatch(/first has 5[^]*first opened an account/);
  expect(calls.filter((call) => call.startsWith('browser'))).toEqual([
    'browser POST /deposits',
    'browser GET /account',
  ]);
  expect([warnings, serverErrors]).toEqual([[], '']);
});

test('a prefetch that is not awaited streams into a page that is in use already', async () => {
  const statement = Promise.withResolvers<void>();
  gate = ({ url }) => url === '/statement' && statement.promise;
  const { page, warnings, text, deposit } = await openAs('second');
  await page.goto(site, { waitUntil: 'commit' });
  await deposit();
  await soon(text).toMatch(/second has 5[^]*Loading the statement/);
  statement.resolve();
  await soon(text).toContain('second opened an account');
  await page.waitForLoadState('networkidle');
  expect([calls.filter((call) => call.includes('statement')), warnings]).toEqual([['server GET /statement'], []]);
});

test('if that prefetch fails, the browser fetches', async () => {
  gate = ({ url, headers }) => url === '/statement' && !headers['x-forwarded-host'] && 404;
  const { page, warnings, text } = await openAs('third');
  await page.goto(site);
  await soon(text).toContain('third opened an account');
  expect([warnings, serverErrors]).toEqual([[], '']);
});

test('later navigations bring their own data', async () => {
  const { page, warnings, text } = await openAs('fourth');
  await page.goto(`${site}/offers`);
  await soon(text).toContain('A card for fourth');
  await page.getByRole('link', { name: 'Account' }).click();
  await soon(text).toMatch(/fourth has 0[^]*fourth opened an account/);
  await page.waitForLoadState('networkidle');
  expect(calls.toSorted()).toEqual(['browser GET /offers', 'server GET /account', 'server GET /statement']);
  await page.getByRole('link', { name: 'Rates' }).click();
  await soon(text).toContain('Savings earn 2.5%');
  expect([warnings, serverErrors]).toEqual([[], '']);
});

test('a suspending query that was not prefetched is left to the browser', async () => {
  expect(await htmlFor('fifth', '/offers')).toContain('Looking for offers');
  expect(calls).toEqual([]);
});

test('a static page that was built three days ago is shown, and then refetched', async () => {
  expect(readFileSync(join(app, '.next/server/app/rates.html'), 'utf8')).toContain('<h1>Savings earn 2.5%</h1>');
  const { page, warnings, text } = await openAs('sixth');
  await page.clock.setSystemTime(Date.now() + 3 * 86_400_000);
  await page.goto(`${site}/rates`);
  await soon(() => calls).toContain('browser GET /rates');
  expect([await text(), warnings]).toEqual([expect.stringContaining('Savings earn 2.5%'), []]);
});

test('40 users whose pages are rendered at once each see their own data alone', async () => {
  const users = Array.from({ length: 40 }, (_, index) => `user${index}`);
  const everyone = Promise.withResolvers<void>();
  gate = () => {
    if (calls.filter((call) => call === 'server GET /statement').length === users.length) everyone.resolve();
    return everyone.promise;
  };
  const tabs = [];
  for (const user of users) tabs.push({ user, ...(await openAs(user)) });
  const responses = await Promise.all(tabs.map(({ page }) => page.goto(site, { timeout: 240_000 })));

  for (const [index, { user, text, warnings }] of tabs.entries()) {
    await soon(text).toMatch(new RegExp(`${user} has 0[^]*${user} opened an account`));
    expect([new Set((await responses[index]!.text()).match(/user\d+/g)), warnings]).toEqual([new Set([user]), []]);
  }
  expect(serverErrors).toBe('');
});
