import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { createClient, mutation, query } from 'wirechart';
import { createTestClock } from 'wirechart/testing';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

test('the heap stays flat over 100,000 request cycles', async () => {
  const clock = createTestClock();
  const client = createClient({
    baseUrl: 'http://simulated.test',
    clock,
    fetch: async () => Response.json({ ok: true }),
  });
  const getItem = query('GET items/{id}', { provides: ({ args }) => [`item:${args.path.id}`] });
  const saveItem = mutation('PUT items/{id}', {
    queue: ({ path }) => `item:${path.id}`,
    invalidates: ({ args }) => [`item:${args.path.id}`],
  });
  let requests = 0;

  async function cycle(id: number) {
    const args = { path: { id } };
    const stop = client.watch(getItem, args, () => {});
    await (id % 4 === 0 ? client.mutate(saveItem, args) : client.fetch(getItem, args));
    stop();
  }

  async function heapAfter(cycles: number) {
    while (requests < cycles) {
      await Promise.all(Array.from({ length: 250 }, () => cycle(requests++)));
      await clock.advance(100_000);
    }
    // Requests and signals are released by finalizers, which run in a later task.
    for (let pass = 0; pass < 4; pass++) await clock.advance(300_000).then(collect);
    return process.memoryUsage().heapUsed;
  }

  const warm = await heapAfter(10_000);
  const grown = (await heapAfter(110_000)) - warm;
  client.dispose();
  // Keeping as little as one key from each cycle would take several times this.
  expect(grown).toBeLessThan(1_000_000);
});
