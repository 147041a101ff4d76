import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { createTransport } from 'wirechart/testing';
import { setup } from '../support/client.ts';
import { record } from '../support/states.ts';

const getRate = query('GET rate');

async function setupRate() {
  const transport = createTransport().on(getRate, { data: 1 });
  return { ...(await setup(undefined, { plugins: [transport] })), sent: () => transport.requests().length };
}

test.each([
  ['that does not poll', {}],
  ['with the same poll', { poll: { every: 200 } }],
  ['with a slower poll', { poll: { every: 900 } }],
])('a second watcher %s that comes and goes does not put the poll off', async (_, options) => {
  const { client, clock, sent } = await setupRate();
  record(client, getRate, {}, { poll: { every: 200 } });
  await clock.advance(0);
  for (let time = 0; time < 1200; time += 100) {
    const second = record(client, getRate, {}, { staleTime: Infinity, ...options });
    await clock.advance(50);
    second.stop();
    await clock.advance(50);
  }
  expect(sent()).toBe(7);
});

test('a poll that begins on cached data counts its interval from that answer', async () => {
  const { client, clock, sent } = await setupRate();
  await client.fetch(getRate);
  await clock.advance(700);
  record(client, getRate, {}, { staleTime: Infinity, poll: { every: 1000 } });
  await clock.advance(299);
  expect(sent()).toBe(1);
  await clock.advance(1);
  expect(sent()).toBe(2);
});

const triggers: [string, (world: any, options: object) => unknown][] = [
  ['focus', ({ environment }) => environment.setVisible(true)],
  ['a reconnect', ({ environment }) => environment.setOnline(true)],
  ['a new watcher', ({ client }, options) => record(client, getRate, {}, options)],
  ['a caller', ({ client }, options) => client.prefetch(getRate, {}, options)],
];

test.each(triggers)(
  '%s refetches a polled query once it is stale, and the interval starts again',
  async (_, trigger) => {
    const world = await setupRate();
    const { client, clock, sent } = world;
    const options = { staleTime: 1000, poll: { every: 60_000 } };
    const watcher = record(client, getRate, {}, options);
    await clock.advance(999);
    trigger(world, options);
    await clock.advance(1);
    expect(sent()).toBe(1);
    trigger(world, options);
    await clock.advance(0);
    expect([sent(), watcher.last.nextAttemptAt]).toEqual([2, clock.now() + 60_000]);
  },
);

test('refetchOnFocus: false holds for a polled query too', async () => {
  const { client, clock, environment, sent } = await setupRate();
  record(client, getRate, {}, { refetchOnFocus: false, poll: { every: 60_000 } });
  await clock.advance(5000);
  environment.setVisible(true);
  await clock.advance(0);
  expect(sent()).toBe(1);
});

test('an interval function that gives no number plans no next round', async () => {
  const { client, clock, sent } = await setupRate();
  record(client, getRate, {}, { poll: { every: (data: any) => data.interval } });
  await clock.advance(60_000);
  expect(sent()).toBe(1);
});
