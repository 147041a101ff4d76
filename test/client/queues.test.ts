import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection, storedEntries } from '../support/states.ts';

const write = mutation('POST readings', { queue: 'sensor' });
const echo = (request: any) => request.reply(JSON.parse(request.text));
const queuesOf = (client: any) => client.store.getState().wirechart.queues;

test('500 writes, 20 ms apart, arrive in order despite jitter on the server, and each settles', async () => {
  let open = 0;
  let mostOpen = 0;
  const { client, server, clock } = await setup(
    (request, number) => {
      mostOpen = Math.max(mostOpen, ++open);
      clock.setTimeout(() => (open--, echo(request)), (number * 37) % 60);
    },
    { defaults: { timeout: Infinity } },
  );
  const values = Array.from({ length: 500 }, (_, index) => index);
  const sent: Promise<unknown>[] = [];
  for (const body of values) {
    sent.push(client.mutate(write, { body }));
    await clock.advance(20);
  }
  while (queuesOf(client).sensor) await clock.advance(20);
  expect(await Promise.all(sent)).toEqual(values);
  expect(server.requests.map(({ text }) => Number(text))).toEqual(values);
  expect(mostOpen).toBe(1);
});

test('a write keeps its place through its retries', async () => {
  const { client, server, clock } = await setup((request, number) => request.reply({}, number === 1 ? 503 : 200));
  const sent = [1, 2].map((body) => client.mutate(write, { body }, { idempotent: true }));
  await expect
    .poll(() =>
      Object.values(storedEntries(client))
        .map(({ status }) => status)
        .sort(),
    )
    .toEqual(['queued', 'retrying']);
  await clock.advance(1000);
  await Promise.all(sent);
  expect(server.requests.map(({ text }) => text)).toEqual(['1', '1', '2']);
});

test('a paused queue waits, shows its length, and goes on when resumed', async () => {
  const { client, server, clock } = await setup(echo);
  client.pauseQueue('sensor');
  const sent = [1, 2].map((body) => client.mutate(write, { body }));
  await clock.advance(60_000);
  expect(queuesOf(client)).toEqual({ sensor: { length: 2, paused: true } });
  expect(server.requests).toHaveLength(0);
  client.resumeQueue('sensor');
  expect(await Promise.all(sent)).toEqual([1, 2]);
  expect(queuesOf(client)).toEqual({});
});

test('a full queue refuses the next write and keeps the others', async () => {
  const { client } = await setup(echo);
  const limited = mutation('POST readings', { queue: { name: 'sensor', limit: 2 } });
  const sent = [1, 2].map((body) => client.mutate(limited, { body }));
  expect(await rejection(client.mutate(limited, { body: 3 }))).toMatchObject({
    kind: 'request',
    message: expect.stringContaining('POST readings: queue "sensor" is full at 2'),
  });
  expect(await Promise.all(sent)).toEqual([1, 2]);
});

const failFirst = (request: any, number: number) => request.reply(number, number === 1 ? 400 : 200);

test('by default a failure lets the rest go on', async () => {
  const { client } = await setup(failFirst);
  const results = await Promise.allSettled([client.mutate(write), client.mutate(write)]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});

test('onFailure: hold keeps the rest until the queue is resumed', async () => {
  const { client, server, clock } = await setup(failFirst);
  const strict = mutation('POST readings', { queue: { name: 'sensor', onFailure: 'hold' } });
  const [first, second] = [rejection(client.mutate(strict)), client.mutate(strict)];
  await first;
  await clock.advance(60_000);
  expect([queuesOf(client).sensor, server.requests.length]).toEqual([{ length: 1, paused: true }, 1]);
  client.resumeQueue('sensor');
  expect(await second).toBe(2);
});

test('queues named by the arguments run side by side, whatever their names', async () => {
  const { client, server } = await setup();
  const byRoom = mutation('POST rooms/{room}', { queue: ({ path }) => String(path.room) });
  for (const room of ['__proto__', '__proto__', 'b']) void rejection(client.mutate(byRoom, { path: { room } }));
  await server.request(2);
  expect(Object.entries(queuesOf(client))).toEqual([
    ['__proto__', { length: 2, paused: false }],
    ['b', { length: 1, paused: false }],
  ]);
});

test('a write that is aborted while it waits is never sent', async () => {
  const { client, server } = await setup(echo);
  const controller = new AbortController();
  const sent = [
    client.mutate(write, { body: 1 }),
    client.mutate(write, { body: 2 }, controller),
    client.mutate(write, { body: 3 }),
  ];
  controller.abort();
  await Promise.allSettled(sent);
  expect(server.requests.map(({ text }) => text)).toEqual(['1', '3']);
});

test('the concurrency limit lets requests go in call order', async () => {
  const { client, server } = await setup(undefined, { concurrency: 2 });
  const getItem = query('GET items/{id}');
  const watchers = [1, 2, 3, 4].map((id) => record(client, getItem, { path: { id } }));
  await server.request(2);
  expect(watchers.map(({ last }) => last.status)).toEqual(['loading', 'loading', 'queued', 'queued']);
  server.requests[0].reply();
  expect((await server.request(3)).url).toBe('/items/3');
  expect(watchers[3].last.status).toBe('queued');
});

test('a chain takes no slot and no place that its own steps need', async () => {
  const { client } = await setup(echo, { concurrency: 1 });
  const both = mutation('both', {
    queue: 'sensor',
    run: async (_, { mutate }) => [await mutate(write, { body: 1 }), await mutate(write, { body: 2 })],
  });
  expect(await client.mutate(both)).toEqual([1, 2]);
});
