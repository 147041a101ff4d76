import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createClient, createSession } from 'wirechart';
import {
  createStorage,
  failureOf,
  getItem,
  item,
  midRefresh,
  openTab,
  serveBackend,
  signedIn,
  storageKey,
} from './backend.ts';

const fixture = readFileSync(new URL('fixtures/session-v1.json', import.meta.url), 'utf8');

const holding = (text: string) => createStorage(new Map([[storageKey, text]]));

/** Makes the next call of one method wait until the returned function is called. */
function stall(storage: any, method: 'getItem' | 'setItem') {
  const original = storage[method];
  const gate = Promise.withResolvers<void>();
  storage[method] = (...args: string[]) => {
    storage[method] = original;
    const read = method === 'getItem' && original(...args);
    return gate.promise.then(() => (method === 'getItem' ? read : original(...args)));
  };
  return gate.resolve;
}

test('opens a version 1 record, with its expiry, and writes the same format', async () => {
  const backend = await serveBackend();
  backend.issue();
  backend.expiresIn = 60;
  const storage = holding(fixture);
  const { client, clock } = openTab(backend, { storage });
  await client.fetch(getItem, item(1));
  await clock.advance(600_000);
  await client.fetch(getItem, item(2));

  expect(backend.tokensSent()).toEqual(['access-a-1', 'access-a-2']);
  await expect.poll(storage.record).toEqual({
    ...JSON.parse(fixture),
    revision: 5,
    accessToken: 'access-a-2',
    refreshToken: 'refresh-a-2',
    receivedAt: clock.now(),
    lifetime: 60_000,
  });
});

test('queues requests while an async storage is read, and keeps what was cached meanwhile', async () => {
  const backend = await serveBackend();
  backend.issue();
  const storage = holding(fixture);
  const finishRead = stall(storage, 'getItem');
  const { client, status } = openTab(backend, { storage });
  client.setData(getItem, item(2), 'kept');
  const answer = client.fetch(getItem, item(1));
  await expect.poll(() => client.getState(getItem, item(1)).status).toBe('queued');
  expect(status()).toBe('restoring');

  finishRead();
  expect(await answer).toEqual({ user: 'a' });
  expect(client.getState(getItem, item(2)).data).toBe('kept');
});

test.each([
  ['sign-out', undefined],
  ['sign-in', 'access-b-1'],
])('lets a %s during the restore win over what was stored', async (_, accessToken) => {
  const backend = await serveBackend();
  const storage = holding(fixture);
  const finishRead = stall(storage, 'getItem');
  const { client, clock, session } = openTab(backend, { storage });
  await clock.advance(0);
  const done = accessToken ? session.signIn(backend.issue('b')) : session.signOut();
  finishRead();
  await done;

  await client.fetch(getItem, item(1)).catch(() => {});
  expect([backend.tokensSent(), storage.record()?.accessToken]).toEqual([[accessToken], accessToken]);
});

test('keeps the storage empty and replays nothing after a sign-out during a refresh', async () => {
  const storage = createStorage();
  const late = Promise.withResolvers<object>();
  const { client, backend, clock, session, status, ended } = await signedIn({ storage, refresh: () => late.promise });
  backend.expire();
  const failed = failureOf(client.fetch(getItem, item(1)));
  await expect.poll(status).toBe('refreshing');
  await clock.advance(0);
  await session.signOut();
  late.resolve(backend.issue());
  await clock.advance(60_000);

  expect((await failed).kind).toBe('cancelled');
  expect([storage.items.size, status(), ended]).toEqual([0, 'signed-out', ['signed-out']]);
  expect(backend.tokensSent()).toEqual(['access-a-1']);
});

test('aborts the refresh on sign-out', async () => {
  const { session, refresh } = await midRefresh();
  await session.signOut();
  await expect.poll(() => refresh.aborted).toBe(true);
});

test('leaves memory and storage with the last call, in whatever order the storage answers', async () => {
  const calls = fc.array(fc.constantFrom('a', 'b', undefined), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(fc.scheduler(), calls, async (scheduler, users) => {
    const inner = holding(fixture);
    const later = <Result>(run: () => Result) => scheduler.schedule(Promise.resolve()).then(run);
    const session = createSession({
      storage: {
        getItem: (key) => later(() => inner.getItem(key)),
        setItem: (key, value) => later(() => inner.setItem(key, value)),
        removeItem: (key) => later(() => inner.removeItem(key)),
      },
    });
    const act = (userId?: string) => (userId ? session.signIn({ userId }) : session.signOut());
    let last: string | undefined;
    await scheduler.waitFor(Promise.all(users.map((user) => later(() => act((last = user))))));
    expect([inner.record()?.owner, session.getState().signedIn]).toEqual([last, last !== undefined]);
  });
  await fc.assert(property, { seed: 4, numRuns: 100 });
});

test('passes over a write that stalls, and undoes it if it lands after a sign-out', async () => {
  const storage = createStorage();
  const { backend, clock, session, reported } = await signedIn({ storage });
  const finishWrite = stall(storage, 'setItem');
  const done = Promise.all([session.signIn(backend.issue('b')), session.signOut()]);
  await clock.advance(5000);
  await done;
  finishWrite();
  await clock.advance(0);

  expect(storage.items.size).toBe(0);
  expect(reported.map(({ message }) => message)).toEqual([expect.stringContaining('no answer from its storage')]);
});

test('stops waiting for a storage that does not answer, and signs in if it ever does', async () => {
  const storage = holding(fixture);
  const finishRead = stall(storage, 'getItem');
  const { clock, status, reported } = openTab(await serveBackend(), { storage });
  await clock.advance(5000);
  expect([status(), reported.length]).toEqual(['signed-out', 1]);
  finishRead();
  await expect.poll(status).toBe('signed-in');
});

test('reports a storage that always throws, and refreshes in memory', async () => {
  const refuse = () => {
    throw new Error('denied');
  };
  const { client, backend, reported } = await signedIn({
    storage: { getItem: refuse, setItem: refuse, removeItem: refuse },
  });
  for (const id of [1, 2]) {
    backend.expire();
    expect(await client.fetch(getItem, item(id))).toEqual({ user: 'a' });
  }
  expect(reported.map(({ message }) => message)).toContain(
    'The session stored under "wirechart.session.default" could not be saved (denied). It carries on in memory.',
  );
});

test('does not leave the earlier user in a storage that is too full for the next', async () => {
  const storage = createStorage();
  const { client, backend, session, reported } = await signedIn({ storage });
  storage.setItem = (_, value) => Promise.reject(new Error(`no room for ${value}`));
  await session.signIn(backend.issue('b'));
  backend.expire();

  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'b' });
  expect(storage.items.size).toBe(0);
  expect(reported[0]!.message).toMatch(/no room for .*"accessToken":"\[redacted\]"/);
});

test.each([
  ['a newer version', '{"version":2,"tokens":"access-a-1"}', 'newer version'],
  ['cut short', fixture.slice(0, 130), 'damaged'],
  ['of the wrong shape', '{"version":1,"accessToken":7}', 'damaged'],
])('reports a record that is %s, and leaves it until a sign-in', async (_, text, flaw) => {
  const storage = holding(text);
  const { session, status, reported } = openTab(await serveBackend(), { storage });
  await expect.poll(status).toBe('signed-out');
  expect(reported.map(({ message }) => message)).toEqual([expect.stringContaining(flaw)]);
  expect(storage.items.get(storageKey)).toBe(text);

  await session.signIn({ accessToken: 'new' });
  expect(storage.record().accessToken).toBe('new');
});

test('stores named sessions apart, and asks for a key when it cannot know the name', async () => {
  const storage = createStorage();
  const sessions = { reader: createSession({ storage }), admin: createSession({ storage }) };
  const client = createClient({ sessions });
  await Promise.all([sessions.reader.signIn(), sessions.admin.signIn()]);
  client.dispose();
  expect([...storage.items.keys()]).toEqual(['wirechart.session.reader', 'wirechart.session.admin']);

  const early = createSession({ storage });
  await early.signIn();
  expect(() => createClient({ sessions: { early } })).toThrow('Give createSession a "storageKey"');
});
