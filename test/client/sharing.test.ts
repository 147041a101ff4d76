import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const getAccount = query('GET accounts/{id}', { staleTime: 30_000 });
const seven = { path: { id: 7 } };

test('four watchers, and a fifth after the answer, make one request', async () => {
  const { client, server } = await setup((request) => request.reply({ id: 7 }));
  const watchers = [1, 2, 3, 4].map(() => record(client, getAccount, seven));
  for (const watcher of watchers) await watcher.shows({ status: 'success', data: { id: 7 } });

  const late = record(client, getAccount, seven);
  await late.shows({ data: { id: 7 } });
  expect(late.statuses).toEqual(['success']);
  expect(watchers[0].statuses).toEqual(['loading', 'success']);
  expect(server.requests).toHaveLength(1);
});

test('callers get the same data object, which the store already shows', async () => {
  const { client, server } = await setup((request) => request.reply({ id: 7 }));
  const [first, second] = await Promise.all([client.fetch(getAccount, seven), client.fetch(getAccount, seven)]);
  expect(second).toBe(first);
  expect(client.selector(getAccount, seven)(client.store.getState())).toEqual({
    status: 'success',
    data: { id: 7 },
    attempt: 1,
    updatedAt: expect.any(Number),
  });
  expect(server.requests).toHaveLength(1);
});

test('one of several callers aborting detaches only that caller', async () => {
  const { client, server } = await setup();
  const controller = new AbortController();
  const leaving = rejection(client.fetch(getAccount, seven, { signal: controller.signal }));
  const staying = client.fetch(getAccount, seven);
  const request = await server.request(1);
  controller.abort();
  expect(await leaving).toMatchObject({ kind: 'cancelled', endpoint: 'GET accounts/{id}' });
  request.reply('kept');
  expect(await staying).toBe('kept');
});

test('the last caller leaving closes the connection and leaves the entry idle', async () => {
  const { client, server } = await setup();
  const controller = new AbortController();
  const leaving = rejection(client.fetch(getAccount, seven, { signal: controller.signal }));
  const request = await server.request(1);
  controller.abort();
  await leaving;
  expect(client.getState(getAccount, seven).status).toBe('idle');
  await expect.poll(() => request.aborted).toBe(true);
});

test('the last watcher leaving stops the backoff', async () => {
  const { client, server, clock } = await setup((request) => request.reply({}, 503));
  const watcher = record(client, getAccount, seven);
  await watcher.shows({ status: 'retrying' });
  watcher.stop();
  await clock.advance(60_000);
  expect(client.getState(getAccount, seven)).toMatchObject({ status: 'idle', attempt: 0, error: undefined });
  expect(server.requests).toHaveLength(1);
});

test('a watcher that returns in the same tick keeps the request', async () => {
  const { client, server } = await setup();
  const first = record(client, getAccount, seven);
  const request = await server.request(1);
  first.stop();
  const second = record(client, getAccount, seven);
  request.reply('one');
  await second.shows({ data: 'one' });
  expect(server.requests).toHaveLength(1);
});

test('a signal that is already aborted sends nothing', async () => {
  const { client, server, clock } = await setup();
  const signal = AbortSignal.abort();
  expect(await rejection(client.fetch(getAccount, seven, { signal }))).toMatchObject({ kind: 'cancelled' });
  expect(await rejection(client.mutate(mutation('POST a'), {}, { signal }))).toMatchObject({ kind: 'cancelled' });
  await clock.advance(0);
  expect(server.requests).toHaveLength(0);
});

test('cancel rejects every caller and keeps the data', async () => {
  const { client, server } = await setup();
  client.setData(getAccount, seven, 'old');
  const fetched = rejection(client.fetch(getAccount, seven, { staleTime: 0 }));
  const request = await server.request(1);
  client.cancel(getAccount, seven);
  expect(await fetched).toMatchObject({ kind: 'cancelled' });
  expect(client.getState(getAccount, seven)).toMatchObject({ status: 'success', data: 'old' });
  await expect.poll(() => request.aborted).toBe(true);
});

test('equal mutations are never merged', async () => {
  const { client } = await setup((request, number) => request.reply(number));
  const send = mutation('POST transfers');
  const answers = await Promise.all([client.mutate(send, { body: 1 }), client.mutate(send, { body: 1 })]);
  expect(new Set(answers)).toEqual(new Set([1, 2]));
});

test('two endpoints with one route keep their own entries', async () => {
  const { client } = await setup((request) => request.reply(2));
  const plain = query('GET count', { staleTime: Infinity });
  const doubled = query('GET count', { staleTime: Infinity, transform: (count) => (count as number) * 2 });
  expect([await client.fetch(plain), await client.fetch(doubled), await client.fetch(plain)]).toEqual([2, 4, 2]);
});

test('two clients share nothing', async () => {
  const [one, two] = await Promise.all([setup((request) => request.reply(1)), setup((request) => request.reply(2))]);
  expect([await one.client.fetch(getAccount, seven), await two.client.fetch(getAccount, seven)]).toEqual([1, 2]);
});

test('a listener that throws is reported, and the others go on', async () => {
  const { client, reported } = await setup((request) => request.reply('fine'));
  client.watch(getAccount, seven, () => {
    throw new Error('listener bug');
  });
  await record(client, getAccount, seven).shows({ data: 'fine' });
  expect(reported[0]).toMatchObject({ kind: 'unexpected', message: 'GET accounts/{id}: listener bug' });
});

test('success and error callbacks fire once for each request', async () => {
  const { client } = await setup((request, number) => request.reply(number, number === 1 ? 200 : 404));
  const calls: unknown[] = [];
  const watcher = record(client, getAccount, seven, {
    onSuccess: (data: unknown) => calls.push(data),
    onError: (error: any) => calls.push(error.status),
  });
  await watcher.shows({ status: 'success' });
  await client.invalidate(getAccount, seven);
  expect(calls).toEqual([1, 404]);
});
