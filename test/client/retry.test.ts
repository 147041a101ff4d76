import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const getRate = query('GET rate');
const unavailable = (request: any) => request.reply({}, 503);

test('backs off with growing waits, shows each, and gives up after three retries', async () => {
  const { client, server, clock } = await setup(unavailable);
  const watcher = record(client, getRate);
  for (const [index, ceiling] of [1000, 2000, 4000].entries()) {
    await watcher.shows({ status: 'retrying', attempt: index + 1, error: { status: 503 } });
    const wait = watcher.last.nextAttemptAt - clock.now();
    expect(wait).toBeGreaterThanOrEqual(ceiling / 2);
    expect(wait).toBeLessThanOrEqual(ceiling);
    await clock.advance(wait - 1);
    expect(watcher.last.status).toBe('retrying');
    await clock.advance(1);
  }
  await watcher.shows({ status: 'error', attempt: 4, nextAttemptAt: undefined });
  expect(server.requests).toHaveLength(4);
});

test('requests that fail together do not retry together', async () => {
  const { client } = await setup(unavailable);
  const watchers = Array.from({ length: 10 }, (_, id) => record(client, getRate, { query: { id } }));
  for (const watcher of watchers) await watcher.shows({ status: 'retrying' });
  expect(new Set(watchers.map((watcher) => watcher.last.nextAttemptAt)).size).toBeGreaterThan(1);
});

test.each([
  ['7', 7000],
  ['86400', 300_000],
])('waits for Retry-After: %s, up to five minutes', async (header, wait) => {
  const { client, clock } = await setup((request) => request.reply({}, 429, { 'retry-after': header }));
  await record(client, getRate).shows({ status: 'retrying', nextAttemptAt: clock.now() + wait });
});

test('retryNow ends the backoff and keeps the count', async () => {
  const { client } = await setup((request, number) => request.reply('up', number === 1 ? 503 : 200));
  const watcher = record(client, getRate);
  await watcher.shows({ status: 'retrying' });
  client.retryNow(getRate);
  await watcher.shows({ status: 'success', attempt: 2, error: undefined });
});

test('takes the limit, the delay and the condition from the options', async () => {
  const { client, clock } = await setup((request) => request.reply({}, 404), {
    defaults: { retry: { delay: (attempt) => attempt * 10 } },
  });
  const watcher = record(client, query('GET rate', { retry: { limit: 1, when: (error) => error.status === 404 } }));
  await watcher.shows({ status: 'retrying', nextAttemptAt: clock.now() + 10 });
  await clock.advance(10);
  await watcher.shows({ status: 'error', attempt: 2 });
});

test('retry: false fails at once', async () => {
  const { client } = await setup(unavailable);
  expect(await rejection(client.fetch(getRate, {}, { retry: false }))).toMatchObject({ kind: 'http', retryable: true });
});

test('a POST whose socket drops after the server took it is not sent again', async () => {
  const { client, server, clock } = await setup((request) => request.drop());
  const error = await rejection(client.mutate(mutation('POST transfers', { retry: { limit: 5, when: () => true } })));
  await clock.advance(60_000);
  expect(error.kind).toBe('network');
  expect(server.requests).toHaveLength(1);
});

test('an idempotent mutation is sent again, with the body as it was at the call', async () => {
  const { client, server, clock } = await setup((request, number) =>
    number === 1 ? request.drop() : request.reply('done'),
  );
  const body = { amount: 5 };
  const sent = client.mutate(mutation('POST transfers', { idempotent: true }), { body });
  body.amount = 500;
  await expect.poll(() => clock.advance(1000).then(() => server.requests.length)).toBe(2);
  expect(await sent).toBe('done');
  expect(server.requests.map((request) => request.text)).toEqual(['{"amount":5}', '{"amount":5}']);
});

test('a timeout closes the connection and is retried', async () => {
  const { client, server, clock } = await setup();
  const watcher = record(client, getRate);
  const request = await server.request(1);
  await clock.advance(29_999);
  expect(watcher.last.status).toBe('loading');
  await clock.advance(1);
  expect(watcher.last).toMatchObject({
    status: 'retrying',
    error: { kind: 'timeout', message: 'GET rate: timed out after 30000 ms.' },
  });
  await expect.poll(() => request.aborted).toBe(true);
});

const bug = () => {
  throw new Error('my bug');
};

test.each([
  ['retry.when', 503, { retry: { when: bug } }],
  ['retry.delay', 503, { retry: { delay: bug } }],
  ['poll.until', 200, { poll: { every: 10, until: bug } }],
  ['poll.every', 200, { poll: { every: bug } }],
  ['provides', 200, { provides: bug, retry: { when: () => true } }],
  ['transform', 200, { transform: bug }],
])('a throw in %s is unexpected, reported once and not retried', async (_, status, options: any) => {
  const { client, server, clock, reported } = await setup((request) => request.reply({}, status));
  const endpoint = query('GET rate', options);
  const watcher = record(client, endpoint);
  expect(await rejection(client.fetch(endpoint))).toMatchObject({ kind: 'unexpected', message: 'GET rate: my bug' });
  await clock.advance(60_000);
  expect(watcher.last.status).toBe('error');
  expect(reported).toHaveLength(1);
  expect(server.requests).toHaveLength(1);
});
