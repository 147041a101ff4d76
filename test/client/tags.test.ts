import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);
const getAccount = query('GET accounts/{id}', {
  staleTime: Infinity,
  provides: ({ args }) => ['accounts', `account:${args.path.id}`],
});
const transfer = mutation('POST transfers', { invalidates: ['accounts'] });
const account = (id: number) => ({ path: { id } });

test('a write refetches what is watched, and leaves the rest stale', async () => {
  const { client, server } = await setup(count);
  await client.fetch(getAccount, account(1));
  const watcher = record(client, getAccount, account(2));
  await watcher.shows({ data: 2 });
  await client.mutate(transfer);
  await watcher.shows({ status: 'success', data: 4 });
  expect(server.requests.map(({ url }) => url)).toEqual(['/accounts/1', '/accounts/2', '/transfers', '/accounts/2']);
  expect(await client.fetch(getAccount, account(1))).toBe(5);
});

test('a failed write invalidates nothing', async () => {
  const { client } = await setup((request, number) => request.reply(number, request.method === 'POST' ? 400 : 200));
  await client.fetch(getAccount, account(1));
  await rejection(client.mutate(transfer));
  expect(await client.fetch(getAccount, account(1))).toBe(1);
});

test.each([
  ['declared', ['accounts']],
  ['known only from its answer', ({ data }: any) => [data.tag]],
])('a write invalidates a query on the wire whose tags are %s: a later request decides', async (_, provides) => {
  const { client, server } = await setup();
  const watcher = record(client, query('GET accounts', { provides }));
  const early = await server.request(1);
  const written = client.mutate(transfer);
  (await server.request(2)).reply();
  await written;
  early.reply({ tag: 'accounts', balance: 'before' });
  (await server.request(3)).reply({ tag: 'accounts', balance: 'after' });
  await watcher.shows({ status: 'success' });
  expect(watcher.states.flatMap((state) => state.data?.balance ?? [])).toEqual(['after']);
});

test('tags can come from the answer of a write', async () => {
  const { client } = await setup((request, number) => request.reply(request.method === 'POST' ? 2 : number));
  await client.fetch(getAccount, account(1));
  await client.fetch(getAccount, account(2));
  await client.mutate(mutation('POST close', { invalidates: ({ data }) => [`account:${data as number}`] }));
  expect([await client.fetch(getAccount, account(1)), await client.fetch(getAccount, account(2))]).toEqual([1, 4]);
});

test('invalidate takes a tag, an entry or a whole query, and resolves when the store is up to date', async () => {
  const { client, server } = await setup(count);
  const watchers = [record(client, getAccount, account(1)), record(client, getAccount, account(2))];
  for (const watcher of watchers) await watcher.shows({ status: 'success' });
  await client.invalidate('account:1');
  await client.invalidate(getAccount, account(2));
  expect(watchers.map((watcher) => watcher.last.data)).toEqual([3, 4]);
  await client.invalidate(getAccount);
  await client.invalidate('unknown');
  expect(server.requests).toHaveLength(6);
});

test('an invalidation does not cut short a Retry-After', async () => {
  const { client, server, clock } = await setup((request) => request.reply({}, 429, { 'retry-after': '60' }));
  await record(client, getAccount, account(1)).shows({ status: 'retrying' });
  void client.invalidate(getAccount);
  await clock.advance(59_000);
  expect(server.requests).toHaveLength(1);
});

test('a throw in invalidates is reported, and the write still succeeds', async () => {
  const { client, reported } = await setup(count);
  expect(await client.mutate(mutation('POST close', { invalidates: () => 'accounts' as any }))).toBe(1);
  expect(reported).toMatchObject([{ kind: 'unexpected', message: 'POST close: its tags must be a list of strings.' }]);
});

test.each([
  ['its arguments', () => ['accounts'], 'error'],
  ['an answer that it never had', ({ data }: any) => [data.tag], 'loading'],
])(
  'a failed query whose tags come from %s is refetched by a write that may concern it',
  async (_, provides, afterOther) => {
    const { client } = await setup((request, number) => request.reply({ tag: 'accounts' }, number === 1 ? 404 : 200));
    const getAll = query('GET accounts', { provides });
    const watcher = record(client, getAll);
    await watcher.shows({ status: 'error' });
    void client.invalidate('other');
    expect(client.getState(getAll).status).toBe(afterOther);
    await client.mutate(transfer);
    await watcher.shows({ status: 'success' });
  },
);
