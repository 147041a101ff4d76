import { expect, onTestFinished, test } from 'vitest';
import { createSession, mutation, query, stream, syncTabs, type ClientOptions } from 'wirechart';
import { begin, listen } from '../streams/support.ts';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { record } from '../support/states.ts';

const getItem = query('GET items/{id}', { staleTime: Infinity, provides: ['items'], refetchOnFocus: false });
const getMarker = query('GET marker', { staleTime: Infinity, provides: ['marker'] });
const save = mutation('POST items', { invalidates: ['items'] });
const item = (id: number) => ({ path: { id } });

/** Tabs of one browser, on a channel of their own. Each shows items 1 and 2. */
async function openBrowser() {
  const channel = crypto.randomUUID();
  let version = 0;
  const server = await serve((request) =>
    request.url === '/feed' ? begin(request).write('data: 1\n\n') : request.reply(++version),
  );
  const posted: unknown[] = [];
  const listener = new BroadcastChannel(channel);
  listener.addEventListener('message', ({ data }: any) => posted.push(data));
  onTestFinished(() => listener.close());

  async function openTab(name: string, userId = 'a', options: ClientOptions = {}) {
    const session = createSession({});
    const tab = await setup(undefined, {
      baseUrl: server.url,
      session,
      headers: { 'x-tab': name },
      plugins: [syncTabs({ channel })],
      ...options,
    });
    await session.signIn({ accessToken: `token-${userId}`, userId });
    const seen = [1, 2].map((id) => record(tab.client, getItem, item(id)));
    for (const each of seen) await each.shows({ status: 'success' });
    const start = server.requests.length;
    const requests = () =>
      server.requests
        .slice(start)
        .flatMap(({ url, headers }) => (headers['x-tab'] === name ? url : []))
        .sort();
    return { ...tab, seen, requests };
  }
  return { openTab, posted, listener, server };
}

/** Resolves when `to` has heard all that `from` has posted so far. */
async function heard(from: { client: any }, to: { client: any }) {
  to.client.setData(getMarker, {}, 'old');
  await from.client.invalidate('marker');
  await expect.poll(() => to.client.fetch(getMarker)).not.toBe('old');
}
const ofItems = (requests: string[]) => requests.filter((url) => url.startsWith('/items/'));

test.each([
  ['a write', (client: any) => client.mutate(save), ['/items/1', '/items/2']],
  ['a tag', (client: any) => client.invalidate('items'), ['/items/1', '/items/2']],
  ['a whole query', (client: any) => client.invalidate(getItem), ['/items/1', '/items/2']],
  ['one entry', (client: any) => client.invalidate(getItem, item(2)), ['/items/2']],
  [
    'an optimistic write',
    (client: any) =>
      client.mutate(mutation('POST a', { optimistic: (_, { patch }) => patch(getItem, item(1), () => 'mine') })),
    ['/items/1'],
  ],
])('%s in one tab refetches the same data in another, once, and nothing echoes', async (_, act, expected) => {
  const { openTab, posted } = await openBrowser();
  const [one, other] = [await openTab('one'), await openTab('other')];
  await act(one.client);
  await heard(one, other);
  await heard(other, one);
  await expect.poll(() => [ofItems(one.requests()), ofItems(other.requests())]).toEqual([expected, expected]);
  // The act, and the two markers.
  expect(posted).toHaveLength(3);
  expect(JSON.stringify([posted, other.seen[0]!.states])).not.toMatch(/mine|token-a/);
});

test('a tab of another user, or of another base URL, is left alone', async () => {
  const { openTab, server } = await openBrowser();
  const others = [await openTab('b', 'b'), await openTab('v2', 'a', { baseUrl: `${server.url}/v2` })];
  const [one, witness] = [await openTab('one'), await openTab('witness')];
  await one.client.mutate(save);
  await heard(one, witness);
  expect(others.flatMap(({ requests }) => requests())).toEqual([]);
  expect(others.map(({ seen }) => seen[0]!.statuses)).toEqual(Array(2).fill(['loading', 'success']));
});

test('a hidden tab sends nothing, serves nothing stale, and refetches when it is shown', async () => {
  const { openTab } = await openBrowser();
  const [one, hidden] = [await openTab('one'), await openTab('hidden')];
  hidden.environment.setVisible(false);
  await one.client.mutate(save);
  await one.client.mutate(save);
  await heard(one, hidden);
  expect(ofItems(hidden.requests())).toEqual([]);
  const before = hidden.seen.map(({ last }) => last.data);
  expect(await hidden.client.fetch(getItem, item(1))).toBeGreaterThan(before[0]);

  hidden.environment.setVisible(true);
  await expect.poll(() => hidden.seen[1]!.last.data).toBeGreaterThan(before[1]);
  expect(ofItems(hidden.requests())).toEqual(['/items/1', '/items/2']);
});

test('no value, eviction or invalidation by a stream crosses, and strange messages are ignored', async () => {
  const { openTab, listener } = await openBrowser();
  const [one, other] = [await openTab('one'), await openTab('other')];
  for (const message of [null, 'text', { version: 2 }, { version: 1, texts: [1], queries: [] }]) {
    listener.postMessage(message);
  }
  one.client.setData(getItem, item(1), 'mine');
  one.client.evict(getItem, item(2));
  await listen(one.client, stream('GET feed', { invalidates: ['items'] })).shows({ data: 1 });
  await heard(one, other);
  expect([ofItems(other.requests()), other.reported]).toEqual([[], []]);
});
