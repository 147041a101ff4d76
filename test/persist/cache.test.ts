import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { createSession, mutation, persistCache, query, type PersistCacheOptions } from 'wirechart';
import { z } from 'zod';
import { createStorage, fixture, setupDevice } from './support.ts';

const key = 'wirechart.cache';
const getItem = query('GET items/{id}', { staleTime: 60_000, provides: ({ args }) => [`item:${args.path.id}`] });
const getFeed = query('GET feed');
const item = (id: number) => ({ path: { id } });

/** The server answers each request with its number. */
async function setupCache(handler: Parameters<typeof setupDevice>[0] = (request, number) => request.reply(number)) {
  const device = await setupDevice(handler);
  const { storage, clock } = device;
  let page: any;

  /** Closes the page and loads it again, without waiting for its storage to be read. */
  async function reopen(options: PersistCacheOptions = {}, clientOptions = {}) {
    page?.dispose();
    await clock.advance(0);
    return (page = device.load({ plugins: [persistCache({ storage, ...options })], ...clientOptions }));
  }
  async function reload(...given: Parameters<typeof reopen>) {
    const client = await reopen(...given);
    await device.restored();
    return client;
  }
  return { ...device, reopen, reload };
}

describe('after a reload', () => {
  test('a fresh answer is served with no request, even to a caller who came before the storage was read', async () => {
    const { reopen, server } = await setupCache();
    await (await reopen()).fetch(getItem, item(1));
    expect(await (await reopen()).fetch(getItem, item(1))).toBe(1);
    expect(server.requests).toHaveLength(1);
  });

  test('a stale answer is shown while it is refetched', async () => {
    const { reopen } = await setupCache();
    await (await reopen()).fetch(getFeed);
    const seen: unknown[] = [];
    (await reopen()).watch(getFeed, undefined, ({ status, data }) => seen.push([status, data]));
    await expect
      .poll(() => seen.slice(-2))
      .toEqual([
        ['loading', 1],
        ['success', 2],
      ]);
  });

  test('the store has the data before any endpoint is used', async () => {
    const { reload } = await setupCache();
    await (await reload()).fetch(getFeed);
    const client = await reload();
    expect(client.selector(getFeed)(client.store.getState())).toMatchObject({ status: 'success', data: 1 });
  });

  test('an entry whose request was on the wire is not stuck in loading', async () => {
    const { reload, server } = await setupCache((request, number) => number === 1 && request.reply('old'));
    const before = await reload();
    await before.fetch(getFeed);
    void before.prefetch(getFeed);
    void before.prefetch(getItem, item(1));
    await server.request(3);

    const client = await reload();
    expect(client.getState(getFeed)).toMatchObject({ status: 'success', data: 'old' });
    expect(client.getState(getItem, item(1)).status).toBe('idle');
    expect(client.store.getState().wirechart.pending).toBe(0);
  });

  test('what a schema made comes back as it was', async () => {
    const { reload } = await setupCache((request) => request.reply({ at: '2026-01-02', id: '9007199254740993' }));
    const getRich = query('GET rich', {
      response: z.object({ at: z.coerce.date(), id: z.coerce.bigint() }),
      transform: (body) => ({
        ...body,
        map: new Map([[1, new Set(['\n'])]]),
        none: undefined,
        bytes: Uint8Array.of(7),
      }),
    });
    const data = await (await reload()).fetch(getRich);
    expect(data.id).toBe(9007199254740993n);
    expect((await reload()).getState(getRich).data).toStrictEqual(data);
  });

  test('optimistic edits are gone', async () => {
    const { reload, server, clock } = await setupCache(
      (request) => request.method === 'GET' && request.reply('server'),
    );
    const edit = mutation('POST feed', { optimistic: (_, { patch }) => patch(getFeed, {}, () => 'edited') });
    const client = await reload();
    client.mutate(edit).catch(() => {});
    await server.request(1);
    await client.fetch(getFeed);
    await clock.advance(1000);
    expect(client.getState(getFeed).data).toBe('edited');
    expect((await reload()).getState(getFeed).data).toBe('server');
  });

  test('data that was written while the storage was being read is not replaced by older', async () => {
    const { reopen, restored, clock } = await setupCache();
    await (await reopen()).fetch(getFeed);
    await clock.advance(1);
    const client = await reopen();
    client.setData(getFeed, undefined, 'newer');
    await restored();
    expect(client.getState(getFeed).data).toBe('newer');
  });

  test('the first format can be read', async () => {
    const { reload, storage, reported } = await setupCache();
    storage.items.set(key, fixture('cache-1.txt'));
    const client = await reload({}, { baseUrl: 'https://api.example' });
    expect(client.getState(getItem, item(1)).data).toEqual({ at: new Date(0), id: 1n });
    expect(reported).toEqual([]);
  });
});

describe('invalidation and eviction', () => {
  test.each([
    ['tag', (client: any) => client.invalidate('item:1')],
    ['endpoint', (client: any) => client.invalidate(getItem)],
    ['arguments', (client: any) => client.invalidate(getItem, item(1))],
  ])('invalidation by %s reaches restored data, data being restored, and the next load', async (_, invalidate) => {
    const { reload, reopen } = await setupCache();
    await (await reload()).fetch(getItem, item(1));
    let client = await reload();
    await invalidate(client);
    expect(await client.fetch(getItem, item(1))).toBe(2);

    client = await reopen();
    await invalidate(client);
    expect(await client.fetch(getItem, item(1))).toBe(3);

    await invalidate(client);
    expect(await (await reload()).fetch(getItem, item(1))).toBe(4);
  });

  test('restored data that is in use keeps its tags', async () => {
    const { reopen } = await setupCache();
    await (await reopen()).fetch(getItem, item(1));
    const client = await reopen();
    await client.fetch(getItem, item(1));
    await client.invalidate('item:1');
    expect(await client.fetch(getItem, item(1))).toBe(2);
  });

  test('a restored chain goes stale with an endpoint that it read', async () => {
    const { reload } = await setupCache();
    const derived = query('derived', { staleTime: 60_000, run: (_, { fetch }) => fetch(getFeed) });
    await (await reload()).fetch(derived);
    const client = await reload();
    expect(await client.fetch(derived)).toBe(1);
    await client.invalidate(getFeed);
    expect(await client.fetch(derived)).toBe(2);
  });

  test('gcTime frees the store, and the stored answer comes back when it is asked for', async () => {
    const { reload, clock } = await setupCache();
    await (await reload()).fetch(getFeed);
    const client = await reload();
    await clock.advance(300_000);
    expect(client.selector(getFeed)(client.store.getState()).status).toBe('idle');
    void client.prefetch(getFeed);
    expect(client.getState(getFeed)).toMatchObject({ status: 'loading', data: 1 });
  });

  test.each([0, 300_000])('evict removes the stored answer, also after %i ms out of use', async (unused) => {
    const { reload, clock } = await setupCache();
    const client = await reload();
    await client.fetch(getFeed);
    await clock.advance(unused);
    client.evict(getFeed);
    expect((await reload()).getState(getFeed).status).toBe('idle');
  });

  test('dispose empties the store and stops the timers, and keeps the storage', async () => {
    const { reload, clock, storage } = await setupCache();
    await (await reload()).fetch(getFeed);
    const client = await reload();
    client.dispose();
    expect(client.selector(getFeed)(client.store.getState()).status).toBe('idle');
    expect(clock.pending()).toBe(0);
    expect(storage.text()).toContain('GET feed');
  });
});

describe('bounds', () => {
  test('an answer past maxAge is dropped', async () => {
    const { reload, clock, storage } = await setupCache();
    await (await reload()).fetch(getFeed);
    await clock.advance(4999);
    expect((await reload({ maxAge: 5000 })).getState(getFeed).data).toBe(1);
    await clock.advance(1);
    expect((await reload({ maxAge: 5000 })).getState(getFeed).data).toBeUndefined();
    expect(storage.items.size).toBe(0);
  });

  test('the oldest answers give way to maxSize, and one that is too large alone costs no other', async () => {
    const { reload, clock, storage } = await setupCache((request, n) => request.reply('x'.repeat(n < 4 ? 1000 : 9000)));
    let client = await reload({ maxSize: 3000 });
    for (const id of [1, 2, 3, 4]) await client.fetch(getItem, item(id)).then(() => clock.advance(1));
    client = await reload({ maxSize: 3000 });
    expect([1, 2, 3, 4].filter((id) => client.getState(getItem, item(id)).data)).toEqual([2, 3]);
    expect(storage.text().length).toBeLessThanOrEqual(3000);
  });

  test.each([
    ['version', { version: 2 }, {}],
    ['base URL', {}, { baseUrl: 'https://other.example' }],
  ])('data of another %s is dropped', async (_, options, clientOptions) => {
    const { reload } = await setupCache();
    await (await reload()).fetch(getFeed);
    expect((await reload(options, clientOptions)).getState(getFeed).status).toBe('idle');
  });

  test.each([{ persist: false }, { secret: true }, { gcTime: 0 }])('%o keeps a query out', async (options) => {
    const { reload, storage } = await setupCache();
    await (await reload()).fetch(query('GET private', options));
    await reload();
    expect(storage.writes).toBe(0);
  });

  test('a burst of answers is written at its start and a second later', async () => {
    const { reload, restored, storage, clock } = await setupCache();
    const client = await reload();
    for (let id = 0; id < 20; id++) await client.fetch(getItem, item(id));
    await clock.advance(1000);
    await restored();
    expect([storage.writes, storage.text().split('\n').length]).toEqual([2, 20]);
  });

  test('two tabs keep each other’s answers', async () => {
    const { load, reload, storage } = await setupCache();
    const [one, two] = [1, 2].map(() => load({ plugins: [persistCache({ storage })] }));
    await Promise.all([one!.fetch(getItem, item(1)), two!.fetch(getItem, item(2))]);
    const client = await reload();
    expect([1, 2].map((id) => client.getState(getItem, item(id)).status)).toEqual(['success', 'success']);
  });

  test('wrong options throw at once', () => {
    expect(() => persistCache({ maxAge: NaN })).toThrow('"maxAge"');
    expect(() => persistCache({ storage: new Map() as any })).toThrow('getItem, setItem and removeItem');
  });
});

describe('trouble', () => {
  test.each([
    ['cut short', (line: string) => line.slice(0, 40)],
    ['with other data', (line: string) => line.replace('"data":"[1]"', '"data":"[7]"')],
    ['with a field of the wrong type', (line: string) => line.replace('"tags":[', '"tags":[null,')],
  ])('an entry %s is dropped and reported, and the rest are restored', async (_, damage) => {
    const { reload, storage, reported } = await setupCache();
    let client = await reload();
    for (const id of [1, 2]) await client.fetch(getItem, item(id));
    await reload();
    const [first, second] = storage.text().split('\n');
    storage.items.set(key, `${damage(first!)}\n${second}`);

    client = await reload();
    expect([1, 2].map((id) => client.getState(getItem, item(id)).data)).toEqual([undefined, 2]);
    expect(reported.map(String)).toEqual(['Error: persistCache: dropped 1 damaged of 2 entries.']);
    expect(storage.text()).toBe(second);
  });

  test('an entry in another format is not shown', async () => {
    const { reload, storage } = await setupCache();
    storage.items.set(key, fixture('cache-1.txt').replace('"format":1', '"format":2'));
    const client = await reload({}, { baseUrl: 'https://api.example' });
    expect(client.getState(getItem, item(1)).status).toBe('idle');
  });

  test('a full storage is reported once, and queries go on', async () => {
    const { reload, restored, storage, reported, clock } = await setupCache();
    const client = await reload();
    storage.fault = new Error('quota exceeded');
    for (const id of [1, 2]) await client.fetch(getItem, item(id)).then(() => clock.advance(1000));
    await restored();
    expect(reported.map(String)).toEqual(['Error: persistCache: the storage failed: quota exceeded']);
  });

  test('a storage that does not answer holds queries for two seconds', async () => {
    const { reopen, storage, clock } = await setupCache();
    let open!: (value?: unknown) => void;
    storage.gate = new Promise((resolve) => (open = resolve));
    const client = await reopen();
    const answer = client.fetch(getFeed);
    await clock.advance(1999);
    expect(client.getState(getFeed).status).toBe('queued');
    await clock.advance(1);
    expect(await answer).toBe(1);
    open();
  });

  test('data that could not come back as it is, is reported and not stored', async () => {
    const { reload, reported } = await setupCache();
    class Money {
      cents = 1;
    }
    const getMoney = query('GET money', { transform: () => new Money() });
    await (await reload()).fetch(getMoney);
    expect((await reload()).getState(getMoney).status).toBe('idle');
    expect(reported[0].message).toMatch(/^GET money: its data is not kept.*persist: false/);
  });

  test('without IndexedDB or a storage it does nothing', async () => {
    const { load, reported } = await setupCache();
    expect(await load({ plugins: [persistCache()] }).fetch(getFeed)).toBe(1);
    expect(reported).toEqual([]);
  });
});

describe('endpoints that share a name', () => {
  const pairs: [string, (side: 0 | 1) => object][] = [
    ['zod schemas', (side) => ({ response: [z.coerce.number(), z.coerce.string()][side] })],
    ['valibot schemas', (side) => ({ response: [v.number(), v.pipe(v.number(), v.transform(String))][side] })],
    ['transforms', (side) => ({ transform: [(body: any) => body, (body: any) => [body]][side] })],
  ];

  test.each(pairs)('with different %s, each gets its own data, whichever is used first', async (_, optionsFor) => {
    const { reload } = await setupCache();
    const declare = (side: 0 | 1) => query('GET me', optionsFor(side));
    const first = await (await reload()).fetch(declare(0));

    let client = await reload();
    const other = declare(1);
    expect(client.getState(other).data).toBeUndefined();
    const second = await client.fetch(other);

    client = await reload();
    expect([client.getState(declare(1)).data, client.getState(declare(0)).data]).toEqual([second, first]);
  });

  test('if nothing tells them apart, neither is stored and the app is told to name them', async () => {
    const { reload, reported, storage } = await setupCache();
    const client = await reload();
    await Promise.all([client.fetch(query('GET me')), client.fetch(query('GET me'))]);
    await reload();
    expect(storage.items.size).toBe(0);
    expect(reported[0].message).toContain('Give each its own `name`');
  });
});

describe('users', () => {
  const getRates = query('GET rates', { auth: false });
  const signIn = (userId: string) => ({ accessToken: `token-of-${userId}`, userId });

  async function signedInAsA() {
    const device = await setupCache((request) => request.reply(request.headers.authorization?.at(-1) ?? 'public'));
    const tokens = createStorage();
    const session = createSession({ storage: tokens });
    const client = await device.reload({}, { session });
    await session.signIn(signIn('user-a'));
    await Promise.all([client.fetch(getFeed), client.fetch(getRates)]);
    return { ...device, tokens, session, client };
  }

  test('the same user gets their data back once the session is restored', async () => {
    const { reload, restored, tokens } = await signedInAsA();
    let open!: (value?: unknown) => void;
    tokens.gate = new Promise((resolve) => (open = resolve));
    const client = await reload({}, { session: createSession({ storage: tokens }) });
    expect(client.getState(getFeed).data).toBeUndefined();
    open();
    await restored();
    expect(client.getState(getFeed).data).toBe('a');
  });

  test.each([
    ['user-a', 'a'],
    ['user-b', undefined],
  ])('after a load with nobody signed in, %s sees %s', async (user, data) => {
    const { reload, restored, storage } = await signedInAsA();
    const session = createSession();
    const client = await reload({}, { session });
    expect(client.getState(getFeed).data).toBeUndefined();
    await session.signIn(signIn(user));
    await restored();
    expect(client.getState(getFeed).data).toBe(data);
    expect(storage.text().includes('user-a')).toBe(user === 'user-a');
  });

  test('user B sees none of the restored data of user A, nor what a chain made of it', async () => {
    const { reload, restored, tokens, client: before } = await signedInAsA();
    const derived = query('derived', { auth: false, run: (_, { fetch }) => fetch(getFeed) });
    await before.fetch(derived);
    const session = createSession({ storage: tokens });
    const client = await reload({}, { session });
    const shown = () => [getFeed, derived, getRates].map((each) => client.selector(each)(client.store.getState()).data);
    expect(shown()).toEqual(['a', 'a', 'public']);
    await session.signIn(signIn('user-b'));
    await restored();
    expect(shown()).toEqual([undefined, undefined, 'public']);
  });

  test('sign-out removes the user’s data from the storage at once, and keeps what is public', async () => {
    const { session, storage, restored } = await signedInAsA();
    await session.signOut();
    await restored();
    expect(storage.text()).toContain('GET rates');
    expect(storage.text()).not.toMatch(/GET feed|token-of/);
  });
});
