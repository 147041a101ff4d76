import { current, isDraft } from '@reduxjs/toolkit';
import { describe, expect, test } from 'vitest';
import { mutation, query, typed } from 'wirechart';
import { createTransport } from 'wirechart/testing';
import { setup } from '../support/client.ts';
import { follow, record, rejection } from '../support/states.ts';

const getRows = query('GET rows', { response: typed<any[]>(), provides: ['rows'], retry: { delay: () => 1000 } });
const add = (row: unknown) => (rows: any[] | undefined) => void rows?.push(row);

async function watching(options?: object) {
  const world = await setup();
  const watcher = record(world.client, getRows, {}, options);
  (await world.server.request(1)).reply(['old']);
  await watcher.shows({ data: ['old'] });
  return { ...world, watcher };
}

describe('an edit never costs an answer', () => {
  test('a focus refetch goes on, and both its rows and the edit show', async () => {
    const { client, server, environment, watcher } = await watching();
    environment.setVisible(true);
    const refetch = await server.request(2);
    client.setData(getRows, {}, add('mine'));
    expect(watcher.last).toMatchObject({ status: 'loading', data: ['old', 'mine'] });
    refetch.reply(['old', 'theirs']);
    await watcher.shows({ status: 'success', data: ['old', 'theirs', 'mine'] });
    expect(server.requests).toHaveLength(2);
  });

  test.each([
    ['does nothing without data', add('mine'), undefined],
    ['makes the first data', (rows: any[] = []) => [...rows, 'mine'], ['mine']],
  ])('a first load goes on under a recipe that %s', async (_, recipe, meanwhile) => {
    const { client, server } = await setup();
    const fetched = client.fetch(getRows, {}, { staleTime: Infinity });
    const request = await server.request(1);
    client.setData(getRows, {}, recipe);
    expect(client.getState(getRows)).toMatchObject({ status: 'loading', data: meanwhile });
    const joined = client.fetch(getRows, {}, { staleTime: Infinity });
    request.reply(['theirs']);
    expect([await fetched, await joined]).toEqual([
      ['theirs', 'mine'],
      ['theirs', 'mine'],
    ]);
  });

  test('a backoff goes on, and the edit is applied once to the answer of the retry', async () => {
    const { client, server, clock, watcher } = await watching();
    void client.prefetch(getRows);
    (await server.request(2)).reply({}, 503);
    await watcher.shows({ status: 'retrying' });
    client.setData(getRows, {}, add('mine'));
    await clock.advance(1000);
    (await server.request(3)).reply(['theirs']);
    await watcher.shows({ status: 'success', data: ['theirs', 'mine'] });
  });

  test('after a 304 the edit shows once, and the next request asks for the whole body', async () => {
    const { client, server } = await setup(
      (request, number) => number !== 2 && request.reply([0], 200, { etag: '"1"' }),
    );
    await client.fetch(getRows);
    const fetched = client.fetch(getRows);
    const { response } = await server.request(2);
    client.setData(getRows, {}, (rows) => void (rows![0] += 1));
    response.writeHead(304).end();
    expect(await fetched).toEqual([1]);
    await client.fetch(getRows);
    expect(server.requests.map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"1"', undefined]);
  });

  test('an edit does not make old data fresh', async () => {
    const { client, clock } = await setup((request, number) => request.reply([number]));
    await client.fetch(getRows);
    await clock.advance(1000);
    client.setData(getRows, {}, add('mine'));
    expect(await client.fetch(getRows, {}, { staleTime: 1000 })).toEqual([2]);
  });

  test.each([
    ['recipes', add('mine')],
    ['values', ['mine']],
  ])('a poll keeps its pace under a stream of %s', async (_, change) => {
    const { client, clock, watcher } = await watching({ poll: { every: 200 } });
    for (let time = 0; time < 200; time += 25) {
      client.setData(getRows, {}, change);
      await clock.advance(25);
    }
    expect(watcher.last.status).toBe('loading');
  });

  test('a recipe that throws on the answer is reported, and the answer shows', async () => {
    const { client, server, watcher, reported } = await watching();
    void client.prefetch(getRows);
    client.setData(getRows, {}, (rows) => void (rows![0] = rows![0].toUpperCase()));
    (await server.request(2)).reply([]);
    await watcher.shows({ status: 'success', data: [] });
    expect(reported).toMatchObject([{ kind: 'unexpected', endpoint: 'GET rows' }]);
  });
});

describe('edits around an invalidation', () => {
  async function invalidatedOnSlowServer() {
    const transport = createTransport().on(getRows, { data: ['theirs'], delay: 60 });
    const world = await setup(undefined, { plugins: [transport] });
    world.client.setData(getRows, {}, ['old']);
    const watcher = record(world.client, getRows, {}, { staleTime: Infinity });
    void world.client.invalidate('rows');
    return { ...world, transport, watcher };
  }

  test('a recipe every 25 ms costs no request and loses no edit', async () => {
    const { client, clock, transport, watcher } = await invalidatedOnSlowServer();
    const edits = Array.from({ length: 40 }, (_, index) => index);
    for (const edit of edits) {
      client.setData(getRows, {}, add(edit));
      await clock.advance(25);
    }
    expect(watcher.last).toMatchObject({ status: 'success', data: ['theirs', ...edits] });
    expect(transport.requests()).toHaveLength(1);
  });

  test('a value every 25 ms settles after two requests', async () => {
    const { client, clock, transport, watcher } = await invalidatedOnSlowServer();
    for (let value = 0; value < 40; value++) {
      await clock.advance(25);
      client.setData(getRows, {}, [value]);
    }
    expect(watcher.last).toMatchObject({ status: 'success', data: [39] });
    expect(transport.requests()).toHaveLength(2);
  });

  test('several values in one tick do not lose the refetch', async () => {
    const { client, clock, watcher } = await invalidatedOnSlowServer();
    await clock.advance(25);
    for (const value of [1, 2, 3]) client.setData(getRows, {}, [value]);
    await clock.advance(60);
    expect(watcher.last).toMatchObject({ status: 'success', data: ['theirs'] });
  });

  test.each([
    ['is equal', 'saved', 'saved'],
    ['has the same id', { id: 1 }, { id: 1, createdAt: 5 }],
  ])('a saved row is not added again to an answer with a row that %s', async (_, mine, theirs) => {
    const { client, server, watcher } = await watching();
    const saved = client.mutate(mutation('POST rows', { invalidates: ['rows'] }));
    (await server.request(2)).reply(mine);
    await saved;
    const refetch = await server.request(3);
    client.setData(getRows, {}, add(mine));
    refetch.reply(['old', theirs]);
    await watcher.shows({ status: 'success', data: ['old', theirs] });
  });

  const row = (id: number) => ({ id, tags: [] });
  test.each([
    ['in front', (rows: any[]) => [row(3), ...rows], [3, 2, 1]],
    ['in front of a list that stays as long', (rows: any[]) => [row(3), ...rows].slice(0, 2), [3, 2, 1]],
    ['beside a new one', (rows: any[]) => [row(4), row(3), ...rows], [4, 3, 2, 1]],
  ])('nor is one that is added %s', async (_, recipe, ids) => {
    const { client, server } = await setup();
    client.setData(getRows, {}, [2, 1].map(row));
    const fetched = client.fetch(getRows);
    client.setData(getRows, {}, recipe as any);
    (await server.request(1)).reply([3, 2, 1].map(row));
    expect((await fetched).map(({ id }) => id)).toEqual(ids);
  });

  test('an edit that mirrors a write is not applied again to the refetch that the write caused', async () => {
    const { client, server, watcher } = await watching();
    const save = async () => client.mutate(mutation('POST rows', { invalidates: ['rows'] }));
    const mirrored = save().then(() => client.setData(getRows, {}, (rows) => void (rows![0] += '!')));
    (await server.request(2)).reply();
    await mirrored;
    (await server.request(3)).reply(['old!']);
    await watcher.shows({ status: 'success', data: ['old!'] });
  });

  test('an edit that repeats a row on purpose does so in the answer too', async () => {
    const { client, server, watcher } = await watching();
    void client.prefetch(getRows);
    client.setData(getRows, {}, add('old'));
    (await server.request(2)).reply(['old']);
    await watcher.shows({ status: 'success', data: ['old', 'old'] });
  });

  test('a later invalidation replaces the edit, as it would with no request under way', async () => {
    const { client, server, watcher } = await watching();
    void client.prefetch(getRows);
    await server.request(2);
    client.setData(getRows, {}, add('mine'));
    void client.invalidate('rows');
    (await server.request(3)).reply(['theirs']);
    await watcher.shows({ status: 'success', data: ['theirs'] });
  });
});

describe("no recipe can touch the server's data", () => {
  class Account {
    name = 'old';
    tags = ['old'];
    shout() {
      return this.name.toUpperCase();
    }
  }
  class Vault {
    #name = 'old';
    get name() {
      return this.#name;
    }
    set name(name) {
      this.#name = name;
    }
  }
  class Todo {
    done = false;
    toggle = () => (this.done = !this.done);
  }
  const circular = () => ((node: any) => Object.assign(node, { self: node }))(new Account());

  const kinds: [string, () => unknown, (draft: any) => unknown, (data: any) => unknown][] = [
    ['an instance', () => new Account(), (draft) => (draft.name = 'new'), (data) => data.shout()],
    ['instances in a list', () => [new Account()], (draft) => (draft[0].name = 'new'), (data) => data[0].shout()],
    [
      'a list in an instance',
      () => ({ a: new Account() }),
      (draft) => draft.a.tags.push(1),
      (data) => data.a.tags.join(),
    ],
    ['a circular instance', () => [circular()], (draft) => (draft[0].self.name = 'new'), (data) => data[0].name],
    ['an instance with an arrow method', () => [new Todo()], (draft) => draft[0].toggle(), (data) => data[0].done],
    ['a Date', () => ({ at: new Date(0) }), (draft) => draft.at.setTime(5), (data) => data.at.getTime()],
    ['a Map', () => new Map([[1, new Account()]]), (draft) => (draft.get(1).name = 'new'), (data) => data.get(1).name],
    ['a Set', () => ({ ids: new Set([1]) }), (draft) => draft.ids.add(2), (data) => data.ids.size],
    ['bytes', () => ({ bytes: Buffer.from([1]) }), (draft) => (draft.bytes[0] = 2), (data) => data.bytes[0]],
    ['a URL', () => [new URL('http://a.test')], (draft) => (draft[0].hash = 'new'), (data) => data[0].href],
  ];

  async function patched(make: () => unknown, change: (draft: any) => unknown) {
    const world = await setup((request) => request.method === 'GET' && request.reply({}));
    const getThing = query('GET thing', { transform: make });
    const original = await world.client.fetch(getThing);
    const save = mutation('PUT thing', {
      optimistic: (_, { patch }) => patch(getThing, {}, (draft) => void change(draft)),
    });
    return { ...world, getThing, original, save, shown: (): any => world.client.getState(getThing).data };
  }

  test.each(kinds)('an optimistic edit of %s shows, and is gone after a 422', async (_, make, change, read) => {
    const { client, server, save, original, shown, reported } = await patched(make, change);
    const before = read(make());
    const refused = rejection(client.mutate(save));
    expect(read(shown())).not.toBe(before);
    (await server.request(2)).reply({}, 422);
    await refused;
    expect(shown()).toBe(original);
    expect([read(original), reported]).toEqual([before, []]);
  });

  test.each(kinds)('setData on %s leaves the old data as it was', async (_, make, change, read) => {
    const { client, getThing, original, shown } = await patched(make, change);
    client.setData(getThing, {}, (draft: any) => void change(draft));
    expect(read(shown())).not.toBe(read(make()));
    expect(read(original)).toBe(read(make()));
  });

  test('what a recipe leaves alone keeps its identity, and the draft is still one of immer', async () => {
    let seen: unknown;
    const { client, save, original, shown } = await patched(
      () => ({ rows: [new Account(), new Account()], at: new Date(0), file: new Blob([]), vault: new Vault() }),
      (draft) => {
        draft.rows[0].name = draft.vault.name + '!';
        seen = isDraft(draft) && current(draft).rows.length;
      },
    );
    follow(client.mutate(save));
    const before: any = original;
    expect([shown().rows[0].shout(), seen]).toEqual(['OLD!', 2]);
    for (const name of ['at', 'file', 'vault']) expect(shown()[name]).toBe(before[name]);
    expect(shown().rows[1]).toBe(before.rows[1]);
  });

  test('a private field cannot be set through its setter, and the recipe is reported', async () => {
    const { client, save, shown, reported } = await patched(
      () => [new Vault()],
      (draft) => (draft[0].name = 'new'),
    );
    follow(client.mutate(save));
    expect(shown()[0].name).toBe('old');
    expect(reported).toMatchObject([{ kind: 'unexpected', endpoint: 'GET thing' }]);
  });
});

describe('overlapping optimistic writes', () => {
  const create = (options: object) =>
    mutation('POST rows/{name}', {
      optimistic: ({ path }, { patch }) => patch(getRows, {}, add(`temp ${path.name}`)),
      ...options,
    });
  const named = (name: string) => ({ path: { name } });

  test.each([{}, { invalidates: ['rows'] }])(
    'with %o, the query is refetched once, after the last',
    async (options) => {
      const { client, server, clock, environment, watcher } = await watching();
      const first = client.mutate(create(options), named('a'));
      await server.request(2);
      const second = client.mutate(create(options), named('b'));
      await server.request(3);
      server.requests[1]!.reply();
      await first;
      environment.setVisible(true);
      record(client, getRows);
      await clock.advance(0);
      expect(watcher.last).toMatchObject({ status: 'success', data: ['old', 'temp a', 'temp b'] });
      server.requests[2]!.reply();
      await second;
      (await server.request(4)).reply(['old', 'a', 'b']);
      await watcher.shows({ status: 'success', data: ['old', 'a', 'b'] });
      expect(Math.max(...watcher.states.map(({ data = [] }) => data.length))).toBe(3);
    },
  );

  test('the refetch follows the last write even if that one fails', async () => {
    const { client, server, watcher } = await watching();
    const first = client.mutate(create({}), named('a'));
    await server.request(2);
    follow(client.mutate(create({}), named('b')));
    server.requests[1]!.reply();
    await first;
    (await server.request(3)).reply({}, 422);
    (await server.request(4)).reply(['old', 'a']);
    await watcher.shows({ status: 'success', data: ['old', 'a'] });
  });

  test('a refetch that is on the wire when one of two writes succeeds waits for the other', async () => {
    const { client, server, environment, watcher } = await watching();
    environment.setVisible(true);
    const early = await server.request(2);
    const first = client.mutate(create({}), named('a'));
    await server.request(3);
    follow(client.mutate(create({}), named('b')));
    await server.request(4);
    server.requests[2]!.reply();
    await first;
    expect(watcher.last).toMatchObject({ status: 'success', data: ['old', 'temp a', 'temp b'] });
    await expect.poll(() => early.aborted).toBe(true);
    server.requests[3]!.reply();
    (await server.request(5)).reply(['old', 'a', 'b']);
    await watcher.shows({ data: ['old', 'a', 'b'] });
  });

  test("a write that waits in a paused queue does not put off another's refetch", async () => {
    const { client, server, watcher } = await watching();
    client.pauseQueue('rows');
    follow(client.mutate(create({ queue: 'rows' }), named('a')));
    follow(client.mutate(mutation('POST other', { invalidates: ['rows'] })));
    (await server.request(2)).reply();
    (await server.request(3)).reply(['theirs']);
    await watcher.shows({ status: 'success', data: ['theirs', 'temp a'] });
  });

  test('a write that fails does not restart a refetch', async () => {
    const { client, server, watcher } = await watching();
    void client.invalidate('rows');
    const refetch = await server.request(2);
    const refused = rejection(client.mutate(create({}), named('a')));
    (await server.request(3)).reply({}, 422);
    await refused;
    refetch.reply(['theirs']);
    await watcher.shows({ status: 'success', data: ['theirs'] });
  });

  test('a call that its own optimistic callback aborts leaves no layer and no place in its queue', async () => {
    const { client, watcher } = await watching();
    const controller = new AbortController();
    const optimistic = (_: unknown, { patch }: any) => (patch(getRows, {}, add('temp')), controller.abort());
    const error = await rejection(
      client.mutate(mutation('POST rows', { queue: 'rows', optimistic }), {}, { signal: controller.signal }),
    );
    expect([error.kind, watcher.last.data, client.store.getState().wirechart.queues]).toEqual([
      'cancelled',
      ['old'],
      {},
    ]);
  });

  test('the app can still refetch under a pending write', async () => {
    const { client, server, watcher } = await watching();
    follow(client.mutate(create({}), named('a')));
    await server.request(2);
    const invalidated = client.invalidate('rows');
    (await server.request(3)).reply(['theirs']);
    await invalidated;
    expect(watcher.last.data).toEqual(['theirs', 'temp a']);
  });
});

test.each([
  ['at the top', { a: 1, b: 2 }, { b: 2, a: 1 }],
  ['further down', [{ rates: { a: 1, b: 2 } }], [{ rates: { b: 2, a: 1 } }]],
])("keys that only change their order %s show in the server's order", async (_, first, second) => {
  const { client } = await setup((request, number) => request.reply(number === 1 ? first : second));
  await client.fetch(getRows);
  expect(JSON.stringify(await client.fetch(getRows))).toBe(JSON.stringify(second));
});
