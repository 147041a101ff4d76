import { expect, onTestFinished, test } from 'vitest';
import { createClient, createSession, envelope, mutation, query, typed, type ClientOptions } from 'wirechart';
import { createTestClock, createTransport } from 'wirechart/testing';
import { z } from 'zod';

const getAccount = query('GET accounts/{id}', { response: z.object({ name: z.string() }) });
const rename = mutation('PATCH accounts/{id}', { body: typed<{ name: string }>(), response: typed<string>() });
const first = { path: { id: 1 } };
const data = { name: 'Savings' };

function setup(options: ClientOptions = {}) {
  const transport = createTransport();
  const clock = createTestClock();
  const reported: unknown[] = [];
  const client = createClient({ clock, plugins: [transport], report: (error) => reported.push(error), ...options });
  onTestFinished(() => client.dispose());
  return { client, clock, transport, reported };
}

test('takes one step for each attempt and repeats the last', async () => {
  const { client, clock, transport } = setup();
  transport.on(getAccount, { status: 503, headers: { 'retry-after': '7' } }, { error: 'network' }, { data });
  const answer = client.fetch(getAccount, first);

  await clock.advance(6999);
  expect(client.getState(getAccount, first)).toMatchObject({ status: 'retrying', error: { status: 503 } });
  await clock.advance(1);
  expect(client.getState(getAccount, first)).toMatchObject({ status: 'retrying', error: { kind: 'network' } });
  await clock.advance(2000);
  expect(await answer).toEqual(data);
  expect(await client.fetch(getAccount, first)).toEqual(data);
  expect(transport.requests(getAccount).map(({ attempt }) => attempt)).toEqual([1, 2, 3, 1]);
});

test('answers from the request, and a later script replaces an earlier one', async () => {
  const { client, transport } = setup();
  transport.on(getAccount, { status: 404 }).on(getAccount, ({ args }) => ({ data: { name: `No. ${args.path.id}` } }));
  expect(await client.fetch(getAccount, { path: { id: 9 } })).toEqual({ name: 'No. 9' });
});

test('delays a reply on the client’s clock', async () => {
  const { client, clock, transport } = setup();
  transport.on(getAccount, { data, delay: 500 });
  client.prefetch(getAccount, first);
  await clock.advance(499);
  expect(client.getState(getAccount, first).status).toBe('loading');
  await clock.advance(1);
  expect(client.getState(getAccount, first).status).toBe('success');
});

test('holds requests until they are answered, in any order', async () => {
  const { client, transport } = setup();
  const second = { path: { id: 2 } };
  transport.on(getAccount, 'hold');
  client.prefetch(getAccount, first);
  client.prefetch(getAccount, second);

  const held = await transport.request(getAccount, 2);
  await held.reply({ status: 200, body: data });
  expect(client.getState(getAccount, second)).toMatchObject({ status: 'success', data });
  expect(client.getState(getAccount, first).status).toBe('loading');
  await expect(held.reply({ data })).rejects.toThrow('GET accounts/{id}: this request has its reply');
});

test('a held request times out, is marked as aborted, and ignores a late reply', async () => {
  const { client, clock, transport } = setup();
  transport.on(getAccount, 'hold');
  client.prefetch(getAccount, first, { timeout: 100, retry: false });
  const held = await transport.request(getAccount);
  expect(held.aborted).toBe(false);

  await clock.advance(100);
  await held.reply({ data });
  expect(held.aborted).toBe(true);
  expect(client.getState(getAccount, first)).toMatchObject({ status: 'error', error: { kind: 'timeout' } });
});

test('a cancelled delay leaves no timer', async () => {
  const { client, clock, transport } = setup({ defaults: { gcTime: Infinity } });
  transport.on(getAccount, { data, delay: 500 });
  client.prefetch(getAccount, first);
  await clock.advance(1);
  client.cancel(getAccount, first);
  expect(clock.pending()).toBe(0);
});

test('records what would go on the wire, after the session and the interceptors', async () => {
  const session = createSession({ refresh: async () => ({ accessToken: 'new' }) });
  const { client, transport } = setup({
    baseUrl: 'https://bank.example/v1',
    session,
    interceptors: [(request, next) => (request.headers.set('x-trace', 'a'), next(request))],
  });
  await session.signIn({ accessToken: 'old' });
  transport.on(rename, { status: 401 }, { data: 'done' });

  expect(await client.mutate(rename, { ...first, body: data })).toBe('done');
  expect(transport.requests()).toMatchObject(
    ['old', 'new'].map((token) => ({
      endpoint: 'PATCH accounts/{id}',
      args: { ...first, body: data },
      aborted: false,
      http: {
        method: 'PATCH',
        url: 'https://bank.example/v1/accounts/1',
        headers: { authorization: `Bearer ${token}`, 'x-trace': 'a' },
        body: '{"name":"Savings"}',
      },
    })),
  );
});

test('data is what the app gets, while a body passes the envelope, the schema and the transform', async () => {
  const { client, transport } = setup({
    envelope: envelope({ ok: (body) => !body.code, data: (body) => body.data, error: (body) => body }),
  });
  const getTotal = query('GET total', { response: z.string(), transform: (text) => BigInt(text) });
  transport.on(
    getTotal,
    { data: 1n },
    { status: 200, body: { data: '2' } },
    { status: 200, body: { data: 3 } },
    { status: 200, body: { code: 7, message: 'closed' } },
    { status: 200, body: '<html>' },
  );

  expect(await client.fetch(getTotal)).toBe(1n);
  expect(await client.fetch(getTotal)).toBe(2n);
  await expect(client.fetch(getTotal)).rejects.toMatchObject({ kind: 'validation' });
  await expect(client.fetch(getTotal)).rejects.toMatchObject({ kind: 'api', code: 7 });
  await expect(client.fetch(getTotal)).rejects.toMatchObject({ kind: 'parse' });
});

test('a chain runs for real until it has a script of its own', async () => {
  const { client, transport } = setup({ defaults: { retry: false } });
  const getName = query('name', { run: async (_, { fetch }) => (await fetch(getAccount, first)).name });
  transport.on(getAccount, { data });
  expect(await client.fetch(getName)).toBe('Savings');

  transport.on(getName, { data: 'Scripted' }, { status: 500, body: 'down' }, { error: { kind: 'api', code: 4 } });
  expect(await client.fetch(getName)).toBe('Scripted');
  await expect(client.fetch(getName)).rejects.toMatchObject({ kind: 'http', status: 500, body: 'down' });
  await expect(client.fetch(getName)).rejects.toMatchObject({ kind: 'api', code: 4, endpoint: 'name' });
  expect(transport.requests(getAccount)).toHaveLength(1);
});

test('an unscripted request fails once, is reported, and never reaches the client’s own fetch', async () => {
  const sent: Request[] = [];
  const { client, transport, reported } = setup({ fetch: async (request) => (sent.push(request), Response.json({})) });
  await expect(client.fetch(getAccount, first)).rejects.toThrow(
    'GET accounts/{id}: the transport has no script for this endpoint. Give it one, as in transport.on(endpoint, { data }).',
  );
  expect([transport.requests().length, reported.length, sent.length]).toEqual([1, 1, 0]);
});

test('tells apart two endpoints with one route', async () => {
  const { client, transport } = setup();
  transport.on(query('GET accounts/{id}'), { data });
  await expect(client.fetch(getAccount, first)).rejects.toThrow('Another endpoint of that name has one');
});

test('a script that throws is a bug, and is not retried as a network failure', async () => {
  const { client, transport } = setup();
  transport.on(getAccount, () => JSON.parse('{'));
  await expect(client.fetch(getAccount, first)).rejects.toMatchObject({ kind: 'unexpected' });
});

test('refuses a wrong script and says what a right one is', async () => {
  const { client, transport } = setup();
  const rule = "GET accounts/{id}: a scripted reply is { data }, { status, body }, { error } or 'hold'.";
  expect(() => transport.on(getAccount, data as any)).toThrow(rule);
  expect(() => transport.on('GET accounts' as any, 'hold')).toThrow('pass an endpoint');
  await expect(transport.request(getAccount, 0)).rejects.toThrow('counted from 1');
  transport.on(getAccount, () => data as any);
  await expect(client.fetch(getAccount, first)).rejects.toThrow(rule);
});
