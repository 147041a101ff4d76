import { describe, expect, test } from 'vitest';
import { logger, losslessJson, query, stream, succeeded } from 'wirechart';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';
import { accept, begin, collecting, listen, upTo } from './support.ts';

const prices = stream('GET prices/{symbol}');
const acme = { path: { symbol: 'ACME' } };
const feed = stream('GET feed', collecting);

describe('one connection', () => {
  test('goes through loading to streaming, and its data is the last message', async () => {
    const { client, server } = await setup();
    const seen = listen(client, prices, acme);
    const request = await server.request(1);
    const session = await accept(request);
    await seen.shows({ status: 'streaming', data: undefined });
    session.push({ price: 1 }, 'tick', 'a').push({ price: 2 }, 'message', 'b');
    await seen.shows({ data: { price: 2 }, attempt: 1 });

    expect(request.url).toBe('/prices/ACME');
    expect(request.headers.accept).toMatch(/^text\/event-stream/);
    expect([...new Set(seen.statuses)]).toEqual(['loading', 'streaming']);
    expect(seen.infos).toEqual([
      { event: 'tick', id: 'a' },
      { event: 'message', id: 'b' },
    ]);
    expect(client.selector(prices, acme)(client.store.getState())).toBe(client.getState(prices, acme));
  });

  test('is shared: a late watcher gets the present data, and the last to leave closes it', async () => {
    const { client, server, clock } = await setup();
    const first = listen(client, feed);
    const session = await accept(await server.request(1));
    session.push(1);
    await first.shows({ data: [1] });
    const late = listen(client, feed);
    await late.shows({ status: 'streaming', data: [1] });
    first.stop();
    session.push(2);
    await late.shows({ data: [1, 2] });
    expect([first.messages, late.messages]).toEqual([[1], [2]]);

    late.stop();
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
    await clock.advance(600_000);
    expect([server.requests.length, clock.pending()]).toEqual([1, 0]);
  });

  test('shows `initial` from the first state on, and starts from it again for a watcher who comes after all had left', async () => {
    const { client, server } = await setup();
    const first = listen(client, feed);
    (await accept(await server.request(1))).push(1);
    await first.shows({ data: [1] });
    first.stop();
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);

    const second = listen(client, feed);
    (await accept(await server.request(2))).push(2);
    await second.shows({ data: [2] });
    expect(first.states[0]).toMatchObject({ status: 'loading', data: [] });
    expect(server.requests[1]!.headers).not.toHaveProperty('last-event-id');
  });

  test('passes the client’s headers, interceptors and logger, and takes no slot from requests', async () => {
    const lines: string[] = [];
    const { client, server } = await setup((request) => (request.url === '/one' ? request.reply(1) : accept(request)), {
      concurrency: 1,
      headers: { 'x-app': 'demo' },
      interceptors: [
        (request, next) => next(new Request(request, { headers: [...request.headers, ['x-trace', '7']] })),
        logger({ sink: (line) => lines.push(line) }),
      ],
    });
    await listen(client, stream('GET feed', { headers: { Accept: 'text/event-stream' } })).shows({
      status: 'streaming',
    });
    expect(server.requests[0]!.headers).toMatchObject({ 'x-app': 'demo', 'x-trace': '7', accept: 'text/event-stream' });
    expect(lines).toEqual([`--> GET ${server.url}/feed`, `<-- 200 GET ${server.url}/feed (streaming)`]);
    expect(await client.fetch(query('GET one'))).toBe(1);
  });

  test('a burst of 5,000 messages reaches `reduce` and `onMessage` once each, in order, in few actions', async () => {
    const reduced: unknown[] = [];
    const counted = stream('GET feed', { initial: 0, reduce: (_, message) => reduced.push(message) });
    const { client, server } = await setup();
    const seen = listen(client, counted);
    const session = await accept(await server.request(1));
    await seen.shows({ status: 'streaming' });
    let actions = 0;
    client.store.subscribe(() => actions++);
    for (const number of upTo(5000)) session.push(number);
    await seen.shows({ data: 5000 });
    expect([reduced, seen.messages]).toEqual([upTo(5000), upTo(5000)]);
    expect(actions).toBeLessThan(30);
  });

  test('`onMessage` finds its message in the store, and its throw is reported and stops nothing', async () => {
    const { client, server, reported } = await setup();
    const found: unknown[] = [];
    const seen = listen(client, feed, undefined, {
      onMessage() {
        found.push(client.selector(feed)(client.store.getState()).data);
        throw new Error('a bug');
      },
    });
    begin(await server.request(1)).write('data: 1\n\ndata: 2\n\n');
    await seen.shows({ status: 'streaming', data: [1, 2] });
    expect(found).toEqual([
      [1, 2],
      [1, 2],
    ]);
    expect(reported.map(({ message }) => message)).toEqual(['GET feed: a bug', 'GET feed: a bug']);
  });
});

describe('reopening', () => {
  test('discards an event that a drop cut short, and sends the last whole id as UTF-8', async () => {
    const { client, server, clock } = await setup();
    const seen = listen(client, feed);
    const request = await server.request(1);
    begin(request).write('id: grüß-1\ndata: 1\n\nid: 2\ndata: 2\n');
    await seen.shows({ data: [1] });
    request.drop();
    await seen.shows({ status: 'retrying', error: { kind: 'network' }, data: [1] });

    await clock.advance(1000);
    const session = await accept(await server.request(2));
    expect(Buffer.from(session.lastId, 'latin1').toString()).toBe('grüß-1');
    session.push(2, 'message', '2');
    await seen.shows({ status: 'streaming', data: [1, 2], error: undefined, attempt: 2 });
  });

  test.each([
    ['an id without data counts', 'id: 1\ndata: 1\n\nid: 7\n\n', '7'],
    ['an empty id resets it', 'id: 1\ndata: 1\n\nid:\ndata: 2\n\n', undefined],
    ['it outlasts events without one', 'id: 1\ndata: 1\n\ndata: 2\n\n', '1'],
  ])('the last id: %s', async (_, body, lastId) => {
    const { client, server, clock } = await setup();
    const seen = listen(client, feed);
    begin(await server.request(1)).end(body);
    await seen.shows({ status: 'retrying' });
    await clock.advance(1000);
    expect((await server.request(2)).headers['last-event-id']).toBe(lastId);
  });

  test('204 ends the stream, and a watcher who joins does not open it again', async () => {
    const { client, server, clock } = await setup(({ response }) => response.writeHead(204).end());
    const ends: unknown[] = [];
    await listen(client, feed, undefined, { onSuccess: (data: unknown) => ends.push(data) }).shows({
      status: 'success',
    });
    await listen(client, feed).shows({ status: 'success' });
    await clock.advance(600_000);
    expect([server.requests.length, ends]).toEqual([1, [[]]]);
  });

  test('404 is an error, and nothing reopens it', async () => {
    const errors: unknown[] = [];
    const { client, server, clock, environment } = await setup((request) => request.reply({ why: 'gone' }, 404), {
      onError: (error, { endpoint }) => errors.push([error.status, endpoint]),
    });
    await listen(client, feed).shows({ status: 'error', error: { kind: 'http', status: 404, body: { why: 'gone' } } });
    environment.setVisible(true);
    environment.setOnline(true);
    await clock.advance(600_000);
    expect([server.requests.length, errors]).toEqual([1, [[404, feed]]]);
  });

  test('the server’s `retry` sets the wait, and the backoff grows past it while the server stays away', async () => {
    const { client, server, clock } = await setup((request, number) => number > 1 && request.reply({}, 503));
    const seen = listen(client, feed);
    const request = await server.request(1);
    await accept(request, { retry: 50 });
    await seen.shows({ status: 'streaming' });
    request.response.end();
    await seen.shows({ status: 'retrying', nextAttemptAt: clock.now() + 50 });
    await clock.advance(50);
    await seen.shows({ status: 'retrying', attempt: 2 });
    expect(seen.last.nextAttemptAt - clock.now()).toBeGreaterThanOrEqual(1000);
  });

  test('has no limit by default, whatever the client’s defaults say of requests', async () => {
    const { client, clock } = await setup((request) => request.reply({}, 503), { defaults: { retry: { limit: 1 } } });
    const seen = listen(client, feed);
    for (const attempt of upTo(8)) {
      await seen.shows({ status: 'retrying', attempt: attempt + 1 });
      await clock.advance(seen.last.nextAttemptAt - clock.now());
    }
  });

  test('`retry.limit` counts failures in a row: a message starts the count again, and an empty connection does not', async () => {
    const { client, clock } = await setup((request, number) => begin(request).end(number <= 3 ? 'data: 1\n\n' : ''));
    const seen = listen(client, stream('GET feed', { retry: { limit: 2, delay: () => 10 } }));
    for (const attempt of [1, 2, 3, 4]) {
      await seen.shows({ status: 'retrying', attempt });
      await clock.advance(10);
    }
    await seen.shows({ status: 'error', attempt: 5, data: 1 });
  });

  test('makes no further attempt after the last watcher has left during a backoff', async () => {
    const { client, server, clock } = await setup((request) => request.reply({}, 503));
    const seen = listen(client, feed);
    await seen.shows({ status: 'retrying' });
    seen.stop();
    await clock.advance(60_000);
    expect([server.requests.length, client.getState(feed).status]).toEqual([1, 'idle']);
  });

  test('waits while the device is offline, and goes on when it is back', async () => {
    const { client, server, clock, environment } = await setup();
    const seen = listen(client, feed);
    await accept(await server.request(1));
    await seen.shows({ status: 'streaming' });
    environment.setOnline(false);
    server.requests[0]!.drop();
    await seen.shows({ status: 'queued', error: { kind: 'network' } });
    await clock.advance(600_000);
    expect(server.requests).toHaveLength(1);
    environment.setOnline(true);
    await accept(await server.request(2));
    await seen.shows({ status: 'streaming' });
  });

  test('gives up a connection that is silent for `idleTimeout`, says what to check, and counts comments as life', async () => {
    const { client, server, clock } = await setup();
    const seen = listen(client, feed);
    const response = begin(await server.request(1));
    await seen.shows({ status: 'streaming' });
    const timers = { set: 0 };
    const { setTimeout } = clock;
    clock.setTimeout = (callback, delay) => (delay === 60_000 && timers.set++, setTimeout(callback, delay));
    await clock.advance(59_000);
    response.write(': still here\n');
    await expect.poll(() => timers.set).toBe(1);
    await clock.advance(59_000);
    expect(seen.last.status).toBe('streaming');

    await clock.advance(1000);
    expect(seen.last).toMatchObject({ status: 'retrying', error: { kind: 'timeout' } });
    expect(seen.last.error.message).toMatch(/^GET feed: nothing arrived for 60000 ms.*idleTimeout.*proxy/);
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });
});

describe('a POST', () => {
  const reply = stream('POST chat', {
    body: z.object({ prompt: z.string() }),
    message: z.object({ delta: z.string() }),
    end: '[DONE]',
    initial: '',
    reduce: (text, part) => text + part.delta,
  });
  const ask = { body: { prompt: 'hi' } };

  test('folds its messages, ends at the marker, and closes the connection', async () => {
    const { client, server } = await setup();
    const actions: unknown[] = [];
    const { dispatch } = client.store;
    client.store.dispatch = (action: any) => (
      succeeded(reply)(action) && actions.push(action.payload),
      dispatch(action)
    );
    const seen = listen(client, reply, ask);
    const request = await server.request(1);
    begin(request).write('data: {"delta":"a"}\n\ndata: {"delta":"b"}\n\ndata: [DONE]\n\ndata: {"delta":"c"}\n\n');
    await seen.shows({ status: 'success', data: 'ab' });
    expect([request.method, request.text, actions]).toEqual(['POST', '{"prompt":"hi"}', ['ab']]);
    await expect.poll(() => request.aborted).toBe(true);
  });

  test.each([
    ['is cut', (request: any) => request.drop(), 'error'],
    ['ends before its marker', (request: any) => request.response.end(), 'error'],
    ['has ended', (request: any) => request.response.end('data: [DONE]\n\n'), 'success'],
    ['is cancelled', (_: any, client: any) => client.cancel(reply, ask), 'idle'],
  ])('that %s keeps its data, and no focus, network, wait or new watcher sends it again', async (_, act, status) => {
    const { client, server, clock, environment } = await setup();
    const seen = listen(client, reply, ask);
    const request = await server.request(1);
    begin(request).write('data: {"delta":"a"}\n\n');
    await seen.shows({ data: 'a' });
    environment.setVisible(false);
    environment.setVisible(true);
    act(request, client);
    await seen.shows({ status, data: 'a' });

    environment.setVisible(true);
    environment.setOnline(true);
    await clock.advance(120_000);
    seen.stop();
    await clock.advance(1);
    await listen(client, reply, ask).shows({ status, data: 'a' });
    expect(server.requests).toHaveLength(1);
  });

  test('that is `idempotent` is sent again, and without ids its data starts over', async () => {
    const { client, server, clock } = await setup();
    const seen = listen(client, stream('POST report', { ...collecting, idempotent: true }));
    begin(await server.request(1)).write('data: 1\n\n');
    await seen.shows({ data: [1] });
    server.requests[0]!.drop();
    await seen.shows({ status: 'retrying', data: [1] });
    await clock.advance(1000);
    begin(await server.request(2)).end('data: 1\n\ndata: 2\n\n');
    await seen.shows({ status: 'success', data: [1, 2] });
  });
});

describe('NDJSON', () => {
  test.each(['application/x-ndjson', 'application/jsonl; charset=utf-8', 'application/json-seq'])(
    'as %s ends when its body does, with a last line that has no line end',
    async (type) => {
      const mark = type.endsWith('seq') ? '\u001e' : '';
      const { client, server, clock } = await setup((request) =>
        begin(request, type).end(`\ufeff${mark}1\r\n\n${mark}"é"\n${mark}3`),
      );
      await listen(client, feed).shows({ status: 'success', data: [1, 'é', 3] });
      await clock.advance(60_000);
      expect(server.requests).toHaveLength(1);
    },
  );

  test('that is cut is read again from its start, with no line twice in the data', async () => {
    const { client, server, clock } = await setup();
    const seen = listen(client, feed);
    begin(await server.request(1), 'application/x-ndjson').write('1\n2');
    await seen.shows({ data: [1] });
    server.requests[0]!.drop();
    await seen.shows({ status: 'retrying', data: [1] });
    await clock.advance(1000);
    begin(await server.request(2), 'application/x-ndjson').end('1\n23\n');
    await seen.shows({ status: 'success', data: [1, 23] });
  });

  test('another content type is refused with the way out, which works', async () => {
    const { client, server } = await setup((request) => begin(request, 'application/json').write('1\n'));
    const seen = listen(client, feed);
    await seen.shows({ status: 'error', error: { kind: 'parse' } });
    expect(seen.last.error.message).toMatch(/^GET feed: the response \(application\/json\).*`framing`/);
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
    await listen(client, stream('GET lines', { framing: 'lines' })).shows({ status: 'streaming', data: 1 });
  });
});

describe('a message', () => {
  test('that is not JSON, fails its schema or makes `reduce` throw is reported and skipped', async () => {
    const sums = stream('GET feed', {
      message: z.object({ n: z.number() }),
      initial: 0,
      reduce(sum, { n }) {
        if (n === 13) throw new Error('unlucky');
        return sum + n;
      },
    });
    const deep = '['.repeat(600) + ']'.repeat(600);
    const events = ['{"n":1}', '{oops', '{"n":"x"}', '{"n":13}', deep, '', '{"n":2}'].map(
      (data) => `data: ${data}\n\n`,
    );
    const { client, reported } = await setup((request) => begin(request).write(events.join('')));
    const seen = listen(client, sums);
    await seen.shows({ status: 'streaming', data: 3 });
    expect(seen.messages).toEqual([{ n: 1 }, { n: 2 }]);
    expect(reported.map(({ kind, message }) => [kind, message])).toEqual([
      ['parse', 'GET feed: a message cannot be read as json, and was skipped. It starts "{oops".'],
      ['validation', expect.stringMatching(/^GET feed: the message does not match its schema. "n"/)],
      ['unexpected', 'GET feed: unlucky'],
      ['parse', expect.stringMatching(/nested more than 500/)],
    ]);
  });

  test.each([
    ['a whole event', 'text/event-stream', `data: 1\n\ndata: "${'x'.repeat(99)}"\n\ndata: 2\n\n`],
    ['an endless event', 'text/event-stream', `data: 1\n\ndata: ${'x'.repeat(5000)}`],
    ['an event of many lines', 'text/event-stream', `data: 1\n\n${'data: x\n'.repeat(2000)}`],
    ['an endless line', 'application/x-ndjson', `1\n${'x'.repeat(5000)}`],
  ])('over `maxMessageSize` ends the stream, and those before it count: %s', async (_, type, body) => {
    const { client, server } = await setup((request) => begin(request, type).write(body));
    const seen = listen(client, feed, undefined, { maxMessageSize: 100 });
    await seen.shows({ status: 'error', data: [1], error: { kind: 'parse' } });
    expect(seen.last.error.message).toBe('GET feed: a message is over the size of 100. Raise `maxMessageSize`.');
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });

  test('keeps its place while an async schema checks it', async () => {
    const gate = Promise.withResolvers<boolean>();
    const message = z.number().refine((number) => (number === 1 ? gate.promise : Promise.resolve(true)));
    const { client, server } = await setup();
    const seen = listen(client, stream('GET feed', { ...collecting, message }));
    const response = begin(await server.request(1), 'application/x-ndjson');
    response.write('1\n2\n');
    await seen.shows({ status: 'streaming' });
    response.end('3\n');
    gate.resolve(true);
    await seen.shows({ status: 'success', data: [1, 2, 3] });
  });

  test('is read by the endpoint’s `decoding`, and by the client’s converters', async () => {
    const { client } = await setup((request) => begin(request).write('data: 12345678901234567890\n\n'), {
      converters: [losslessJson],
    });
    await listen(client, stream('GET text', { decoding: 'text' })).shows({ data: '12345678901234567890' });
    const seen = listen(client, stream('GET json'));
    await expect.poll(() => `${seen.last?.data}`).toBe('12345678901234567890');
  });

  test('of a `secret` stream reaches `onMessage`, and neither the store nor a report', async () => {
    const body = 'data: "hunter2"\n\ndata: {hunter2\n\n';
    const { client, reported } = await setup((request) => begin(request).write(body));
    const seen = listen(client, stream('GET codes', { secret: true }));
    await expect.poll(() => seen.messages).toEqual(['hunter2']);
    expect(reported).toHaveLength(1);
    expect(JSON.stringify([client.store.getState(), reported])).not.toContain('hunter2');
  });
});

describe('a mistake', () => {
  test.each([
    [() => stream('GET a', { send: z.string() }), /"send" is unknown here/],
    [() => stream('GET a', { reduce: () => 1 }), /`reduce` needs `initial`/],
    [() => stream('GET a', { idleTimeout: -1 }), /idleTimeout must be a number/],
    [() => stream('GET a', { message: {} as never }), /message must be a Standard Schema/],
    [() => stream('WS a', { headers: { a: 'b' } }), /cannot send headers/],
    [() => stream('WS a/:id'), /Write \{name\}/],
    [() => stream('ticks'), /a route is GET/],
  ])('in a declaration is refused: %#', (declare, message) => {
    expect(declare).toThrow(message);
  });

  test('of using a stream as a query is refused', async () => {
    const { client } = await setup();
    expect((await rejection(client.fetch(feed as never))).message).toMatch(/^GET feed: it is a stream/);
    expect(() => client.setData(feed as never, undefined, [])).toThrow(/it is a stream/);
    const chain = query('chain', { run: (_, { fetch }) => fetch(feed as never) });
    expect((await rejection(client.fetch(chain))).message).toMatch(/^GET feed: a stream has no one answer/);
  });
});
