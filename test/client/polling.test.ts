import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const count = (request: any, number: number) => request.reply(number);
const ticker = query('GET ticker', { poll: { every: 1000 } });
const job = query('GET job', { staleTime: Infinity, poll: { every: 1000, until: (round) => round === 3 } });

test('a poll slower than its interval, with three watchers, has one timer and one request at a time', async () => {
  const { client, server, clock } = await setup();
  const watchers = [1, 2, 3].map(() => record(client, ticker));
  const slow = await server.request(1);
  await clock.advance(5000);
  slow.reply(1);
  await watchers[0].shows({ status: 'polling', nextAttemptAt: clock.now() + 1000 });
  expect([clock.pending(), server.requests.length]).toEqual([1, 1]);
  await clock.advance(1000);
  (await server.request(2)).reply(2);
  for (const watcher of watchers) await watcher.shows({ status: 'polling', data: 2 });
});

test('a poll that gets 200, 502, 200 keeps its data and its interval', async () => {
  const { client, clock } = await setup((request, number) => request.reply(number, number === 2 ? 502 : 200));
  const watcher = record(client, ticker);
  await watcher.shows({ status: 'polling', data: 1 });
  await clock.advance(1000);
  await watcher.shows({ status: 'polling', data: 1, error: { status: 502 }, nextAttemptAt: clock.now() + 1000 });
  await clock.advance(1000);
  await watcher.shows({ status: 'polling', data: 3, error: undefined });
});

test('a poll that has never been answered shows its error and goes on', async () => {
  const { client, clock } = await setup((request, number) => request.reply(number, number === 1 ? 502 : 200));
  const watcher = record(client, ticker, {}, { retry: false });
  await watcher.shows({ status: 'error', nextAttemptAt: clock.now() + 1000 });
  await clock.advance(1000);
  await watcher.shows({ status: 'polling', data: 2 });
});

test('a failure that will not pass ends the poll', async () => {
  const { client, clock } = await setup((request, number) => request.reply(number, number === 1 ? 200 : 404));
  const watcher = record(client, ticker);
  await watcher.shows({ status: 'polling' });
  await clock.advance(1000);
  await watcher.shows({ status: 'error', data: 1 });
  expect(clock.pending()).toBe(0);
});

test('fetch resolves with the answer for which until holds, and the poll ends', async () => {
  const { client, server, clock } = await setup(count);
  const fetched = client.fetch(job);
  for (const data of [1, 2]) {
    await expect.poll(() => client.getState(job)).toMatchObject({ status: 'polling', data });
    await clock.advance(1000);
  }
  expect(await fetched).toBe(3);
  await record(client, job).shows({ status: 'success' });
  await clock.advance(60_000);
  expect(server.requests).toHaveLength(3);
});

test('fetch takes up a poll that was left before its final answer', async () => {
  const { client, clock } = await setup((request, number) => request.reply(number === 1 ? 1 : 3));
  const watcher = record(client, job);
  await watcher.shows({ status: 'polling' });
  watcher.stop();
  await clock.advance(0);
  expect(await client.fetch(job)).toBe(3);
});

test('fetch on a poll with no until takes one answer and leaves no poll behind', async () => {
  const { client, server, clock } = await setup(count);
  expect(await client.fetch(ticker)).toBe(1);
  expect(client.getState(ticker).status).toBe('success');
  await clock.advance(60_000);
  expect(server.requests).toHaveLength(1);
});

test('the deadline runs across rounds and ends the poll with a timeout', async () => {
  const { client, clock } = await setup(count);
  const fetched = rejection(client.fetch(job, {}, { poll: { every: 1000, until: () => false, timeout: 1500 } }));
  await expect.poll(() => client.getState(job).data).toBe(1);
  await clock.advance(1000);
  await expect.poll(() => client.getState(job).data).toBe(2);
  await clock.advance(500);
  expect(await fetched).toMatchObject({
    kind: 'timeout',
    retryable: false,
    message: 'GET job: the poll did not end within 1500 ms.',
  });
  expect(client.getState(job)).toMatchObject({ status: 'error', data: 2 });
});

test('the interval can depend on the data', async () => {
  const { client, clock } = await setup((request) => request.reply(250));
  await record(client, ticker, {}, { poll: { every: (wait: number) => wait } }).shows({
    nextAttemptAt: clock.now() + 250,
  });
});

test('a hidden page pauses the poll until it is seen again, unless told otherwise', async () => {
  const { client, server, clock, environment } = await setup(count);
  const watcher = record(client, ticker);
  await watcher.shows({ status: 'polling' });
  environment.setVisible(false);
  await clock.advance(60_000);
  expect(watcher.last).toMatchObject({ status: 'polling', nextAttemptAt: undefined });
  expect(server.requests).toHaveLength(1);
  environment.setVisible(true);
  await watcher.shows({ status: 'polling', data: 2 });

  environment.setVisible(false);
  record(client, ticker, {}, { poll: { every: 1000, whenHidden: true } });
  await clock.advance(1000);
  await watcher.shows({ data: 3 });
});

test('the last watcher leaving stops the poll', async () => {
  const { client, server, clock } = await setup(count);
  const watcher = record(client, ticker);
  await watcher.shows({ status: 'polling' });
  watcher.stop();
  await clock.advance(60_000);
  expect(client.getState(ticker)).toMatchObject({ status: 'success', data: 1 });
  expect(server.requests).toHaveLength(1);
});

test('a poll that one watcher asked for lasts as long as that watcher', async () => {
  const { client, server, clock } = await setup(count);
  const getRate = query('GET rate', { staleTime: Infinity });
  const plain = record(client, getRate);
  await plain.shows({ status: 'success' });
  const poller = record(client, getRate, {}, { poll: { every: 1000 } });
  record(client, getRate);
  await clock.advance(1000);
  await plain.shows({ status: 'polling', data: 2 });
  poller.stop();
  await clock.advance(60_000);
  expect(plain.last.status).toBe('success');
  expect(server.requests).toHaveLength(2);
});

test('a watcher that turns off a declared poll stops it once it is alone', async () => {
  const { client, clock } = await setup(count);
  const poller = record(client, ticker);
  const quiet = record(client, ticker, {}, { poll: false });
  await quiet.shows({ status: 'polling' });
  poller.stop();
  await clock.advance(0);
  expect(quiet.last.status).toBe('success');
});

test('retryNow and an invalidation each bring the next round forward', async () => {
  const { client } = await setup(count);
  const watcher = record(client, ticker);
  await watcher.shows({ status: 'polling', data: 1 });
  client.retryNow(ticker);
  await watcher.shows({ status: 'polling', data: 2 });
  await client.invalidate(ticker);
  expect(watcher.last).toMatchObject({ status: 'polling', data: 3 });
});

test('a watcher still gets an answer when the poller leaves after a failed round', async () => {
  const { client } = await setup((request, number) => request.reply(number, number === 2 ? 502 : 200));
  const getRate = query('GET rate');
  const plain = record(client, getRate);
  const poller = record(client, getRate, {}, { poll: { every: 1000 } });
  await plain.shows({ status: 'polling' });
  await client.invalidate(getRate);
  poller.stop();
  await plain.shows({ status: 'success', data: 3 });
});
