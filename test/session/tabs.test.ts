import { expect, onTestFinished, test, vi } from 'vitest';
import { createStorage, getItem, item, openTab, serveBackend, storageKey } from './backend.ts';

/** Two tabs of one signed-in user. Node has Web Locks and BroadcastChannel, as a browser does. */
async function twoTabs() {
  const backend = await serveBackend();
  const shared = createStorage();
  // The second tab's view of the storage, which the test can hold back.
  let frozen: Map<string, string> | undefined;
  const view = { ...shared, getItem: (key: string) => (frozen ?? shared.items).get(key) };
  const one = openTab(backend, { storage: shared });
  await one.session.signIn({ ...backend.issue(), userId: 'a' });
  const two = openTab(backend, { storage: view });
  await expect.poll(two.status).toBe('signed-in');
  return {
    backend,
    shared,
    one,
    two,
    lag: () => void (frozen = new Map(shared.items)),
    catchUp: () => void (frozen = undefined),
  };
}

function withoutGlobal(name: string) {
  vi.stubGlobal(name, undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
}

test('makes one refresh between two tabs that expire together', async () => {
  const { backend, one, two } = await twoTabs();
  backend.expire();
  backend.holdRefresh = true;
  const answers = Promise.all([one, two].map(({ client }) => client.fetch(getItem, item(1))));
  await expect.poll(() => [one.status(), two.status()]).toEqual(['refreshing', 'refreshing']);
  backend.grant(await backend.auth.request(1));

  expect(await answers).toEqual([{ user: 'a' }, { user: 'a' }]);
  expect(backend.auth.requests).toHaveLength(1);
});

test('does not spend a refresh token twice when the storage lags behind the lock', async () => {
  const { backend, one, two, lag, catchUp } = await twoTabs();
  lag();
  backend.expire();
  await one.client.fetch(getItem, item(1));
  const answer = two.client.fetch(getItem, item(1));
  await expect.poll(async () => (await navigator.locks.query()).pending).toHaveLength(1);

  catchUp();
  await one.clock.advance(10_000);
  expect(await answer).toEqual({ user: 'a' });
  expect(backend.auth.requests).toHaveLength(1);
});

test('carries a sign-out to the other tab, which drops its data', async () => {
  const { one, two } = await twoTabs();
  await two.client.fetch(getItem, item(1));
  await one.session.signOut();
  await expect.poll(() => two.ended).toEqual(['elsewhere']);
  expect(two.client.getState(getItem, item(1)).data).toBeUndefined();
});

test('carries a change of user to the other tab', async () => {
  const { backend, one, two } = await twoTabs();
  await one.session.signIn({ ...backend.issue('b'), userId: 'b' });
  await expect.poll(() => two.ended).toEqual(['replaced']);
  expect(await two.client.fetch(getItem, item(1))).toEqual({ user: 'b' });
});

test.each([
  ['a sign-out', undefined],
  ['another user’s sign-in', 'b'],
])('undoes a refresh that a lagging tab stores on top of %s', async (_, userId) => {
  const { backend, shared, one, two, lag, catchUp } = await twoTabs();
  lag();
  await (userId ? one.session.signIn({ ...backend.issue(userId), userId }) : one.session.signOut());
  backend.expire();
  await two.client.fetch(getItem, item(1));
  await expect.poll(() => shared.record()?.owner).toBe(userId);

  catchUp();
  const nudge = new BroadcastChannel(storageKey);
  nudge.postMessage(null);
  nudge.close();
  await expect.poll(() => two.ended).toHaveLength(1);
  expect([one.ended.length, one.session.getState().signedIn, shared.record()?.owner]).toEqual([1, !!userId, userId]);
});

test('spares a newer sign-in in storage when the server ends an older one', async () => {
  withoutGlobal('BroadcastChannel');
  const { backend, shared, one } = await twoTabs();
  const three = openTab(backend, { storage: shared, isSignedOut: ({ status }) => status === 401 });
  await expect.poll(three.status).toBe('signed-in');
  backend.revoke();
  await one.session.signIn({ ...backend.issue('b'), userId: 'b' });
  await three.client.fetch(getItem, item(1)).catch(() => {});

  await expect.poll(three.status).toBe('signed-in');
  expect([three.ended, shared.record().owner]).toEqual([['revoked'], 'b']);
});

test('takes over when the tab that was refreshing goes away', async () => {
  const { backend, one, two } = await twoTabs();
  backend.expire();
  backend.holdRefresh = true;
  one.client.fetch(getItem, item(1)).catch(() => {});
  await backend.auth.request(1);
  const answer = two.client.fetch(getItem, item(1));
  await expect.poll(two.status).toBe('refreshing');

  backend.holdRefresh = false;
  one.client.dispose();
  expect(await answer).toEqual({ user: 'a' });
});

test('refreshes in its turn when the tokens that it finds in storage have run out too', async () => {
  withoutGlobal('BroadcastChannel');
  const { backend, one, two } = await twoTabs();
  backend.expiresIn = 600;
  backend.expire();
  await one.client.fetch(getItem, item(1));
  backend.expire();
  await two.clock.advance(600_000);

  expect(await two.client.fetch(getItem, item(1))).toEqual({ user: 'a' });
  expect(backend.tokensSent().slice(2)).toEqual(['access-a-1', 'access-a-3']);
});

test('without Web Locks, adopts the tokens of a tab that was first instead of ending the session', async () => {
  withoutGlobal('navigator');
  withoutGlobal('BroadcastChannel');
  const { backend, shared, one, two } = await twoTabs();
  backend.expire();
  backend.holdRefresh = true;
  const answers = Promise.all([one, two].map(({ client }) => client.fetch(getItem, item(1))));
  const loser = await backend.auth.request(2);
  backend.grant(await backend.auth.request(1));
  await expect.poll(() => shared.record().revision).toBe(1);
  backend.grant(loser);

  expect(await answers).toEqual([{ user: 'a' }, { user: 'a' }]);
  expect([one.ended, two.ended]).toEqual([[], []]);
});
