import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection, storedEntries } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);
const getRate = query('GET rate', { staleTime: 30_000 });
const days = 24 * 60 * 60 * 1000;

test('two callers past staleTime make one new request', async () => {
  const { client, clock } = await setup(count);
  await client.fetch(getRate);
  await clock.advance(29_999);
  expect(await client.fetch(getRate)).toBe(1);
  await clock.advance(1001);
  expect(await Promise.all([client.fetch(getRate), client.fetch(getRate)])).toEqual([2, 2]);
});

test('old data is shown while refetching, and stays after a failure', async () => {
  const { client, clock } = await setup((request, number) => request.reply(number, number === 1 ? 200 : 404));
  await client.fetch(getRate);
  await clock.advance(31_000);
  const watcher = record(client, getRate);
  await watcher.shows({ status: 'error' });
  expect(watcher.states).toMatchObject([
    { status: 'loading', data: 1 },
    { status: 'error', data: 1, error: { status: 404 } },
  ]);
});

test('a failure is never served from the cache, even beside fresh data', async () => {
  const { client } = await setup((request, number) => request.reply(number, number % 2 ? 404 : 200));
  await rejection(client.fetch(getRate));
  const watcher = record(client, getRate);
  await watcher.shows({ status: 'success', data: 2 });
  watcher.stop();
  await rejection(client.fetch(getRate, {}, { staleTime: 0 }));
  expect(await client.fetch(getRate)).toBe(4);
});

test('a refetch replaces a slow request, and its callers get the later answer', async () => {
  const { client, server } = await setup();
  const fetched = client.fetch(getRate);
  const slow = await server.request(1);
  const invalidated = client.invalidate(getRate);
  (await server.request(2)).reply('new');
  slow.reply('old');
  await invalidated;
  expect(await fetched).toBe('new');
  expect(client.getState(getRate).data).toBe('new');
});

test('an unwatched entry is dropped after gcTime, and a watched one is kept', async () => {
  const { client, clock } = await setup(count);
  const watcher = record(client, getRate);
  await watcher.shows({ status: 'success' });
  await clock.advance(1_000_000);
  watcher.stop();
  await clock.advance(299_999);
  expect(client.getState(getRate).data).toBe(1);
  await clock.advance(1);
  expect(storedEntries(client)).toEqual({});
  expect(clock.pending()).toBe(0);
});

test('entries expire each at its own time', async () => {
  const { client, clock } = await setup(count);
  const getItem = query('GET items/{id}', { gcTime: 1000 });
  await client.fetch(getItem, { path: { id: 1 } });
  await clock.advance(400);
  await client.fetch(getItem, { path: { id: 2 } });
  await clock.advance(600);
  expect(Object.keys(storedEntries(client))).toEqual(['GET items/{id}(path:{id:2})']);
  await clock.advance(400);
  expect(storedEntries(client)).toEqual({});
});

test('Infinity works for every duration', async () => {
  const { client, server, clock } = await setup();
  const forever = query('GET rate', { staleTime: Infinity, gcTime: Infinity, timeout: Infinity });
  const fetched = client.fetch(forever);
  const request = await server.request(1);
  await clock.advance(1000 * days);
  request.reply('kept');
  await fetched;
  await clock.advance(1000 * days);
  expect(await client.fetch(forever)).toBe('kept');
  expect(clock.pending()).toBe(0);
});

test('a duration past the limit of setTimeout is waited out in full', async () => {
  const { client, clock } = await setup(count);
  const setTimeout = clock.setTimeout;
  clock.setTimeout = (callback, delay) => setTimeout(callback, delay >= 2 ** 31 ? 1 : delay);
  const watcher = record(client, query('GET rate', { poll: { every: 60 * days } }));
  await watcher.shows({ status: 'polling', data: 1 });
  await clock.advance(59 * days);
  expect(watcher.last).toMatchObject({ status: 'polling', data: 1 });
  await clock.advance(days);
  await watcher.shows({ data: 2 });
});

test('call options override the endpoint, which overrides the client', async () => {
  const { client, clock } = await setup(count, { defaults: { staleTime: Infinity } });
  const plain = query('GET plain');
  await client.fetch(plain);
  await client.fetch(getRate);
  await clock.advance(31_000);
  expect(await client.fetch(plain)).toBe(1);
  expect(await client.fetch(getRate, {}, { staleTime: 60_000 })).toBe(2);
  expect(await client.fetch(getRate, {}, { staleTime: undefined })).toBe(3);
});

test('unchanged parts of an answer keep their identity', async () => {
  const { client } = await setup((request, number) =>
    request.reply({ rows: [{ id: 1 }, { id: 2, seen: Math.min(number, 2) }] }),
  );
  const getRows = query('GET rows');
  const [first, second, third]: any[] = [
    await client.fetch(getRows),
    await client.fetch(getRows),
    await client.fetch(getRows),
  ];
  expect(second.rows[0]).toBe(first.rows[0]);
  expect([first.rows[1].seen, second.rows[1].seen]).toEqual([1, 2]);
  expect(third).toBe(second);
});

test('setData is an answer: it is shown at once, and an older request cannot replace it', async () => {
  const { client, server } = await setup();
  const fetched = client.fetch(getRate);
  const request = await server.request(1);
  client.setData(getRate, {}, 'written');
  expect(client.selector(getRate)(client.store.getState())).toMatchObject({ status: 'success', data: 'written' });
  expect(await fetched).toBe('written');
  await expect.poll(() => request.aborted).toBe(true);
  client.setData(getRate, {}, (current: unknown) => `${current as string} again`);
  expect(await client.fetch(getRate)).toBe('written again');
});

test('setData during the refetch after an invalidation does not lose that refetch', async () => {
  const { client, server } = await setup();
  client.setData(getRate, {}, 'old');
  const watcher = record(client, getRate);
  void client.invalidate(getRate);
  await server.request(1);
  client.setData(getRate, {}, 'written');
  expect(watcher.last).toMatchObject({ status: 'loading', data: 'written' });
  (await server.request(2)).reply('server');
  await watcher.shows({ status: 'success', data: 'server' });
});

test('evict drops an entry, and a watched one starts over', async () => {
  const { client } = await setup(count);
  await client.fetch(getRate);
  client.evict(getRate);
  expect(storedEntries(client)).toEqual({});

  const watcher = record(client, getRate);
  await watcher.shows({ data: 2 });
  client.evict(getRate);
  expect(watcher.last).toMatchObject({ status: 'loading', data: undefined });
  await watcher.shows({ status: 'success', data: 3 });
});

test('prefetch fills the cache and never rejects', async () => {
  const { client } = await setup((request, number) => request.reply(number, number === 1 ? 404 : 200));
  await client.prefetch(getRate);
  expect(client.getState(getRate).status).toBe('error');
  await client.prefetch(getRate);
  expect(await client.fetch(getRate)).toBe(2);
});

test('a settled entry holds no actor, and a fresh hit starts none', async () => {
  const actors = new Set<any>();
  const { client, clock } = await setup(count, { inspect: (event) => actors.add(event.actorRef) });
  await client.fetch(getRate);
  await clock.advance(0);
  const before = actors.size;
  expect([...actors].map((actor) => actor.getSnapshot().status)).toEqual(['stopped', 'stopped']);
  await client.fetch(getRate);
  await record(client, getRate).shows({ data: 1 });
  expect(actors.size).toBe(before);
});

test('JSON nested 100,000 deep is refused, and other entries go on', async () => {
  const { client } = await setup(({ url, response }) =>
    response.end(url === '/deep' ? '['.repeat(1e5) + ']'.repeat(1e5) : '1'),
  );
  const error = await rejection(client.fetch(query('GET deep')));
  expect(error).toMatchObject({ kind: 'parse', message: expect.stringMatching(/^GET deep: .*nested more than 500/) });
  expect(await client.fetch(getRate)).toBe(1);
});

test('a __proto__ key stays data through a refetch', async () => {
  const { client } = await setup(({ response }, number) =>
    response.end(`{"__proto__":{"admin":true},"count":${number}}`),
  );
  const getUser = query('GET user');
  await client.fetch(getUser);
  const user: any = await client.fetch(getUser);
  expect(JSON.stringify(user)).toBe('{"__proto__":{"admin":true},"count":2}');
  expect([user.admin, ({} as any).admin]).toEqual([undefined, undefined]);
});

test('evict with no arguments drops every entry of the query', async () => {
  const { client } = await setup(count);
  for (const page of [1, 2]) await client.fetch(getRate, { query: { page } });
  await client.fetch(query('GET other'));
  client.evict(getRate);
  expect(Object.keys(storedEntries(client))).toEqual(['GET other()']);
});

test('setData takes a recipe, which leaves the old data as it was and makes nothing of no data', async () => {
  const { client } = await setup();
  const raise = (draft: any) => {
    if (draft) draft.rate++;
  };
  client.setData(getRate, {}, raise);
  expect(client.getState(getRate).status).toBe('idle');
  const old = { rate: 1 };
  client.setData(getRate, {}, old);
  client.setData(getRate, {}, raise);
  expect([old, client.getState(getRate).data]).toEqual([{ rate: 1 }, { rate: 2 }]);
});
