import { expect, test } from 'vitest';
import { open } from './site.ts';

declare const wirechart: any;
declare const app: any;

/** Runs in the page, and leaves the global `app`. */
function startApp(database?: string) {
  const { createClient, durableWrites, indexedDbStorage, mutation, selectDurableWrites } = wirechart;
  const items = new Map();
  const inMemory = {
    getItem: items.get.bind(items),
    setItem: items.set.bind(items),
    removeItem: items.delete.bind(items),
  };
  const addNote = mutation('POST notes', { durable: true });
  const client = createClient({
    baseUrl: '/api',
    plugins: [durableWrites({ mutations: [addNote], storage: database ? indexedDbStorage(database) : inMemory })],
    report() {},
  });
  const write = (body: unknown) =>
    client.mutate(addNote, { body }).then(
      () => 'sent',
      (error: Error) => error.message,
    );
  Object.assign(globalThis, { app: { write, stored: () => selectDurableWrites(client.store.getState()).length } });
}

test('an open tab does not block `deleteDatabase`, and every tab goes on writing', async () => {
  const { page, openTab, calls } = await open();
  const other = await openTab();
  for (const tab of [page, other]) await tab.evaluate(startApp, 'notes');
  expect(await page.evaluate(() => app.write(1))).toBe('sent');

  const deletion = () =>
    new Promise((resolve) => indexedDB.deleteDatabase('notes').addEventListener('success', () => resolve('deleted')));
  expect(await other.evaluate(deletion)).toBe('deleted');
  expect([await other.evaluate(() => app.write(2)), await page.evaluate(() => app.write(3))]).toEqual(['sent', 'sent']);
  expect(calls().at(-1)!.text).toBe('3');
});

test.for(['drafts', 'items'])("the app's own database, with a store named %s, is left as it is", async (store) => {
  const { page, calls } = await open();
  await page.evaluate(async (name) => {
    const request = indexedDB.open('app', 3);
    request.addEventListener('upgradeneeded', () => request.result.createObjectStore(name, { keyPath: 'id' }));
    await new Promise((resolve) => request.addEventListener('success', resolve));
  }, store);
  await page.evaluate(startApp, 'app');
  expect(await page.evaluate(() => app.write(1))).toMatch(/POST notes.*"app" was made by other code.*another name/);
  expect([await page.evaluate(() => indexedDB.databases()), calls()]).toEqual([[{ name: 'app', version: 3 }], []]);
});

test('a sandboxed page, whose Web Locks refuse, sends its durable writes', async () => {
  const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' };
  const { page } = await open(({ reply }) => reply({}, 200, cors), {
    'content-security-policy': 'sandbox allow-scripts',
  });
  expect(await page.evaluate(() => navigator.locks.request('any', () => {}).catch(({ name }) => name))).toBe(
    'SecurityError',
  );
  await page.evaluate(startApp, undefined);
  expect(await page.evaluate(() => app.write(1))).toBe('sent');
});

test('a tab that is frozen lets another send its write', async () => {
  const { page, openTab, calls } = await open(({ reply }) => calls().length > 1 && reply({}));
  const other = await openTab();
  for (const tab of [page, other]) await tab.evaluate(startApp, 'notes');
  await page.evaluate(() => void app.write(1));
  await expect.poll(calls).toHaveLength(1);

  // Chromium does not freeze a page that Playwright keeps visible, so the page gets the event alone.
  await page.evaluate(() => document.dispatchEvent(new Event('freeze')));
  expect(await other.evaluate(() => app.write(2))).toBe('sent');
  expect(calls().map(({ text }) => text)).toEqual(['1', '1', '2']);
  expect(calls()[1]!.headers['idempotency-key']).toBe(calls()[0]!.headers['idempotency-key']);
});
