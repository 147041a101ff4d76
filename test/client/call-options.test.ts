import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { setup } from '../support/client.ts';
import { follow, record } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);

test("a caller's decoding does not change the cached data of others", async () => {
  const { client } = await setup((request) => request.reply({ a: 1 }));
  const endpoint = query('GET x', { staleTime: Infinity });
  await client.fetch(endpoint, {}, { decoding: 'text' });
  expect(await client.fetch(endpoint)).toEqual({ a: 1 });
});

test("a finished caller's retry:false does not decide a watcher's later refetch", async () => {
  const { client, server } = await setup((request, number) => request.reply(number, number < 3 ? 200 : 503));
  const endpoint = query('GET x');
  const seen = record(client, endpoint);
  await seen.shows({ status: 'success' });
  await client.fetch(endpoint, {}, { retry: false });
  void client.invalidate(endpoint);
  await server.request(3);
  await expect.poll(() => seen.last.error).toBeDefined();
  expect(seen.last.status).toBe('retrying');
});

test("a finished caller's gcTime does not shorten that of a watcher who left later", async () => {
  const { client, clock } = await setup(count);
  const endpoint = query('GET x', { gcTime: Infinity });
  const seen = record(client, endpoint);
  await client.fetch(endpoint, {}, { gcTime: 0 });
  seen.stop();
  await clock.advance(1);
  expect(client.getState(endpoint).data).toBe(1);
});

test("a watcher's poll goes on after another caller's until has held", async () => {
  const { client, clock } = await setup(count);
  const endpoint = query('GET x');
  const seen = record(client, endpoint, {}, { poll: { every: 1000 } });
  await client.fetch(endpoint, {}, { poll: { every: 1000, until: () => true } });
  await clock.advance(0);
  expect(seen.last.status).toBe('polling');
});

test('fetch does not resolve with an answer that fails its own until', async () => {
  const { client, clock } = await setup(count);
  const endpoint = query('GET x');
  const slow = follow(client.fetch(endpoint, {}, { poll: { every: 1000, until: (round: any) => round >= 3 } }));
  await client.fetch(endpoint, {}, { poll: { every: 1000, until: (round: any) => round >= 1 } });
  await clock.advance(0);
  expect(slow).toEqual({ status: 'pending' });
});

test("a caller's poll timeout holds when it joins a running poll", async () => {
  const { client, clock } = await setup(count);
  const endpoint = query('GET x');
  await record(client, endpoint, {}, { poll: { every: 100_000 } }).shows({ status: 'polling' });
  const result = follow(client.fetch(endpoint, {}, { poll: { every: 100_000, until: () => false, timeout: 500 } }));
  await clock.advance(5000);
  expect(result.status).toBe('rejected');
});

test('a poll stops when its only poller leaves during an invalidation', async () => {
  const { client, clock } = await setup(count);
  const endpoint = query('GET x');
  const plain = record(client, endpoint);
  const poller = record(client, endpoint, {}, { poll: { every: 1000 } });
  await poller.shows({ status: 'polling' });
  const done = client.invalidate(endpoint);
  poller.stop();
  await done;
  await clock.advance(0);
  expect(plain.last.status).toBe('success');
});

test("one caller's until that throws does not strand another caller", async () => {
  const { client, clock } = await setup();
  const endpoint = query('x', { run: async () => 1 });
  follow(
    client.fetch(
      endpoint,
      {},
      {
        poll: {
          every: 1000,
          until: () => {
            throw new Error('bug');
          },
        },
      },
    ),
  );
  const other = follow(client.fetch(endpoint));
  record(client, endpoint, {}, { poll: { every: 1000 } });
  await clock.advance(10_000);
  expect(other).toMatchObject({ status: 'rejected', error: { kind: 'unexpected' } });
});
