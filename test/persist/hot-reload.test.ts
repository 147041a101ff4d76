import { expect, test } from 'vitest';
import { durableWrites, mutation, persistCache, query } from 'wirechart';
import { record } from '../support/states.ts';
import { setupDevice } from './support.ts';

const declare = () => query('GET feed');

async function setupPages() {
  const device = await setupDevice((request, number) => request.reply(number));
  async function open() {
    const client = device.load({ plugins: [persistCache({ storage: device.storage })] });
    await device.restored();
    return client;
  }
  async function storedAfter(client: { dispose(): void }) {
    client.dispose();
    await device.restored();
    return (await open()).getState(declare()).data;
  }
  return { ...device, open, storedAfter };
}

test('endpoints that are declared again show the stored answer, and are still stored', async () => {
  const { open, storedAfter, reported, clock } = await setupPages();
  const client = await open();
  let watcher = record(client, declare());
  await watcher.shows({ data: 1 });
  for (const answer of [2, 3]) {
    await clock.advance(1000);
    const replaced = watcher;
    watcher = record(client, declare());
    replaced.stop();
    await watcher.shows({ status: 'success', data: answer });
    expect(watcher.states[0].data).toBe(answer - 1);
  }
  expect([await storedAfter(client), reported]).toEqual([3, []]);
});

test('an earlier endpoint that is called again is a lookalike after all, and neither is stored', async () => {
  const { open, storedAfter, reported } = await setupPages();
  const client = await open();
  const [one, other] = [declare(), declare()];
  for (const endpoint of [one, other, one]) await client.fetch(endpoint);
  expect(await storedAfter(client)).toBeUndefined();
  expect(reported[0].message).toContain('Give each its own `name`');
});

test('a durable mutation that is declared again is still accepted', async () => {
  const { load, storage } = await setupPages();
  const declareWrite = () => mutation('POST notes', { durable: true });
  const client = load({ plugins: [durableWrites({ storage, mutations: [declareWrite()] })] });
  expect(await client.mutate(declareWrite())).toBe(1);
});
