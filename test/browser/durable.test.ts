import type { Browser, Page } from 'playwright';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { bundle } from '../support/page.ts';
import { serve } from '../support/server.ts';

let browser: Browser;
let script: string;
beforeAll(async () => {
  [browser, script] = await Promise.all([launchChromium(), bundle(`${import.meta.dirname}/pages/durable.ts`)]);
});
afterAll(() => browser.close());

const range = (length: number, from = 1) => Array.from({ length }, (_, index) => from + index);
const write = (page: Page, bodies: unknown[]) => page.evaluate(`app.write(${JSON.stringify(bodies)})`);
const storedIn = (page: Page) => expect.poll(() => page.evaluate('app.stored()'), { timeout: 60_000 });

/** A browser profile, and a server that honours idempotency keys. It applies `unanswered` and never says so. */
async function setupSite(unanswered?: number) {
  const applied = new Map<unknown, any>();
  const posts: unknown[] = [];
  const server = await serve(({ method, url, headers, text, reply, response }) => {
    if (url === '/api/notes' && method === 'GET') return reply([...applied.values()]);
    if (method === 'GET') return response.writeHead(204).end();
    const key = headers['idempotency-key'];
    const body = JSON.parse(text);
    posts.push(body);
    if (applied.has(key)) return reply({});
    applied.set(key, body);
    return body === unanswered || reply({});
  });

  const context = await browser.newContext();
  onTestFinished(() => context.close());
  const errors: string[] = [];
  context.on('weberror', (error) => errors.push(String(error.error())));
  context.on('console', (message) => message.text().startsWith('Failed to load') || errors.push(message.text()));
  // Stands in for the service worker that would serve the page while offline.
  await context.route(`${server.url}/`, (route) =>
    route.fulfill({ contentType: 'text/html; charset=utf-8', body: `<script>${script}</script>` }),
  );

  async function open() {
    const page = await context.newPage();
    await page.goto(server.url);
    return page;
  }
  return { context, open, posts, errors, applied: () => [...applied.values()] };
}

test('50 writes made offline are applied once each and in order, through a reload before and one during the replay', async () => {
  const { context, open, applied, posts, errors } = await setupSite(20);
  const page = await open();
  await context.setOffline(true);
  await write(page, range(50));
  await storedIn(page).toBe(50);
  await page.reload();
  await storedIn(page).toBe(50);
  expect(posts).toEqual([]);

  await context.setOffline(false);
  await expect.poll(applied, { timeout: 60_000 }).toHaveLength(20);
  await page.reload();
  await expect.poll(applied, { timeout: 60_000 }).toEqual(range(50));
  await storedIn(page).toBe(0);
  expect(posts.filter((body) => body === 20)).toHaveLength(2);
  expect(errors).toEqual([]);
});

test('when a tab crashes, another sends its writes', async () => {
  const { context, open, applied, errors } = await setupSite(3);
  const [doomed, survivor] = [await open(), await open()];
  await write(doomed, range(10));
  await storedIn(survivor).toBe(8);
  await write(survivor, [11]);
  await storedIn(survivor).toBe(9);
  expect(applied()).toEqual([1, 2, 3]);

  const devTools = await context.newCDPSession(doomed);
  devTools.send('Page.crash').catch(() => {});
  await expect.poll(applied, { timeout: 60_000 }).toEqual(range(11));
  expect(errors).toEqual([]);
});

test.each([
  ['with', true],
  ['without', false],
])('two tabs that write at once %s Web Locks lose nothing', async (_, hasLocks) => {
  const { context, open, applied, posts, errors } = await setupSite();
  if (!hasLocks) await context.addInitScript('delete Navigator.prototype.locks');
  const tabs = [await open(), await open()];
  await context.setOffline(true);
  for (const body of range(20)) await Promise.all(tabs.map((tab, index) => write(tab, [index * 100 + body])));
  const third = await open();
  await expect.poll(() => third.evaluate('dispatchEvent(new Event("online")), app.stored()')).toBe(40);

  await context.setOffline(false);
  await expect.poll(applied, { timeout: 60_000 }).toHaveLength(40);
  expect(applied().filter((body) => body < 100)).toEqual(range(20));
  expect(applied().filter((body) => body > 100)).toEqual(range(20, 101));
  expect(posts.length).toBeLessThanOrEqual(hasLocks ? 40 : 120);
  expect(errors).toEqual([]);
});

test('a page that is loaded offline shows the answers in IndexedDB', async () => {
  const { context, open, applied } = await setupSite();
  const page = await open();
  await write(page, ['milk']);
  await expect.poll(applied).toHaveLength(1);
  await page.evaluate('app.fetchNotes()');
  await context.setOffline(true);
  const other = await open();
  await expect.poll(() => other.reload().then(() => other.evaluate('app.cachedNotes()'))).toEqual(['milk']);
});
