import { expect, onTestFinished, test, vi } from 'vitest';
import { createClient, persistCache, query } from 'wirechart';
import { createTestClock, createTransport } from 'wirechart/testing';
import { createStorage } from '../persist/support.ts';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { record, storedEntries } from '../support/states.ts';

const hour = 3_600_000;
const getRate = query('GET rate');

/** Setting the device's clock changes what it reads, and leaves its timers alone. */
function createDevice() {
  const time = createTestClock();
  let error = 0;
  let answers = 0;
  const transport = createTransport().on(getRate, () => ({ data: ++answers }));
  const clock = { ...time, now: () => time.now() + error };
  const load = async (...plugins: any[]) =>
    (await setup(undefined, { clock, baseUrl: 'https://api.test', plugins: [transport, ...plugins] })).client;
  return { load, advance: time.advance, setBy: (offset: number) => (error += offset) };
}

test.each([0, 60_000, 3 * hour])('with staleTime %i, a clock that is set back costs one request', async (staleTime) => {
  const { load, advance, setBy } = createDevice();
  const client = await load();
  await client.fetch(getRate);
  await advance(1000);
  setBy(-2 * hour);
  expect(await client.fetch(getRate, {}, { staleTime })).toBe(2);
  expect(await client.fetch(getRate, {}, { staleTime })).toBe(staleTime === 0 ? 3 : 2);
});

test('old data does not become fresh again when the clock catches up', async () => {
  const { load, advance, setBy } = createDevice();
  const client = await load();
  await client.fetch(getRate, {}, { gcTime: Infinity });
  setBy(-2 * hour);
  client.setData(query('GET other'), {}, 0);
  await advance(2 * hour + 1000);
  expect(await client.fetch(getRate, {}, { staleTime: 60_000 })).toBe(2);
});

test("a step back of the real clock is noticed even if it is shorter than the data's age", async () => {
  const server = await serve((request, number) => request.reply(number));
  const [date, uptime] = [vi.spyOn(Date, 'now'), vi.spyOn(performance, 'now')];
  onTestFinished(() => void vi.restoreAllMocks());
  date.mockReturnValue(100 * hour);
  uptime.mockReturnValue(0);
  const client = createClient({ baseUrl: server.url, defaults: { staleTime: 2 * hour } });
  onTestFinished(() => client.dispose());
  await client.fetch(getRate);
  date.mockReturnValue(101 * hour);
  uptime.mockReturnValue(3 * hour);
  expect(await client.fetch(getRate)).toBe(2);
});

test.each([-2 * hour, 2 * hour])('a poll goes on after a jump of %i ms, also when it is planned anew', async (jump) => {
  const { load, advance, setBy } = createDevice();
  const client = await load();
  const watcher = record(client, getRate, {}, { poll: { every: 1000 } });
  await advance(500);
  setBy(jump);
  record(client, getRate, {}, { staleTime: Infinity, poll: { every: 1000 } });
  await advance(1000);
  expect(watcher.last.data).toBe(3);
});

test('an unused entry is still collected on time', async () => {
  const { load, advance, setBy } = createDevice();
  const client = await load();
  await client.fetch(getRate);
  await advance(0);
  setBy(-2 * hour);
  await advance(300_000);
  expect(storedEntries(client)).toEqual({});
});

test('the answer after a step back replaces the stored one, which only seems to be later', async () => {
  vi.stubGlobal('navigator', undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  const { load, advance, setBy } = createDevice();
  const storage = createStorage();
  const before = await load(persistCache({ storage }));
  await before.fetch(getRate);
  await advance(1000);
  setBy(-1500);
  await before.fetch(getRate);
  await advance(5000);
  const after = await load(persistCache({ storage }));
  expect(await after.fetch(getRate, {}, { staleTime: Infinity })).toBe(2);
});
