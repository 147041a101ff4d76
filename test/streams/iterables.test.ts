import { EventEmitter, on } from 'node:events';
import { createRequire } from 'node:module';
import { createClient as createGraphqlClient } from 'graphql-ws';
import { describe, expect, test } from 'vitest';
import { messagesOf, RequestError, stream } from 'wirechart';
import { signedIn } from '../session/backend.ts';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';
import { accept, begin, collecting, listen, serveSockets, upTo } from './support.ts';

// Both are loaded by Node, so that they share one copy of graphql.
const load = createRequire(import.meta.url);
const { buildSchema } = load('graphql');
const { useServer } = load('graphql-ws/use/ws');

describe('`open`', () => {
  test('streams any async iterable, and ends with it', async () => {
    const counting = stream('counting', {
      ...collecting,
      async *open({ to }: { to: number }) {
        yield* upTo(to);
      },
    });
    const { client, clock } = await setup();
    const seen = listen(client, counting, { to: 3 });
    await clock.advance(0);
    expect(seen.last).toMatchObject({ status: 'success', data: [0, 1, 2] });
  });

  test('is aborted and returned from when the last watcher leaves, even while it waits for a value', async () => {
    const emitter = new EventEmitter();
    let signal!: AbortSignal;
    const ticks = stream('ticks', { open: (_, context) => (({ signal } = context), on(emitter, 'tick')) });
    const { client, clock } = await setup();
    const seen = listen(client, ticks);
    await clock.advance(0);
    for (const number of upTo(20)) {
      emitter.emit('tick', number);
      await clock.advance(0);
      expect(seen.last.data).toEqual([number]);
    }
    seen.stop();
    await clock.advance(0);
    expect([signal.aborted, emitter.listenerCount('tick')]).toEqual([true, 0]);
  });

  test('that never waits still lets other tasks run', async () => {
    const endless = stream('endless', {
      async *open() {
        for (let number = 0; ; number++) yield number;
      },
    });
    const { client } = await setup();
    const seen = listen(client, endless);
    await expect.poll(() => seen.last?.data).toBeGreaterThan(20_000);
    seen.stop();
  });

  test('fails for good on a bug, and on giving no iterable', async () => {
    const { client, reported } = await setup();
    const buggy = stream('buggy', {
      async *open() {
        yield 1;
        throw new Error('oops');
      },
    });
    await listen(client, buggy).shows({ status: 'error', data: 1, error: { kind: 'unexpected' } });
    await listen(client, stream('wrong', { open: () => [1] as never })).shows({ status: 'error' });
    expect(reported.map(({ message }) => message)).toEqual([
      'buggy: oops',
      'wrong: `open` must give an async iterable.',
    ]);
  });

  test('carries a graphql-ws subscription through a drop and an expired token', async () => {
    const sockets = await serveSockets();
    const prices = new EventEmitter();
    const tokens: unknown[] = [];
    let valid = 'access-a-1';
    useServer(
      {
        schema: buildSchema('type Query { ok: Boolean } type Subscription { price: Int }'),
        onConnect: ({ connectionParams }: any) => (
          tokens.push(connectionParams.token),
          connectionParams.token === valid
        ),
        roots: {
          subscription: {
            async *price() {
              for await (const [price] of on(prices, 'price')) yield { price };
            },
          },
        },
      },
      sockets.server,
    );
    const subscription = stream('price', {
      ...collecting,
      async *open(_, { token, signal }) {
        const url = sockets.url.replace('http', 'ws');
        const graphql = createGraphqlClient({ url, connectionParams: { token }, retryAttempts: 0 });
        signal.addEventListener('abort', () => void graphql.dispose());
        try {
          for await (const { data } of graphql.iterate({ query: 'subscription { price }' })) yield data!.price;
        } catch (cause: any) {
          const status = cause.code === 4403 ? 401 : undefined;
          throw new RequestError({ kind: 'network', message: 'the subscription was lost.', status });
        }
      },
    });
    const { client, clock, auth } = await signedIn();
    const seen = listen(client, subscription);
    await expect.poll(() => prices.listenerCount('price')).toBe(1);
    prices.emit('price', 1);
    await seen.shows({ data: [1] });

    valid = 'access-a-2';
    sockets.peers[0]!.socket.terminate();
    await seen.shows({ status: 'retrying' });
    await clock.advance(1000);
    await expect.poll(() => prices.listenerCount('price')).toBe(2);
    prices.emit('price', 2);
    await seen.shows({ status: 'streaming', data: [1, 2] });
    expect([tokens, auth.requests.length]).toEqual([['access-a-1', 'access-a-1', 'access-a-2'], 1]);

    seen.stop();
    await expect.poll(() => sockets.server.clients.size).toBe(0);
  });
});

describe('`messagesOf`', () => {
  const feed = stream('GET feed');

  test('gives every message and ends with the stream, and each loop sends a POST anew', async () => {
    const { client, server } = await setup((request) => begin(request, 'application/x-ndjson').end('1\n2\n'));
    const report = stream('POST report');
    expect(await Array.fromAsync(messagesOf(client, report))).toEqual([1, 2]);
    expect(await Array.fromAsync(messagesOf(client, report))).toEqual([1, 2]);
    expect(server.requests).toHaveLength(2);
  });

  test('gives the messages before a failure, and then throws it', async () => {
    const { client } = await setup((request) => begin(request).end('data: 1\n\n'));
    const loop = messagesOf(client, feed, undefined, { retry: false });
    expect((await loop.next()).value).toBe(1);
    expect((await rejection(loop.next())).kind).toBe('network');
  });

  test('closes the connection on `break`', async () => {
    const { client, server } = await setup(async (request) => (await accept(request)).push(1));
    for await (const message of messagesOf(client, feed)) if (message === 1) break;
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });

  test.each(['signal', 'cancel', 'evict', 'dispose'] as const)('throws `cancelled` on %s', async (how) => {
    const { client, server } = await setup();
    const controller = new AbortController();
    const next = messagesOf(client, feed, undefined, { signal: controller.signal }).next();
    await accept(await server.request(1));
    if (how === 'signal') controller.abort();
    else client[how](feed);
    expect((await rejection(next)).kind).toBe('cancelled');
  });

  test('throws when it has fallen 100,000 messages behind, after giving those', async () => {
    const { client } = await setup((request) => begin(request).write('data: 1\n\n'.repeat(300_000)));
    const loop = messagesOf(client, feed);
    await loop.next();
    await expect.poll(() => client.getState(feed).status).toBe('idle');
    let count = 0;
    const error = await rejection(
      (async () => {
        for await (const _ of loop) count++;
      })(),
    );
    expect(error.message).toBe('GET feed: the loop has fallen 100000 messages behind the stream.');
    expect(count).toBeGreaterThanOrEqual(100_000);
  });
});
