import * as fc from 'fast-check';
import { renderToString } from 'react-dom/server';
import { expect, test } from 'vitest';
import { createSession, dehydrate, durableWrites, hydrate, mutation, persistCache, query } from 'wirechart';
import { useQuery, WirechartProvider } from 'wirechart/react';
import { createTestClock } from 'wirechart/testing';
import { z } from 'zod';
import { fixture, setupDevice } from './support.ts';

const getFeed = query('GET feed', { provides: ['feed'] });

/** The server answers each request with its number. */
const setupPages = () => setupDevice((request, number) => request.reply(number));

async function dehydratedFeed() {
  const device = await setupPages();
  const renderer = device.load();
  await renderer.fetch(getFeed);
  const text = dehydrate(renderer);
  renderer.dispose();
  return { ...device, text };
}

test('hydrated data is in the store at once, and counts as fresh while the page mounts', async () => {
  const { load, text, clock } = await dehydratedFeed();
  await clock.advance(60_000);
  const client = load();
  hydrate(client, text);
  expect(client.selector(getFeed)(client.store.getState())).toMatchObject({ status: 'success', data: 1 });
  await clock.advance(4999);
  expect(await client.fetch(getFeed)).toBe(1);
  await clock.advance(1);
  expect(await client.fetch(getFeed)).toBe(2);
});

test('an invalidation ends that freshness', async () => {
  const { load, text } = await dehydratedFeed();
  const client = load();
  hydrate(client, text);
  await client.invalidate('feed');
  expect(await client.fetch(getFeed)).toBe(2);
});

test('any data comes back equal, through text that cannot end or confuse a script element', async () => {
  const { load } = await setupPages();
  const markup = fc.constantFrom('</script><script>alert(1)</script>', '<!--', ']]>&amp;', '\u2028\u2029', '\ud800');
  const values = fc.anything({ key: markup, withBigInt: true, withDate: true, withMap: true, withSet: true });
  fc.assert(
    fc.property(markup, values, (id, value) => {
      const [renderer, client] = [load(), load()];
      renderer.setData(getFeed, { query: { id } }, [id, value]);
      const text = dehydrate(renderer);
      expect(text).not.toMatch(/[<>&\u2028\u2029]/);
      hydrate(client, Buffer.from(text).toString());
      expect(client.getState(getFeed, { query: { id } }).data).toEqual([id, value]);
    }),
    { seed: 5, numRuns: 50 },
  );
});

test('failures, secrets, mutations, tokens and optimistic edits are left out', async () => {
  const { load, server } = await setupDevice((request) => {
    if (request.url !== '/edit') request.reply(`${request.url} answer`, request.url === '/broken' ? 404 : 200);
  });
  const session = createSession();
  const client = load({ session });
  await session.signIn({ accessToken: 'the-token' });
  for (const each of [getFeed, query('GET broken'), query('GET key', { secret: true })]) await client.prefetch(each);
  await client.mutate(mutation('POST done'));
  const edit = mutation('POST edit', { optimistic: (_, { patch }) => patch(getFeed, {}, () => 'edited') });
  client.mutate(edit).catch(() => {});
  await server.request(5);
  expect(dehydrate(client)).toContain('/feed answer');
  expect(dehydrate(client)).not.toMatch(/broken|key|done|edit|the-token/);
});

test('a watcher gets newer data from a later page, and never older', async () => {
  const { load, text: older, clock } = await dehydratedFeed();
  await clock.advance(1);
  const client = load();
  let shown: unknown;
  client.watch(getFeed, undefined, ({ data }) => (shown = data));
  await client.fetch(getFeed);
  hydrate(client, older);
  expect(shown).toBe(2);

  await clock.advance(1);
  const renderer = load();
  await renderer.fetch(getFeed);
  hydrate(client, dehydrate(renderer));
  expect(shown).toBe(3);
});

test('the page’s data wins over an older persisted answer', async () => {
  const { load, storage, clock, restored, server } = await setupPages();
  await load({ plugins: [persistCache({ storage })] }).fetch(getFeed);
  await clock.advance(1);
  const renderer = load();
  await renderer.fetch(getFeed);
  const client = load({ plugins: [persistCache({ storage })] });
  hydrate(client, dehydrate(renderer));
  await restored();
  expect([await client.fetch(getFeed), server.requests.length]).toEqual([2, 2]);
});

test('a server clock that is an hour ahead does not keep data fresh for an hour', async () => {
  const { load, clock } = await setupPages();
  const renderer = load({ clock: createTestClock(clock.now() + 3_600_000) });
  await renderer.fetch(getFeed);
  const client = load();
  hydrate(client, dehydrate(renderer), { freshFor: 0 });
  expect(await client.fetch(getFeed)).toBe(2);
});

test('the next user does not see the page’s data, even if it is hydrated again', async () => {
  const { load } = await setupPages();
  const renderer = load({ session: createSession() });
  await renderer.fetch(getFeed);
  const session = createSession();
  await session.signIn({ accessToken: 'a' });
  const client = load({ session });
  hydrate(client, dehydrate(renderer));
  expect(client.getState(getFeed).data).toBe(1);
  await session.signIn({ accessToken: 'b' });
  hydrate(client, dehydrate(renderer));
  expect(client.getState(getFeed).data).toBeUndefined();
});

test('endpoints that share a name get their own data, in whatever order each side uses them', async () => {
  const { load } = await setupPages();
  const asText = query('GET me', { response: z.coerce.string() });
  const asBig = query('GET me', { response: z.coerce.bigint() });
  const [renderer, client] = [load(), load()];
  for (const each of [asText, asBig]) await renderer.fetch(each as typeof asText);
  hydrate(client, dehydrate(renderer));
  expect([client.getState(asBig).data, client.getState(asText).data]).toEqual([2n, '1']);
});

test('an endpoint is recognised although each bundle writes its functions differently', async () => {
  const { load } = await setupPages();
  const [renderer, client] = [load(), load()];
  await renderer.fetch(query('GET me', { transform: (body) => [body] }));
  hydrate(client, dehydrate(renderer));
  expect(client.getState(query('GET me', { transform: (b) => [b] })).data).toEqual([1]);
});

test('the first format can be read', async () => {
  const client = (await setupPages()).load();
  hydrate(client, fixture('dehydrated-1.txt'));
  expect(client.getState(query('GET items/{id}'), { path: { id: 1 } }).data).toEqual({ at: new Date(0), id: 1n });
});

test.each([
  ['is missing', () => null, 'expected the text'],
  ['is cut short', (text: string) => text.slice(0, 30), 'is damaged'],
  ['has another format', (text: string) => text.replace('"format":1', '"format":2'), 'another format'],
  ['has a damaged entry', (text: string) => text.replace('"data":"[1]"', '"data":"[1"'), 'damaged entry'],
])('text that %s is reported, and the query fetches', async (_, spoil, reason) => {
  const { load, text, reported } = await dehydratedFeed();
  const client = load();
  hydrate(client, spoil(text));
  expect(reported.map(String)).toEqual([expect.stringContaining(reason)]);
  expect(await client.fetch(getFeed)).toBe(2);
});

const getOther = query('GET other');

function Feed() {
  const { status, data } = useQuery(getFeed, undefined, { poll: { every: 1000 } });
  const other = useQuery(getOther);
  return `${status} ${String(data)}, ${other.status}`;
}

test('overlapping renders share no data, send nothing by rendering, and leave no timer after dispose', async () => {
  const { load, server, clock, reported } = await setupDevice((request) => request.reply(request.headers.cookie));
  const plugins = [persistCache(), durableWrites({ mutations: [] })];
  const pages = await Promise.all(
    ['user-a', 'user-b'].map(async (cookie) => {
      const client = load({ headers: { cookie }, plugins });
      await client.prefetch(getFeed);
      const html = renderToString(
        <WirechartProvider client={client}>
          <Feed />
        </WirechartProvider>,
      );
      const users = dehydrate(client).match(/user-./g);
      client.dispose();
      return [html, users];
    }),
  );
  expect(pages).toEqual([
    ['success user-a, loading', ['user-a']],
    ['success user-b, loading', ['user-b']],
  ]);
  await clock.advance(0);
  expect([server.requests.length, clock.pending(), reported]).toEqual([2, 0, []]);
});
