import { expect, test } from 'vitest';
import { open } from './site.ts';

declare const wirechart: typeof import('wirechart');
declare const app: { client: import('wirechart').Client; save: any; shown: unknown[]; show(isVisible: boolean): void };

test('500 entries of a page go out in five requests, and a failed batch comes back whole', async () => {
  let count = 0;
  const { page, calls } = await open(({ url, reply }) =>
    reply(url.split('=')[1]!.split(',').map(Number), ++count === 1 ? 503 : 200),
  );
  const rows = await page.evaluate(() => {
    const { batched, createClient, query, typed } = wirechart;
    const list = query('GET rows', { listStyle: 'comma', response: typed<number[]>() });
    const getRow = query('GET rows/{id}', {
      batch: batched(list, {
        args: (all) => ({ query: { id: all.map(({ path }) => path.id) } }),
        pick: (ids, { path }) => ids.find((id) => id === path.id),
      }),
    });
    const client = createClient({ baseUrl: '/api' });
    return Promise.all(Array.from({ length: 500 }, (_, id) => client.fetch(getRow, { path: { id } })));
  });
  expect(rows).toEqual(Array.from({ length: 500 }, (_, id) => id));
  expect(
    calls()
      .slice(0, 5)
      .map(({ url }) => url.split(',').length),
  ).toEqual([100, 100, 100, 100, 100]);
  // The browser's timers may cut the retries in a few parts.
  expect(calls().length).toBeLessThan(15);
});

test('a write in one tab refetches another, and a hidden one when it is shown', async () => {
  let count = 0;
  const { page, openTab, calls } = await open(({ method, reply }) => reply(method === 'POST' ? ++count : count));
  const tabs = [page, await openTab(), await openTab()];
  for (const tab of tabs) {
    await tab.evaluate(() => {
      const { createClient, mutation, query, syncTabs } = wirechart;
      const client = createClient({ baseUrl: '/api', plugins: [syncTabs()] });
      const shown: unknown[] = [];
      client.watch(
        query('GET count', { provides: ['count'], staleTime: Infinity }),
        {},
        ({ status, data }) => status === 'success' && shown.push(data),
      );
      // Headless Chromium keeps every tab visible.
      function show(isVisible: boolean) {
        Object.defineProperty(document, 'visibilityState', {
          value: isVisible ? 'visible' : 'hidden',
          configurable: true,
        });
        document.dispatchEvent(new Event('visibilitychange'));
      }
      Object.assign(globalThis, {
        app: { client, shown, show, save: mutation('POST count', { invalidates: ['count'] }) },
      });
    });
  }
  const shown = () => Promise.all(tabs.map((tab) => tab.evaluate(() => app.shown)));
  await expect.poll(shown).toEqual([[0], [0], [0]]);
  await tabs[2]!.evaluate(() => app.show(false));
  await page.evaluate(() => app.client.mutate(app.save));
  await expect.poll(shown).toEqual([[0, 1], [0, 1], [0]]);
  await tabs[2]!.evaluate(() => app.show(true));
  await expect.poll(shown).toEqual([
    [0, 1],
    [0, 1],
    [0, 1],
  ]);
  expect(calls()).toHaveLength(7);
});
