import { expect, test } from 'vitest';
import { mutation, query, RequestError } from 'wirechart';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { follow, record, storedEntries } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);
const post = mutation('POST {step}');
const step = (name: string) => ({ path: { step: name } });
const urls = (server: any) => server.requests.map(({ url }: any) => url);

const failing = async (_: any, { mutate }: any) => {
  await mutate(post, step('reserve'), { undo: (_: unknown, steps: any) => steps.mutate(post, step('release')) });
  throw new RequestError({ kind: 'api', message: 'refused' });
};
const holdRelease = (request: any) => request.url !== '/release' && request.reply(1);

test('an abort during an undo keeps the place in the queue until the undo is done', async () => {
  const { client, server, clock } = await setup(holdRelease);
  const abort = new AbortController();
  follow(client.mutate(mutation('book', { queue: 'lane', run: failing }), {}, { signal: abort.signal }));
  let started = false;
  follow(client.mutate(mutation('next', { queue: 'lane', run: async () => (started = true) })));
  await server.request(2);
  abort.abort();
  await clock.advance(0);
  expect(started).toBe(false);
});

test('an abort during an undo does not erase the failure', async () => {
  const { client, server, clock } = await setup(holdRelease);
  const abort = new AbortController();
  follow(client.mutate(mutation('book', { run: failing }), {}, { signal: abort.signal }));
  const release = await server.request(2);
  abort.abort();
  release.reply(1);
  await expect.poll(() => client.store.getState().wirechart.pending).toBe(0);
  await clock.advance(0);
  expect(Object.entries(storedEntries(client)).find(([key]) => key.startsWith('book'))![1].status).toBe('error');
});

test('a fetch during an undo does not run the chain again until the undo is done', async () => {
  const { client, server, clock } = await setup(holdRelease);
  let runs = 0;
  const endpoint = query('quote', { run: (args: any, context: any) => (runs++, failing(args, context)) });
  follow(client.fetch(endpoint));
  await server.request(2);
  follow(client.fetch(endpoint));
  await clock.advance(0);
  expect(runs).toBe(1);
});

test('an evicted chain finishes its undo before it runs for a new watcher', async () => {
  const { client, clock } = await setup(count);
  const reserved = Promise.withResolvers<void>(),
    undone = Promise.withResolvers<void>();
  let runs = 0;
  const endpoint = query('quote', {
    async run(_, { mutate }) {
      if (runs++) return 'second';
      await mutate(post, step('reserve'), { undo: () => undone.promise });
      reserved.resolve();
      return new Promise<string>(() => {});
    },
  });
  follow(client.fetch(endpoint));
  await reserved.promise;
  client.evict(endpoint);
  const seen = record(client, endpoint);
  await clock.advance(0);
  expect(runs).toBe(1);
  undone.resolve();
  await clock.advance(0);
  expect(seen.last).toMatchObject({ status: 'success', data: 'second' });
});

test('an undo goes to the base URL that its step went to', async () => {
  const other = await serve(count);
  let base = '';
  const { client, server } = await setup(undefined, { baseUrl: () => base });
  base = server.url;
  follow(client.mutate(mutation('book', { run: failing })));
  const reserve = await server.request(1);
  base = other.url;
  reserve.reply(1);
  await expect.poll(() => server.requests.length + other.requests.length).toBe(2);
  expect(urls(other)).toEqual([]);
});

test('a derived query of one base URL never holds the data of another', async () => {
  const other = await serve((request) => request.reply('other'));
  let base = '';
  const { client, server } = await setup((request) => request.reply('first'), { baseUrl: () => base });
  base = server.url;
  const leaf = query('GET x', { provides: ['x'] });
  const derived = query('derived', { run: (_, { fetch }) => fetch(leaf) });
  await record(client, derived).shows({ data: 'first' });
  base = other.url;
  await client.invalidate('x');
  base = server.url;
  expect(client.getState(derived).data).toBe('first');
});

test('a watched derived query whose step failed is refetched when the step is invalidated', async () => {
  const { client } = await setup((request, number) => request.reply(number, number === 1 ? 404 : 200));
  const leaf = query('GET x', { provides: ['x'] });
  const seen = record(client, query('derived', { run: (_, { fetch }) => fetch(leaf) }));
  await seen.shows({ status: 'error' });
  await client.invalidate('x');
  expect(seen.last.status).toBe('success');
});

test('a watched derived query starts over when its step is evicted on the wire', async () => {
  const { client, server, clock } = await setup();
  const leaf = query('GET x');
  const seen = record(client, query('derived', { run: (_, { fetch }) => fetch(leaf) }));
  await server.request(1);
  client.evict(leaf);
  await clock.advance(0);
  (await server.request(2)).reply('again');
  await seen.shows({ status: 'success', data: 'again' });
});

test('a step of a nested chain does not wait for the outer chain in its own queue', async () => {
  const { client, clock } = await setup();
  const leaf = mutation('leaf', { queue: 'lane', run: async () => 1 });
  const inner = mutation('inner', { queue: 'lane', run: (_, { mutate }) => mutate(leaf) });
  const result = follow(client.mutate(mutation('outer', { queue: 'lane', run: (_, { mutate }) => mutate(inner) })));
  await clock.advance(30_000);
  expect(result).toEqual({ status: 'resolved', value: 1 });
});

test("parallel steps in their chain's own queue go one at a time", async () => {
  const { client, clock } = await setup();
  let running = 0;
  const leaf = mutation('leaf', { queue: 'lane', run: () => (running++, new Promise(() => {})) });
  follow(
    client.mutate(
      mutation('outer', { queue: 'lane', run: (_, { mutate }) => Promise.all([mutate(leaf), mutate(leaf)]) }),
    ),
  );
  await clock.advance(0);
  expect(running).toBe(1);
});

test('a chain whose undo hangs still settles', async () => {
  const { client, clock } = await setup();
  const leaf = mutation('leaf', { run: async () => 1 });
  const result = follow(
    client.mutate(
      mutation('book', {
        async run(_, { mutate }) {
          await mutate(leaf, {}, { undo: () => new Promise(() => {}) });
          throw new RequestError({ kind: 'api', message: 'refused' });
        },
      }),
    ),
  );
  await clock.advance(86_400_000);
  expect(result.status).toBe('rejected');
});
