import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  controlDurableWrites,
  createSession,
  durableWrites,
  mutation,
  query,
  selectDurableWrites,
  type Client,
  type DurableWritesOptions,
} from 'wirechart';
import { z } from 'zod';
import { createStorage, fixture, setupDevice } from './support.ts';

const key = 'wirechart.writes';
const getNotes = query('GET notes');
const addNote = mutation('POST notes', { durable: true });
const listed = (client: Client) => selectDurableWrites(client.store.getState());
const statuses = (client: Client) => listed(client).map(({ status }) => status);

async function setupWrites(
  handler: Parameters<typeof setupDevice>[0] = (request) => request.reply('ok'),
  mutations: DurableWritesOptions['mutations'] = [addNote],
) {
  const device = await setupDevice(handler);
  const { storage, server, environment } = device;
  const open = (clientOptions = {}, options: Partial<DurableWritesOptions> = {}) =>
    device.load({ plugins: [durableWrites({ mutations, storage, ...options })], ...clientOptions });
  const write = (client: Client, body: unknown) => void client.mutate(mutations[0]!, { body }).catch(() => {});

  /** Makes the writes while offline in a page that then closes, and reconnects. */
  async function leaveBehind(bodies: unknown[], clientOptions = {}) {
    environment.setOnline(false);
    const client = open(clientOptions);
    for (const body of bodies) write(client, body);
    await expect.poll(() => listed(client)).toHaveLength(bodies.length);
    client.dispose();
    environment.setOnline(true);
  }

  return {
    ...device,
    open,
    write,
    leaveBehind,
    sent: () => server.requests.map(({ text }) => text && JSON.parse(text)),
    keys: () => server.requests.map(({ headers }) => headers['idempotency-key']),
    drained: () => expect.poll(() => storage.items.size).toBe(0),
  };
}

describe('a durable write', () => {
  test('is stored before it is sent, and removed once the server has taken it', async () => {
    const { open, storage, drained } = await setupWrites((request) => request.reply(storage.text().includes('milk')));
    expect(await open().mutate(addNote, { body: 'milk' })).toBe(true);
    await drained();
  });

  test('carries one Idempotency-Key through retries, a reload and a manual retry', async () => {
    const { open, write, server, clock, keys, drained } = await setupWrites(() => {});
    const first = open();
    write(first, 1);
    (await server.request(1)).drop();
    await expect.poll(() => clock.advance(100).then(() => server.requests.length)).toBe(2);
    first.dispose();

    const client = open();
    (await server.request(3)).reply({}, 400);
    await expect.poll(() => statuses(client)).toEqual(['failed']);
    await controlDurableWrites(client).retry(listed(client)[0]!.id);
    (await server.request(4)).reply();
    await drained();
    expect([...new Set(keys())]).toEqual([expect.stringMatching(/^[\da-f-]{36}$/)]);
  });

  test('gets its key past a strict headers schema, and keeps a key that the call gives', async () => {
    const strict = mutation('POST strict', { durable: true, headers: z.strictObject({ 'x-shop': z.string() }) });
    const { open, keys } = await setupWrites(undefined, [strict, addNote]);
    const client = open();
    await client.mutate(strict, { headers: { 'x-shop': 'a' } });
    await client.mutate(addNote, { headers: { 'idempotency-key': 'own' } });
    expect(keys()).toEqual([expect.stringMatching(/^[\da-f-]{36}$/), 'own']);
  });

  test('outlasts a dead connection while the device says it is online', async () => {
    const { open, write, server, clock, sent, drained } = await setupWrites((request, number) =>
      number < 7 ? request.drop() : request.reply(),
    );
    const client = open();
    for (const body of [1, 2]) write(client, body);
    await expect.poll(() => clock.advance(500).then(() => sent().at(-1))).toBe(2);
    await drained();
    expect(server.requests.length).toBeGreaterThanOrEqual(8);
  });

  test('that its caller cancels is removed', async () => {
    const { open, server, drained } = await setupWrites(() => {});
    const controller = new AbortController();
    const outcome = open().mutate(addNote, { body: 1 }, { signal: controller.signal });
    await server.request(1);
    controller.abort();
    await expect(outcome).rejects.toMatchObject({ kind: 'cancelled' });
    await drained();
  });

  test('keeps its arguments out of the Redux store', async () => {
    const { open, write } = await setupWrites(() => {});
    const client = open();
    write(client, { password: 'hunter2' });
    await expect.poll(() => statuses(client)).toEqual(['pending']);
    expect(JSON.stringify(client.store.getState())).not.toContain('hunter2');
  });

  test('may be a chain with durable steps', async () => {
    const both = mutation('both', {
      durable: true,
      run: async (_, { mutate }) => [await mutate(addNote, { body: 1 }), await mutate(addNote, { body: 2 })],
    });
    const { open, drained } = await setupWrites(undefined, [both, addNote]);
    expect(await open().mutate(both)).toEqual(['ok', 'ok']);
    await drained();
  });
});

describe('after a reload', () => {
  test('stored writes go out in order, ahead of new ones in their queue, durable or not', async () => {
    const plain = mutation('POST plain', { queue: 'durable' });
    const { open, write, leaveBehind, sent } = await setupWrites();
    await leaveBehind([1, 2, 3]);
    const client = open();
    const fourth = client.mutate(plain, { body: 4 });
    write(client, 5);
    await fourth;
    await expect.poll(sent).toEqual([1, 2, 3, 4, 5]);
  });

  test('a write that was made in the tick of dispose goes out', async () => {
    const { open, write, sent, storage } = await setupWrites();
    const client = open();
    write(client, 1);
    client.dispose();
    await expect.poll(storage.text).toMatch(/^[^\n]+$/);
    open();
    await expect.poll(sent).toEqual([1]);
  });

  test('optimistic edits show again', async () => {
    const add = mutation('POST notes', {
      durable: true,
      optimistic: ({ body }, { patch }) => patch(getNotes, {}, (notes: any) => void notes.push(body)),
    });
    const { open, leaveBehind } = await setupWrites((request) => request.method === 'GET' && request.reply([0]), [add]);
    await leaveBehind([1, 2]);
    const client = open();
    await client.fetch(getNotes);
    await expect.poll(() => client.getState(getNotes).data).toEqual([0, 1, 2]);
  });

  test('dates, big numbers, bytes, files and forms come back as they were', async () => {
    const received: any[] = [];
    const save = mutation('save', { durable: true, run: ({ body }) => received.push(body) });
    const { open, write, storage, drained } = await setupWrites(undefined, [save]);
    const values = { at: new Date(5), id: 2n ** 70n, map: new Map([[1, undefined]]), bytes: Uint8Array.of(0, 255) };
    const form = new FormData();
    form.append('photo', new File([values.bytes], 'a.png', { type: 'image/png', lastModified: 7 }));
    const before = open();
    before.pauseQueue('durable');
    for (const body of [form, values, new Blob(['text'])]) write(before, body);
    await expect.poll(() => storage.text().split('\n')).toHaveLength(3);
    before.dispose();

    open();
    await drained();
    const photo = received[0].get('photo');
    expect([photo.name, photo.type, photo.lastModified]).toEqual(['a.png', 'image/png', 7]);
    expect(await photo.bytes()).toEqual(values.bytes);
    expect(received[1]).toStrictEqual(values);
    expect(await received[2].text()).toBe('text');
  });

  test('a write goes to the base URL that it was made for', async () => {
    const { open, leaveBehind, server } = await setupWrites();
    await leaveBehind([1], { baseUrl: () => `${server.url}/shop-1` });
    open({ baseUrl: () => `${server.url}/shop-2` });
    expect((await server.request(1)).url).toBe('/shop-1/notes');
  });

  test('the first format can be read', async () => {
    const { open, storage, server } = await setupWrites();
    storage.items.set(key, fixture('writes-1.txt'));
    open();
    const { text, headers } = await server.request(1);
    expect(JSON.parse(text)).toEqual({ at: '1970-01-01T00:00:00.000Z' });
    expect(headers['idempotency-key']).toBe(JSON.parse(fixture('writes-1.txt')).id);
  });
});

describe('a write that finally fails', () => {
  const refuseFirst = (request: any, number: number) => request.reply({ reason: 'no' }, number === 1 ? 422 : 200);

  test('stays listed across a reload with its error and arguments, and lets the rest go on', async () => {
    const { open, sent, restored, drained } = await setupWrites(refuseFirst);
    const before = open();
    await expect(before.mutate(addNote, { body: 1 })).rejects.toMatchObject({ status: 422 });
    await before.mutate(addNote, { body: 2 });
    before.dispose();

    const client = open();
    await restored();
    expect(listed(client)).toMatchObject([
      { status: 'failed', endpoint: 'POST notes', error: { status: 422, body: { reason: 'no' } } },
    ]);
    const { argsOf, discard } = controlDurableWrites(client);
    expect(argsOf(listed(client)[0]!.id)).toEqual({ body: 1 });
    await discard(listed(client)[0]!.id);
    expect(listed(client)).toEqual([]);
    await drained();
    expect(sent()).toEqual([1, 2]);
  });

  test('has had three retries if the server keeps answering 503', async () => {
    const { open, write, clock, server } = await setupWrites((request) => request.reply({}, 503));
    const client = open({ defaults: { timeout: Infinity } });
    write(client, 1);
    await expect.poll(() => clock.advance(1000).then(() => statuses(client))).toEqual(['failed']);
    expect(server.requests).toHaveLength(4);
  });

  test.each([
    ['retry', [1, 1, 2]],
    ['discard', [1, 2]],
  ] as const)('holds a queue that is declared so, also after a reload, until a %s', async (action, order) => {
    const step = mutation('POST steps', { durable: true, queue: { name: 'steps', onFailure: 'hold' } });
    const { open, write, sent, restored, drained } = await setupWrites(refuseFirst, [step]);
    const before = open();
    for (const body of [1, 2]) write(before, body);
    await expect.poll(() => statuses(before)).toEqual(['failed', 'pending']);
    before.dispose();

    const client = open();
    await restored();
    await expect.poll(() => client.store.getState().wirechart.queues.steps).toEqual({ length: 1, paused: true });
    await controlDurableWrites(client)[action](listed(client)[0]!.id);
    await drained();
    expect(sent()).toEqual(order);
  });
});

describe('tabs', () => {
  test('of two that open together, one sends the stored writes', async () => {
    const { open, leaveBehind, server, sent, drained } = await setupWrites();
    await leaveBehind([1, 2, 3]);
    for (const tab of ['a', 'b']) open({ headers: { tab } });
    await drained();
    expect(sent()).toEqual([1, 2, 3]);
    expect(new Set(server.requests.map(({ headers }) => headers.tab)).size).toBe(1);
  });

  test('when one closes, another fits its writes in between its own', async () => {
    const { open, write, environment, sent } = await setupWrites();
    environment.setOnline(false);
    const tabs = [open(), open()];
    for (const body of [0, 1, 2, 3]) {
      write(tabs[body % 2]!, body);
      await expect.poll(() => tabs.map((tab) => listed(tab).length)).toEqual([body + 1, body + 1]);
    }
    tabs[0]!.dispose();
    environment.setOnline(true);
    await expect.poll(sent).toEqual([0, 1, 2, 3]);
  });

  test('one can discard a write that another has in hand', async () => {
    const { open, server, drained } = await setupWrites(() => {});
    const outcome = open().mutate(addNote, { body: 1 });
    outcome.catch(() => {});
    await server.request(1);
    const other = open();
    await expect.poll(() => statuses(other)).toEqual(['pending']);
    await controlDurableWrites(other).discard(listed(other)[0]!.id);
    await expect(outcome).rejects.toMatchObject({ kind: 'cancelled' });
    await drained();
  });

  test('whatever they write and whenever they close, each write arrives, under one key, in its tab’s order', async () => {
    const steps = fc.array(fc.tuple(fc.nat(1), fc.constantFrom('write', 'write', 'reload', 'wait')), { minLength: 12 });
    await fc.assert(
      fc.asyncProperty(steps, async (script) => {
        const { open, write, sent, keys, restored, drained } = await setupWrites();
        const tabs = [open(), open()];
        const made: string[] = [];
        for (const [tab, action] of script) {
          if (action === 'write') write(tabs[tab]!, (made[made.length] = `${tab}:${made.length}`));
          if (action === 'reload') tabs[tab]!.dispose();
          if (action !== 'write') await restored();
          if (action === 'reload') tabs[tab] = open();
        }
        await expect.poll(() => new Set(sent()).size).toBe(made.length);
        await drained();
        for (const tab of tabs) tab.dispose();
        const of = (tab: string, all: string[]) => all.filter((body) => body.startsWith(tab));
        for (const tab of ['0', '1']) expect(of(tab, [...new Set(sent())])).toEqual(of(tab, made));
        expect(new Set(keys()).size).toBe(made.length);
      }),
      { seed: 5, numRuns: 6 },
    );
  });

  test('without Web Locks or randomUUID, stored writes are still replayed in order', async () => {
    const { open, leaveBehind, sent, keys } = await setupWrites();
    vi.stubGlobal('navigator', {});
    vi.stubGlobal('crypto', {});
    onTestFinished(() => void vi.unstubAllGlobals());
    await leaveBehind([1, 2, 3]);
    open();
    await expect.poll(sent).toEqual([1, 2, 3]);
    expect(new Set(keys()).size).toBe(3);
  });
});

describe('users', () => {
  const tokensOf = (userId: string) => ({ accessToken: userId, userId });
  const senders = ({ requests }: any) => requests.map(({ headers, text }: any) => `${headers.authorization} ${text}`);

  test.each(['signs out', 'is replaced'])(
    'user A %s: B neither sees nor sends A’s writes, and A gets them back',
    async (how) => {
      const { open, write, environment, server, storage, drained } = await setupWrites();
      const session = createSession();
      const client = open({ session });
      await session.signIn(tokensOf('user-a'));
      environment.setOnline(false);
      write(client, 1);
      await expect.poll(() => listed(client)).toHaveLength(1);
      const { id } = listed(client)[0]!;
      write(client, 2);
      if (how === 'signs out') await session.signOut();
      await session.signIn(tokensOf('user-b'));
      environment.setOnline(true);

      expect(listed(client)).toEqual([]);
      await client.mutate(addNote, { body: 3 });
      const { argsOf, discard } = controlDurableWrites(client);
      await discard(id);
      expect(argsOf(id)).toBeUndefined();
      await expect.poll(() => storage.text().split('\n')).toHaveLength(2);

      await session.signIn(tokensOf('user-a'));
      await drained();
      expect(senders(server)).toEqual(['Bearer user-b 3', 'Bearer user-a 1', 'Bearer user-a 2']);
    },
  );

  test('after a reload, writes wait for the session to be restored and go out for their own user only', async () => {
    const { open, leaveBehind, server, drained } = await setupWrites();
    const tokens = createStorage();
    await createSession({ storage: tokens }).signIn(tokensOf('user-a'));
    await leaveBehind([1], { session: createSession({ storage: tokens }) });

    const session = createSession();
    const other = open({ session });
    await session.signIn(tokensOf('user-b'));
    await other.mutate(addNote, { body: 2 });
    await open({ session: createSession({ storage: tokens }) }).mutate(addNote, { body: 3 });
    await drained();
    expect(senders(server)).toEqual(['Bearer user-b 2', 'Bearer user-a 1', 'Bearer user-a 3']);
  });

  test('an expired session keeps the write for the next sign-in', async () => {
    const { open, server, keys, drained } = await setupWrites((request, n) => request.reply({}, n === 1 ? 401 : 200));
    const session = createSession();
    const client = open({ session });
    await session.signIn(tokensOf('user-a'));
    await expect(client.mutate(addNote, { body: 1 })).rejects.toMatchObject({ kind: 'auth' });
    await session.signIn(tokensOf('user-a'));
    await server.request(2);
    await drained();
    expect(keys()[1]).toBe(keys()[0]);
  });

  test('with nobody signed in a write is refused, unless it waits for a sign-in', async () => {
    const { open, server } = await setupWrites();
    const session = createSession();
    const client = open({ session });
    await expect(client.mutate(addNote, { body: 1 })).rejects.toThrow('nobody is signed in');
    const outcome = client.mutate(addNote, { body: 2 }, { whenSignedOut: 'wait' });
    await session.signIn(tokensOf('user-a'));
    await outcome;
    expect(senders(server)).toEqual(['Bearer user-a 2']);
  });
});

describe('trouble', () => {
  test.each([
    ['is damaged', (line: string) => line.slice(0, 60)],
    ['is damaged', (line: string) => line.replace('1970', '1971')],
    ['was stored by a newer version', (line: string) => line.replace('"format":1', '"format":2')],
  ])('a stored write that %s is kept as it is, reported once and not sent (%#)', async (reason, spoil) => {
    const { open, storage, sent, reported, drained } = await setupWrites();
    const line = spoil(fixture('writes-1.txt').trim());
    storage.items.set(key, line);
    const client = open();
    await client.mutate(addNote, { body: 1 });
    await expect.poll(storage.text).toBe(line);
    expect([sent(), statuses(client)]).toEqual([[1], ['unreadable']]);
    expect(reported.map(String)).toEqual([expect.stringContaining(reason)]);

    const { retry, discard } = controlDurableWrites(client);
    await expect(retry(listed(client)[0]!.id)).rejects.toThrow(reason);
    await discard(listed(client)[0]!.id);
    await drained();
  });

  test('a write for a mutation that this version lacks is kept for one that has it', async () => {
    const { open, leaveBehind, reported, sent } = await setupWrites();
    await leaveBehind([1]);
    const client = open({}, { mutations: [] });
    await expect.poll(() => statuses(client)).toEqual(['unreadable']);
    expect(reported[0].message).toMatch(/^POST notes: .* does not list/);
    open();
    await expect.poll(sent).toEqual([1]);
  });

  test.each([
    ['the storage is full', { fault: new Error('quota exceeded') }, {}, 1, 'quota exceeded'],
    ['it exceeds maxSize', {}, { maxSize: 1000 }, 'x'.repeat(1000), '"maxSize"'],
    ['its files exceed maxSize', {}, { maxSize: 1000 }, new Blob(['x'.repeat(2000)]), '"maxSize"'],
    ['its arguments cannot be stored', {}, {}, new ReadableStream(), 'non-POJO'],
    ['it is not listed', {}, { mutations: [] }, 1, 'List it in'],
    ['there is no storage', {}, { storage: undefined }, 1, 'no IndexedDB'],
  ])('a write is refused unsent when %s', async (_, trouble, options, body, reason) => {
    const { open, storage, server } = await setupWrites();
    Object.assign(storage, trouble);
    const error = await open({}, options)
      .mutate(addNote, { body })
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ kind: 'request', endpoint: 'POST notes', message: expect.stringContaining(reason) });
    expect([server.requests.length, storage.items.size]).toEqual([0, 0]);
  });

  test('a write that a full queue refuses is not stored', async () => {
    const one = mutation('POST one', { durable: true, queue: { name: 'one', limit: 1 } });
    const { open, write, server, storage, restored } = await setupWrites(() => {}, [one]);
    const client = open();
    write(client, 1);
    await expect(client.mutate(one, { body: 2 })).rejects.toThrow('is full');
    await server.request(1);
    await restored();
    expect(storage.text().split('\n')).toHaveLength(1);
  });

  test('a write that succeeded but could not be removed is reported, not repeated, and removed later', async () => {
    const { open, storage, reported, sent, drained } = await setupWrites((request, number) => {
      if (number === 1) storage.fault = new Error('disk error');
      request.reply();
    });
    const client = open();
    await client.mutate(addNote, { body: 1 });
    await expect.poll(() => reported.map(String)).toEqual(['Error: durableWrites: the storage failed: disk error']);
    storage.fault = undefined;
    await client.mutate(addNote, { body: 2 });
    await drained();
    expect(sent()).toEqual([1, 2]);
  });

  test('a wrong set-up says what to change', async () => {
    const { load } = await setupWrites();
    const twin = mutation('POST notes', { durable: true });
    expect(() => durableWrites({ mutations: [addNote, twin] })).toThrow('Give each its own `name`');
    expect(() => durableWrites({ mutations: [mutation('POST plain')] })).toThrow('`durable: true`');
    expect(() => controlDurableWrites(load())).toThrow('durableWrites({ mutations })');
    await expect(load().mutate(addNote)).rejects.toThrow('durableWrites');
  });
});
