import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { createClient, messagesOf, mutation, query, stream } from 'wirechart';
import { createTestClock } from 'wirechart/testing';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

/** Node frees requests and signals through chains of finalizers, so this collects until the heap stops shrinking. */
async function settledHeap() {
  let least = Infinity;
  for (let calm = 0; calm < 10; calm++) {
    await setImmediate();
    collect();
    const { heapUsed } = process.memoryUsage();
    if (heapUsed < least - 10_000) calm = 0;
    least = Math.min(least, heapUsed);
  }
  return least;
}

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
    await clock.advance(300_000);
    return settledHeap();
  }

  // The engine's own tables swell and shrink by about a megabyte, so each end is the least of several looks.
  async function leastHeapFrom(cycles: number) {
    let least = Infinity;
    for (let look = 0; look < 6; look++) least = Math.min(least, await heapAfter(cycles + look * 1000));
    return least;
  }

  const warm = await leastHeapFrom(10_000);
  const grown = (await leastHeapFrom(110_000)) - warm;
  client.dispose();
  // Keeping as little as one key from each cycle would take several times this.
  expect(grown).toBeLessThan(1_000_000);
});

test('the heap stays flat over a million messages on one connection', async () => {
  const getItem = query('GET items/{id}', { provides: ['item'] });
  const feed = stream('GET feed', { invalidates: ({ id }) => [`item:${id}`] });
  let sent = 0;
  const nextEvents = () => Array.from({ length: 1000 }, () => `id: ${++sent}\ndata: {"number":${sent}}\n\n`).join('');
  const gate = { limit: 0, open() {} };
  const body = new ReadableStream({
    async pull(controller) {
      if (sent >= gate.limit) await new Promise<void>((resolve) => (gate.open = resolve));
      controller.enqueue(new TextEncoder().encode(nextEvents()));
    },
  });
  const client = createClient({
    baseUrl: 'http://simulated.test',
    fetch: async ({ url }) =>
      url.endsWith('feed')
        ? new Response(body, { headers: { 'content-type': 'text/event-stream' } })
        : Response.json(1),
  });
  await client.fetch(getItem, { path: { id: 1 } });
  const messages = messagesOf(client, feed);
  let read = 0;

  async function heapAfter(count: number) {
    gate.limit = count;
    gate.open();
    while (read < count) read = ((await messages.next()).value as any).number;
    return settledHeap();
  }

  const warm = await heapAfter(100_000);
  const grown = (await heapAfter(1_100_000)) - warm;
  client.dispose();
  // Two bytes for each message would be more than this.
  expect(grown).toBeLessThan(1_500_000);
});
