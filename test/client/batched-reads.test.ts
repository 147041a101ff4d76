import { describe, expect, test } from 'vitest';
import { batched, createClient, dehydrate, mutation, query, typed } from 'wirechart';
import { createTransport } from 'wirechart/testing';
import { z } from 'zod';
import { signedIn } from '../session/backend.ts';
import { upTo } from '../streams/support.ts';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';
import { record, rejection, storedEntries } from '../support/states.ts';

type User = { id: number };
const listUsers = query('GET users', {
  query: typed<{ id: number[] }>(),
  response: typed<User[]>(),
  listStyle: 'comma',
});
const declare = (batchOptions = {}, options = {}) =>
  query('GET users/{id}', {
    path: typed<{ id: number }>(),
    response: typed<User>(),
    provides: ({ args }) => [`user:${args.path.id}`],
    batch: batched(listUsers, {
      args: (calls) => ({ query: { id: calls.map(({ path }) => path.id) } }),
      pick: (users, call) => users.find(({ id }) => id === call.path.id),
      ...batchOptions,
    }),
    ...options,
  });
const getUser = declare();
const user = (id: number) => ({ path: { id } });
const idsIn = ({ url }: Received) => url.split('=')[1]!.split(',').map(Number);
const answer = (request: Received) => request.reply(idsIn(request).map((id) => ({ id })));

describe('the entries that start in one tick', () => {
  test('go out as one call, and each keeps its own entry and tags', async () => {
    const { client, server, clock } = await setup(answer);
    const seen = [1, 2, 3, 2].map((id) => record(client, getUser, user(id)));
    for (const [index, id] of [1, 2, 3, 2].entries()) await seen[index]!.shows({ status: 'success', data: { id } });
    expect(dehydrate(client).match(/GET users/g)).toHaveLength(3);
    const before = seen[1]!.last.data;
    await client.invalidate('user:2');
    expect(server.requests.map(({ url }) => url)).toEqual(['/users?id=1,2,3', '/users?id=2']);
    expect(seen[1]!.last.data).toBe(before);
    await clock.advance(0);
    expect(Object.keys(storedEntries(client))).toHaveLength(3);
  });

  test('are split by `max`, and by the length of the URL', async () => {
    const { client, server } = await setup(answer);
    const [few, short] = [declare({ max: 4 }), declare({ maxUrlLength: 120 })];
    await Promise.all(upTo(10).map((id) => client.fetch(few, user(id))));
    expect(
      server.requests
        .splice(0)
        .map((request) => idsIn(request).length)
        .sort(),
    ).toEqual([2, 4, 4]);

    const ids = upTo(50).map((id) => id + 1_000_000);
    await Promise.all(ids.map((id) => client.fetch(short, user(id))));
    expect(server.requests.flatMap(idsIn).sort()).toEqual(ids);
    expect(Math.max(...server.requests.map(({ url }) => server.url.length + url.length))).toBeLessThanOrEqual(120);
    expect(server.requests.length).toBeLessThanOrEqual(6);
  });

  test('take one slot of `concurrency` for each batch', async () => {
    const { client, server, clock } = await setup(undefined, { concurrency: 1 });
    const few = declare({ max: 2 });
    const all = Promise.all(upTo(4).map((id) => client.fetch(few, user(id))));
    await server.request(1);
    await clock.advance(10);
    expect(server.requests).toHaveLength(1);
    answer(server.requests[0]!);
    answer(await server.request(2));
    expect(await all).toHaveLength(4);
  });

  test('never share a batch across base URLs', async () => {
    let tenant = 'a';
    const { server } = await setup(answer);
    const { client } = await setup(undefined, { baseUrl: () => `${server.url}/${tenant}` });
    const first = client.fetch(getUser, user(1));
    tenant = 'b';
    await Promise.all([first, client.fetch(getUser, user(2)), client.fetch(getUser, user(3))]);
    expect(server.requests.map(({ url }) => url).sort()).toEqual(['/a/users?id=1', '/b/users?id=2,3']);
  });

  test('never share a batch across users, and share one refresh of the token', async () => {
    const { client, backend, api, auth, session } = await signedIn();
    backend.holdApi = true;
    const forA = rejection(client.fetch(getUser, user(1)));
    await Promise.resolve().then().then();
    await session.signIn({ ...backend.issue('b'), userId: 'b' });
    const forB = Promise.all([2, 3].map((id) => client.fetch(getUser, user(id))));
    (await api.request(1)).reply({}, 401);
    answer(await api.request(2));
    expect([(await forA).kind, await forB, auth.requests.length]).toEqual(['cancelled', [{ id: 2 }, { id: 3 }], 1]);
    expect(api.requests.map(({ url, headers }) => `${url} ${headers.authorization}`)).toEqual([
      '/users?id=2,3 Bearer access-b-2',
      '/users?id=2,3 Bearer access-b-3',
    ]);
  });
});

describe('one call', () => {
  test('fails alone if its row is missing or malformed, or its arguments are refused', async () => {
    const checked = declare(
      {},
      { path: z.object({ id: z.int() }), response: z.object({ id: z.int(), name: z.string() }) },
    );
    const { client, server } = await setup((request) => request.reply([{ id: 1, name: 'a' }, { id: 3 }]));
    const [found, missing, malformed, refused] = [1, 2, 3, 4.5].map((id) =>
      client.fetch(checked, user(id)).catch((error) => error),
    );
    expect(await found).toEqual({ id: 1, name: 'a' });
    expect(await missing).toMatchObject({
      kind: 'api',
      code: 'missing',
      message: 'GET users/{id}: the answer of GET users has nothing for this call.',
    });
    expect([(await malformed).kind, (await refused).kind]).toEqual(['validation', 'request']);
    expect(server.requests.map(({ url }) => url)).toEqual(['/users?id=1,2,3']);
  });

  test('is not put through its schema again if the batch’s own has converted it', async () => {
    const Dated = z.object({ at: z.string().transform((text) => new Date(text)) });
    const batch = batched(query('GET all', { response: z.array(Dated) }), {
      args: () => ({}),
      pick: (rows) => rows[0],
    });
    const { client } = await setup((request) => request.reply([{ at: '1970-01-01' }]));
    expect(await client.fetch(query('GET one', { response: Dated, batch }))).toEqual({ at: new Date(0) });
  });

  test('that leaves harms no other, and the last to leave aborts the batch', async () => {
    const { client, server } = await setup();
    const [leaving, staying] = [record(client, getUser, user(1)), record(client, getUser, user(2))];
    await server.request(1);
    leaving.stop();
    await expect.poll(() => client.getState(getUser, user(1)).status).toBe('idle');
    answer(server.requests[0]!);
    await staying.shows({ data: { id: 2 } });

    const both = [3, 4].map((id) => record(client, getUser, user(id)));
    const second = await server.request(2);
    for (const { stop } of both) stop();
    await expect.poll(() => second.aborted).toBe(true);
  });

  test('that is invalidated while its batch is on the wire is fetched again, alone', async () => {
    const { client, server } = await setup();
    const [stale, other] = [record(client, getUser, user(1)), record(client, getUser, user(2))];
    await server.request(1);
    client.invalidate('user:1');
    answer(server.requests[0]!);
    await other.shows({ status: 'success' });
    expect(stale.last.data).toBeUndefined();
    expect((await server.request(2)).url).toBe('/users?id=1');
  });
});

describe('a batch that fails', () => {
  test('has each entry retry by its own options, and those that do go together again', async () => {
    const heard: string[] = [];
    const { client, server, clock } = await setup(
      (request, number) => (number === 1 ? request.reply({}, 503) : answer(request)),
      {
        onError: ({ message }) => heard.push(message),
      },
    );
    const seen = upTo(20).map((id) => record(client, getUser, user(id), { retry: id === 0 ? false : undefined }));
    await seen[19]!.shows({ status: 'retrying', error: { status: 503, endpoint: 'GET users/{id}' } });
    await clock.advance(1000);
    await seen[19]!.shows({ status: 'success', attempt: 2 });
    expect(server.requests.map((request) => idsIn(request).length)).toEqual([20, 19]);
    expect(heard).toEqual(['GET users/{id}: in a batch, GET users: the server answered 503.']);
  });

  test('offline leaves each entry queued until the network is back', async () => {
    const { client, server, environment } = await setup((request, number) =>
      number === 1 ? request.drop() : answer(request),
    );
    environment.setOnline(false);
    const seen = [1, 2].map((id) => record(client, getUser, user(id)));
    for (const each of seen) await each.shows({ status: 'queued', error: { kind: 'network' } });
    environment.setOnline(true);
    for (const each of seen) await each.shows({ status: 'success' });
    expect(server.requests).toHaveLength(2);
  });

  test('through a bug in `args` is reported once', async () => {
    const { client, reported } = await setup();
    const buggy = declare({ args: () => JSON.parse('oops') });
    const errors = await Promise.all(upTo(3).map((id) => rejection(client.fetch(buggy, user(id)))));
    expect([errors.map(({ kind }) => kind), reported.length]).toEqual([Array(3).fill('unexpected'), 1]);
  });
});

test('polls that fall due together stay one batch', async () => {
  const { client, server, clock } = await setup(answer);
  const seen = upTo(5).map((id) => record(client, getUser, user(id), { poll: 1000 }));
  await seen[4]!.shows({ status: 'polling' });
  await clock.advance(1000);
  expect(idsIn(await server.request(2))).toEqual(upTo(5));
});

test('a test may script either the batch’s endpoint or the query itself', async () => {
  for (const transport of [
    createTransport().on(listUsers, { data: [{ id: 1 }] }),
    createTransport().on(getUser, { data: { id: 1 } }),
  ]) {
    const client = createClient({ plugins: [transport] });
    expect(await client.fetch(getUser, user(1))).toEqual({ id: 1 });
    client.dispose();
  }
});

test('what cannot work is refused, with the reason', async () => {
  const { client } = await setup();
  const args = () => ({}) as never;
  expect(() => batched(undefined as never, { args })).toThrow(/pass the query or mutation/);
  expect(() => batched(listUsers, { args, max: 0 })).toThrow(/must be 1 or more/);
  expect(() => mutation('POST a', { durable: true, batch: batched(mutation('POST b'), { args }) })).toThrow(
    /^POST a: a `durable` write cannot have a `batch`/,
  );
  const refusals = [
    client.fetch(declare({ pick: undefined }), user(1)),
    client.fetch(declare({}, { transform: Number }), user(1)),
    client.mutate(mutation('POST a', { batch: batched(listUsers, { args }) })),
  ];
  expect((await Promise.all(refusals.map(rejection))).map(({ message }) => message)).toEqual([
    expect.stringMatching(/needs `pick`/),
    expect.stringMatching(/Do that in `pick`/),
    expect.stringMatching(/writes need a mutation/),
  ]);
});
