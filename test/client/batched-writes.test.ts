import { expect, test } from 'vitest';
import { batched, mutation, query, RequestError, typed } from 'wirechart';
import { upTo } from '../streams/support.ts';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';
import { follow, record, rejection } from '../support/states.ts';

const sendReadings = mutation('POST readings/all', {
  body: typed<number[]>(),
  response: typed<string[]>(),
  queue: 'sensor',
});
const declare = (options = {}, batchOptions = {}) =>
  mutation('POST readings', {
    body: typed<number>(),
    queue: 'sensor',
    batch: batched(sendReadings, { args: (calls) => ({ body: calls.map(({ body }) => body) }), ...batchOptions }),
    ...options,
  });
const sendReading = declare();
const bodies = (requests: Received[]) => requests.map(({ text }) => JSON.parse(text));
const answer = (request: Received) => request.reply(JSON.parse(request.text).map((reading: number) => `#${reading}`));

test('the writes that are waiting go out together, in order, and each settles with its own result', async () => {
  const { client, server } = await setup();
  const first = client.mutate(sendReading, { body: 0 });
  await server.request(1);
  const later = [1, 2, 3].map((body) => client.mutate(sendReading, { body }));
  answer(server.requests[0]!);
  answer(await server.request(2));
  expect(await Promise.all([first, ...later])).toEqual(['#0', '#1', '#2', '#3']);
  expect(bodies(server.requests)).toEqual([[0], [1, 2, 3]]);
});

test('readings every 20 ms keep up with a server that takes 50', async () => {
  const { client, clock } = await setup(undefined, {
    fetch: async (request) => {
      const readings = await request.json();
      await new Promise<void>((resolve) => clock.setTimeout(resolve, 50));
      return Response.json(readings);
    },
  });
  let longest = 0;
  for (const body of upTo(200)) {
    client.mutate(sendReading, { body }).catch(() => {});
    await clock.advance(20);
    longest = Math.max(longest, client.store.getState().wirechart.queues.sensor!.length);
  }
  expect(longest).toBeLessThanOrEqual(6);
});

test('batches go one at a time, end at `max`, and let no write overtake another endpoint’s', async () => {
  const { client, server, clock } = await setup();
  const [few, mark] = [declare({}, { max: 2 }), mutation('POST marks', { queue: 'sensor' })];
  const all = [
    ...[1, 2, 3].map((body) => client.mutate(few, { body })),
    client.mutate(mark, { body: ['mark'] }),
    client.mutate(few, { body: 4 }),
  ];
  for (const number of [1, 2, 3, 4]) {
    const request = await server.request(number);
    await clock.advance(10);
    expect(server.requests).toHaveLength(number);
    answer(request);
  }
  await Promise.all(all);
  expect(bodies(server.requests)).toEqual([[1, 2], [3], ['mark'], [4]]);
});

test('a batch that fails is not sent again, even if its own endpoint is idempotent, and the queue goes on', async () => {
  const carrier = mutation('POST readings/all', { idempotent: true });
  const once = declare({
    batch: batched(carrier, { args: (calls: any[]) => ({ body: calls.map(({ body }) => body) }) }),
  });
  const { client, server, clock, environment } = await setup();
  const failed = [1, 2].map((body) => rejection(client.mutate(once, { body })));
  await server.request(1);
  const next = client.mutate(once, { body: 3 });
  environment.setOnline(false);
  server.requests[0]!.drop();
  expect((await Promise.all(failed)).map(({ kind }) => kind)).toEqual(['network', 'network']);
  environment.setOnline(true);
  answer(await server.request(2));
  await next;
  await clock.advance(60_000);
  expect(bodies(server.requests)).toEqual([[1, 2], [3]]);
});

test('idempotent writes are retried together and in order, with those that have come since', async () => {
  const { client, server, clock } = await setup((request, number) =>
    number === 1 ? request.reply({}, 503) : answer(request),
  );
  const repeatable = declare({ idempotent: true });
  // The second would be due first.
  const early = [
    client.mutate(repeatable, { body: 1 }),
    client.mutate(repeatable, { body: 2 }, { retry: { delay: () => 1 } }),
  ];
  await expect.poll(() => JSON.stringify(client.store.getState()).match(/"retrying"/g)).toHaveLength(2);
  const late = client.mutate(repeatable, { body: 3 });
  await clock.advance(1000);
  expect(await Promise.all([...early, late])).toEqual(['#1', '#2', '#3']);
  expect(bodies(server.requests)).toEqual([
    [1, 2],
    [1, 2, 3],
  ]);
});

test('`pick` can fail one write alone, whose optimistic edit is then taken back', async () => {
  const list = query('GET readings', { response: typed<number[]>() });
  function pick(results: string[], _: unknown, index: number) {
    if (results[index] === 'refused') throw new RequestError({ kind: 'api', message: 'out of range.' });
    return results[index];
  }
  const optimistic = ({ body }: any, { patch }: any) => patch(list, {}, (all: number[]) => void all.push(body));
  const { client } = await setup((request) => request.reply(['ok', 'refused']));
  client.setData(list, {}, []);
  const endpoint = declare({ optimistic }, { pick });
  const [kept, refused] = [client.mutate(endpoint, { body: 1 }), rejection(client.mutate(endpoint, { body: 999 }))];
  expect([await kept, (await refused).message]).toEqual(['ok', 'POST readings: out of range.']);
  expect(client.getState(list).data).toEqual([1]);
});

test('a write that is cancelled while it waits is left out, and one that is on the wire harms no other', async () => {
  const { client, server } = await setup();
  const [onWire, waiting] = [new AbortController(), new AbortController()];
  const calls = [onWire, undefined].map((each, body) =>
    follow(client.mutate(sendReading, { body }, { signal: each?.signal })),
  );
  await server.request(1);
  calls.push(
    follow(client.mutate(sendReading, { body: 2 }, { signal: waiting.signal })),
    follow(client.mutate(sendReading, { body: 3 })),
  );
  onWire.abort();
  waiting.abort();
  answer(server.requests[0]!);
  answer(await server.request(2));
  await expect
    .poll(() => calls.map(({ value, error }) => value ?? error?.kind))
    .toEqual(['cancelled', '#1', 'cancelled', '#3']);
  expect(bodies(server.requests)).toEqual([[0, 1], [3]]);
});

test('a paused queue holds its writes, and a whole batch causes one refetch', async () => {
  const total = query('GET total', { provides: ['readings'] });
  const { client, server, clock } = await setup((request) => request.reply(null));
  await record(client, total).shows({ status: 'success' });
  client.pauseQueue('sensor');
  const endpoint = declare({ invalidates: ['readings'], awaitRefetches: true });
  const all = Promise.all(upTo(30).map((body) => client.mutate(endpoint, { body })));
  await clock.advance(10);
  expect(server.requests).toHaveLength(1);
  client.resumeQueue('sensor');
  await all;
  expect(server.requests.map(({ url }) => url)).toEqual(['/total', '/readings/all', '/total']);
});

test('without a queue, the writes of one tick go together', async () => {
  const { client, server } = await setup(answer);
  const endpoint = declare({ queue: undefined });
  expect(await Promise.all([1, 2].map((body) => client.mutate(endpoint, { body })))).toEqual(['#1', '#2']);
  expect(server.requests).toHaveLength(1);
});
