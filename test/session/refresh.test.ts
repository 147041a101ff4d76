import { expect, test } from 'vitest';
import { mutation, query, RequestError } from 'wirechart';
import { createStorage, failureOf, getItem, item, midRefresh, signedIn } from './backend.ts';

test('sends the token on the first attempt', async () => {
  const { client, api } = await signedIn();
  await client.fetch(getItem, item(1));
  expect(api.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer access-a-1']);
});

test('refreshes once for 100 requests that get 401 together, and replays them all', async () => {
  const { client, backend, api, auth } = await signedIn();
  backend.expire();
  backend.holdApi = true;
  const answers = Promise.all(Array.from({ length: 100 }, (_, id) => client.fetch(getItem, item(id))));
  await api.request(100);
  backend.holdApi = false;
  api.requests.forEach(backend.answer);

  expect(await answers).toEqual(Array(100).fill({ user: 'a' }));
  expect(auth.requests).toHaveLength(1);
  expect(backend.tokensSent().slice(100)).toEqual(Array(100).fill('access-a-2'));
});

test('holds a request that starts during a refresh, and sends it with the new token', async () => {
  const { client, backend, refresh, first, status } = await midRefresh();
  const second = client.fetch(getItem, item(2));
  await expect.poll(() => client.getState(getItem, item(2)).status).toBe('refreshing-token');
  expect(status()).toBe('refreshing');

  backend.grant(refresh);
  await Promise.all([first, second]);
  expect(backend.tokensSent()).toEqual(['access-a-1', 'access-a-2', 'access-a-2']);
});

test('replays a late 401 with the new token and does not refresh again', async () => {
  const { client, backend, api, auth } = await signedIn();
  backend.holdApi = true;
  const slow = client.fetch(getItem, item(1));
  const held = await api.request(1);
  backend.holdApi = false;
  backend.expire();
  await client.fetch(getItem, item(2));

  backend.answer(held);
  expect(await slow).toEqual({ user: 'a' });
  expect(auth.requests).toHaveLength(1);
});

test('gives up after one refresh and one replay when an endpoint always answers 401, and keeps the session', async () => {
  const { client, backend, api, auth, ended } = await signedIn();
  backend.holdApi = true;
  const failed = failureOf(client.fetch(getItem, item(1)));
  (await api.request(1)).reply({}, 401);
  (await api.request(2)).reply({}, 401);
  expect(await failed).toMatchObject({ kind: 'auth', status: 401 });

  backend.holdApi = false;
  expect(await client.fetch(getItem, item(2))).toEqual({ user: 'a' });
  expect([api.requests.length, auth.requests.length, ended]).toEqual([3, 1, []]);
});

test.each([
  ['gives 503', (request: any) => request.reply({}, 503), 'http'],
  ['drops the connection', (request: any) => request.drop(), 'network'],
])('tries four times and keeps the session when the token endpoint %s', async (_, fail, kind) => {
  const { client, backend, auth, clock, first, session, status, ended } = await midRefresh();
  for (const attempt of [1, 2, 3]) {
    fail(await auth.request(attempt));
    await expect.poll(status).toBe('backing-off');
    await clock.advance(session.getState().nextAttemptAt! - clock.now() + 1);
  }
  fail(await auth.request(4));
  expect(await failureOf(first)).toMatchObject({ kind, endpoint: 'GET items/{id}' });
  await clock.advance(600_000);
  expect([auth.requests.length, status(), ended]).toEqual([4, 'signed-in', []]);

  backend.holdRefresh = false;
  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'a' });
});

test('waits as long as the token endpoint asks, and then replays', async () => {
  const { backend, clock, first, refresh, session, status } = await midRefresh();
  backend.holdRefresh = false;
  refresh.reply({}, 429, { 'retry-after': '7' });
  await expect.poll(status).toBe('backing-off');
  expect(session.getState()).toEqual({ status: 'backing-off', signedIn: true, nextAttemptAt: clock.now() + 7000 });
  await clock.advance(7000);
  expect(await first).toEqual({ user: 'a' });
});

test('ends the session once on invalid_grant, and fails every waiter', async () => {
  const storage = createStorage();
  const { client, backend, auth, session, ended } = await signedIn({ storage });
  backend.revoke();
  const errors = await Promise.all([1, 2, 3].map((id) => failureOf(client.fetch(getItem, item(id)))));

  expect(errors.map(({ kind }) => kind)).toEqual(['auth', 'auth', 'auth']);
  expect(session.getState()).toEqual({ status: 'signed-out', signedIn: false, endedBecause: 'expired' });
  expect([auth.requests.length, ended]).toEqual([1, ['expired']]);
  await expect.poll(() => storage.items.size).toBe(0);
});

test('settles every waiter when the refresh throws, and refreshes later', async () => {
  let broken = true;
  const { client, backend, ended } = await signedIn({
    refresh: () => {
      if (broken) throw new Error('the SDK is not ready');
      return Promise.resolve(backend.issue());
    },
  });
  backend.expire();
  for (const error of await Promise.all([1, 2].map((id) => failureOf(client.fetch(getItem, item(id)))))) {
    expect(error.message).toBe('GET items/{id}: the token could not be refreshed: the SDK is not ready');
  }
  broken = false;
  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'a' });
  expect(ended).toEqual([]);
});

test('settles every waiter when the refresh hangs, and refreshes later', async () => {
  const { client, backend, clock, first, refresh } = await midRefresh();
  const second = failureOf(client.fetch(getItem, item(2)));
  await clock.advance(30_000);
  expect([(await failureOf(first)).kind, (await second).kind]).toEqual(['timeout', 'timeout']);
  await clock.advance(90_000);
  await expect.poll(() => refresh.aborted).toBe(true);

  backend.holdRefresh = false;
  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'a' });
});

test('keeps tokens that arrive after the timeout, since the old ones are spent', async () => {
  const late = Promise.withResolvers<object>();
  const { client, backend, clock, status } = await signedIn({ refresh: () => late.promise });
  backend.expire();
  const failed = failureOf(client.fetch(getItem, item(1)));
  await expect.poll(status).toBe('refreshing');
  await clock.advance(30_000);
  await failed;

  late.resolve(backend.issue());
  await clock.advance(0);
  await client.fetch(getItem, item(1));
  expect(backend.tokensSent()).toEqual(['access-a-1', 'access-a-2']);
});

test.each([
  ['at once', false, false, {}],
  ['later, with its signal', true, true, {}],
  ['later, with auth: false', true, false, { auth: false }],
] as const)('lets the refresh function call the same client %s', async (_, later, withSignal, options) => {
  const renew = mutation('POST renew', options);
  const { client, backend, api } = await signedIn({
    async refresh({ signal }) {
      if (later) await Promise.resolve();
      return (await client.mutate(renew, {}, withSignal ? { signal } : {})) as object;
    },
  });
  backend.holdApi = true;
  const answer = client.fetch(getItem, item(1));
  (await api.request(1)).reply({}, 401);
  (await api.request(2)).reply(backend.issue());
  backend.answer(await api.request(3));

  expect(await answer).toEqual({ user: 'a' });
  expect(backend.tokensSent()).toEqual(['access-a-1', undefined, 'access-a-2']);
});

test('ends by the timeout a refresh whose call to the client cannot be told from any other', async () => {
  const { client, backend, clock, status } = await signedIn({
    async refresh() {
      await Promise.resolve();
      return (await client.fetch(query('GET renew'))) as object;
    },
  });
  backend.expire();
  const failed = failureOf(client.fetch(getItem, item(1)));
  await expect.poll(status).toBe('refreshing');
  await clock.advance(30_000);
  expect(await failed).toMatchObject({ kind: 'timeout', message: expect.stringContaining('no answer within 30000') });
});

test('finishes the refresh for the others when the request that began it is cancelled', async () => {
  const { client, backend, auth, controller, first, refresh } = await midRefresh();
  const second = client.fetch(getItem, item(2));
  controller.abort();
  expect((await failureOf(first)).kind).toBe('cancelled');

  backend.grant(refresh);
  expect(await second).toEqual({ user: 'a' });
  expect(auth.requests).toHaveLength(1);
});

test('keeps cached data through an ordinary refresh', async () => {
  const { client, backend } = await signedIn();
  await client.fetch(getItem, item(1));
  backend.expire();
  await client.fetch(getItem, item(2));
  expect(client.getState(getItem, item(1))).toMatchObject({ status: 'success', data: { user: 'a' } });
});

test.each([
  ['an auth error', new RequestError({ kind: 'auth', message: 'over' })],
  ['an SDK error with the OAuth code', Object.assign(new Error('over'), { error: 'invalid_grant' })],
  ['an error that isSignedOut knows', new Error('login_required')],
])('ends the session when the refresh throws %s', async (_, thrown) => {
  const { client, backend, ended } = await signedIn({
    refresh: () => Promise.reject(thrown),
    isSignedOut: ({ message }) => message === 'login_required',
  });
  backend.expire();
  expect((await failureOf(client.fetch(getItem, item(1)))).kind).toBe('auth');
  expect(ended).toEqual(['expired']);
});

test('ends a session that has no refresh function when its token is rejected', async () => {
  const { client, backend, ended } = await signedIn({ refresh: undefined });
  backend.expire();
  expect((await failureOf(client.fetch(getItem, item(1)))).kind).toBe('auth');
  expect(ended).toEqual(['expired']);
});

test('says what is wrong when the refresh function returns the raw OAuth reply', async () => {
  const { client, backend } = await signedIn({ refresh: async () => ({ access_token: 'access-a-9' }) as object });
  backend.expire();
  expect((await failureOf(client.fetch(getItem, item(1)))).message).toContain('must be named "accessToken"');
});

test('refreshes and replays for a cookie session, which has no token', async () => {
  let refreshes = 0;
  const { client, backend, api, session } = await signedIn({
    refresh: async () => ({ token: `csrf-${++refreshes}` }) as object,
  });
  await session.signIn();
  backend.holdApi = true;
  const answers = Promise.all([1, 2].map((id) => client.fetch(getItem, item(id))));
  for (const number of [1, 2]) (await api.request(number)).reply({}, 401);
  for (const number of [3, 4]) (await api.request(number)).reply('ok');

  expect(await answers).toEqual(['ok', 'ok']);
  expect([refreshes, backend.tokensSent().filter(Boolean)]).toEqual([1, []]);
});
