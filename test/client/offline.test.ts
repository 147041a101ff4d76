import { expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const getRate = query('GET rate');
const count = (request: any, number: number) => request.reply(number);
const dropFirst = (request: any, number: number) => (number === 1 ? request.drop() : request.reply(number));

test('the first attempt is made even when the device says it is offline', async () => {
  const { client, environment } = await setup(count);
  environment.setOnline(false);
  expect(await client.fetch(getRate)).toBe(1);
});

test('after a network failure while offline, a request waits and goes on at reconnect', async () => {
  const { client, server, clock, environment } = await setup(dropFirst);
  environment.setOnline(false);
  const watcher = record(client, getRate, {}, { retry: false });
  await watcher.shows({ status: 'queued', error: { kind: 'network' } });
  environment.setVisible(true);
  await clock.advance(600_000);
  expect(server.requests).toHaveLength(1);
  environment.setOnline(true);
  await watcher.shows({ status: 'success', data: 2 });
});

test('retryNow tries a request that waits for the network', async () => {
  const { client, environment } = await setup(dropFirst);
  environment.setOnline(false);
  const watcher = record(client, getRate);
  await watcher.shows({ status: 'queued' });
  client.retryNow(getRate);
  await watcher.shows({ status: 'success' });
});

test('a write that may have arrived is not repeated at reconnect', async () => {
  const { client, environment } = await setup(dropFirst);
  environment.setOnline(false);
  expect(await rejection(client.mutate(mutation('POST transfers')))).toMatchObject({ kind: 'network' });
});

test.each([
  ['setVisible', 'refetchOnFocus'],
  ['setOnline', 'refetchOnReconnect'],
] as const)('%s refetches stale watched queries only, unless %s is off', async (change, option) => {
  const { client, server, environment } = await setup(count);
  await client.fetch(query('GET unwatched'));
  const watchers = [
    record(client, getRate),
    record(client, query('GET fresh', { staleTime: Infinity })),
    record(client, query('GET off', { [option]: false })),
  ];
  for (const watcher of watchers) await watcher.shows({ status: 'success' });
  environment[change](true);
  await watchers[0].shows({ data: 5 });
  expect(watchers.map(({ statuses }) => statuses.length)).toEqual([4, 2, 2]);
  expect(server.requests).toHaveLength(5);
});
