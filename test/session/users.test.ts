import { expect, test } from 'vitest';
import { createSession, mutation, oauthRefresh, query } from 'wirechart';
import { createStorage, failureOf, getItem, item, midRefresh, openTab, serveBackend, signedIn } from './backend.ts';

const note = mutation('POST notes', { queue: 'notes' });

const jwt = (claims: object) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.signature`;

test('shows user B nothing of A’s, and sends nothing of A’s as B', async () => {
  const { client, backend, api, session, ended } = await signedIn();
  const shown: unknown[] = [];
  client.watch(getItem, item(1), ({ data }) => shown.push(data));
  await Promise.all([1, 2].map((id) => client.fetch(getItem, item(id))));
  backend.holdApi = true;
  const calls = [client.fetch(getItem, item(3)), ...['x', 'y'].map((body) => client.mutate(note, { body }))];
  const errors = Promise.all(calls.map(failureOf));
  await api.request(4);

  backend.holdApi = false;
  shown.length = 0;
  void session.signIn({ ...backend.issue('b'), userId: 'b' });
  expect([1, 2].map((id) => client.getState(getItem, item(id)).data)).toEqual([undefined, undefined]);

  expect((await errors).map(({ kind }) => kind)).toEqual(['cancelled', 'cancelled', 'cancelled']);
  await expect.poll(() => shown.at(-1)).toEqual({ user: 'b' });
  expect(shown).not.toContainEqual({ user: 'a' });
  expect(api.requests.slice(4).map(({ url }) => url)).toEqual(['/items/1']);
  await expect.poll(() => api.requests.slice(2, 4).map(({ aborted }) => aborted)).toEqual([true, true]);
  expect(ended).toEqual(['replaced']);
});

test('does not let the refusal of A’s refresh end B’s session', async () => {
  const late = Promise.withResolvers<object>();
  const { client, backend, clock, session, status, ended } = await signedIn({ refresh: () => late.promise });
  backend.expire();
  const failed = failureOf(client.fetch(getItem, item(1)));
  await expect.poll(status).toBe('refreshing');
  await session.signIn(backend.issue('b'));
  late.reject({ error: 'invalid_grant' });
  await clock.advance(0);

  expect([(await failed).kind, status(), ended]).toEqual(['cancelled', 'signed-in', ['replaced']]);
  expect(backend.tokensSent()).toEqual(['access-a-1']);
});

test('does not replay, as the user who then signed in, a write that went out with no token', async () => {
  const backend = await serveBackend();
  const { client, session, status } = openTab(backend, { isSignedOut: () => true });
  backend.holdApi = true;
  const failed = failureOf(client.mutate(note));
  const request = await backend.api.request(1);
  await session.signIn(backend.issue());
  backend.answer(request);

  expect(await failed).toMatchObject({ kind: 'http', status: 401 });
  expect([backend.tokensSent(), backend.auth.requests, status()]).toEqual([[undefined], [], 'signed-in']);
});

test('keeps data and requests when the same user signs in again', async () => {
  const { client, backend, session, first, ended } = await midRefresh();
  client.setData(getItem, item(2), 'kept');
  await session.signIn({ ...backend.issue(), userId: 'a' });
  expect(await first).toEqual({ user: 'a' });
  expect([client.getState(getItem, item(2)).data, ended]).toEqual(['kept', []]);
});

test.each([
  ['the same subject', jwt({ iss: 'i', sub: '7', exp: 2 }), []],
  ['another subject', jwt({ iss: 'i', sub: '8' }), ['replaced']],
  ['another issuer', jwt({ iss: 'j', sub: '7' }), ['replaced']],
  ['no subject to read', 'opaque', ['replaced']],
])('tells users apart by their JWT: %s', async (_, accessToken, endings) => {
  const { session, ended } = openTab(await serveBackend());
  await session.signIn({ accessToken: jwt({ iss: 'i', sub: '7', exp: 1 }) });
  await session.signIn({ accessToken });
  expect(ended).toEqual(endings);
});

test('treats a refresh that answers for another user as a change of user', async () => {
  const backend = await serveBackend();
  const { client, session, ended } = openTab(backend, { refresh: async () => ({ accessToken: jwt({ sub: 'b' }) }) });
  await session.signIn({ accessToken: jwt({ sub: 'a' }) });
  expect((await failureOf(client.mutate(note))).kind).toBe('cancelled');
  expect([backend.api.requests.length, ended]).toEqual([1, ['replaced']]);
});

test('lets a listener sign in again as the session ends', async () => {
  const storage = createStorage();
  const { client, backend, session } = await signedIn({
    storage,
    onEnd: () => void session.signIn({ ...backend.issue('guest'), userId: 'guest' }),
  });
  backend.revoke();
  await failureOf(client.fetch(getItem, item(1)));
  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'guest' });
  expect([client.store.getState().wirechart.sessions.default?.status, storage.record().owner]).toEqual([
    'signed-in',
    'guest',
  ]);
});

test('tells the app of a sign-out once, and reports a listener that throws', async () => {
  const bug = new Error('bug');
  const { session, reported } = await signedIn({
    onEnd() {
      throw bug;
    },
  });
  await Promise.all([session.signOut(), session.signOut()]);
  expect(reported).toEqual([bug]);
});

test('with nobody signed in, an endpoint goes out without a token, fails at once or waits, as declared', async () => {
  const backend = await serveBackend();
  const { client, session } = openTab(backend);
  const patient = query('GET patient', { whenSignedOut: 'wait' });
  const waiting = Promise.all([
    client.fetch(patient),
    client.mutate(mutation('POST later', { whenSignedOut: 'wait' })),
  ]);
  expect((await failureOf(client.fetch(getItem, item(1)))).status).toBe(401);
  expect((await failureOf(client.fetch(query('GET strict', { whenSignedOut: 'fail' })))).kind).toBe('auth');
  expect([client.getState(patient).status, backend.tokensSent()]).toEqual(['queued', [undefined]]);

  await session.signIn(backend.issue());
  expect(await waiting).toEqual([{ user: 'a' }, { user: 'a' }]);
  expect(backend.auth.requests).toEqual([]);
});

test('refreshes and ends named sessions independently', async () => {
  const backend = await serveBackend();
  const admin = createSession({ refresh: oauthRefresh({ tokenUrl: backend.auth.url, clientId: 'admin' }) });
  const { client, session } = openTab(backend, {}, { sessions: { admin } });
  const audit = query('GET audit', { auth: 'admin' });
  await admin.signIn(backend.issue('admin'));
  backend.expire();
  await session.signIn(backend.issue());
  backend.holdRefresh = true;
  const audited = client.fetch(audit);
  const refresh = await backend.auth.request(1);

  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'a' });
  backend.grant(refresh);
  expect(await audited).toEqual({ user: 'admin' });
  await admin.signOut();
  expect([client.getState(audit).data, client.getState(getItem, item(1)).data]).toEqual([undefined, { user: 'a' }]);
});

test.each([
  ['a bare token', 'access-a-1', 'expected an object'],
  ['the raw OAuth reply', { access_token: 'access-a-1' }, 'must be named "accessToken"'],
  ['an empty token', { accessToken: '' }, '"accessToken" must be a string'],
  ['a lifetime that is no number', { accessToken: 'x', expiresIn: '1h' }, '"expiresIn" must be a number'],
])('refuses a sign-in with %s, and keeps the session', async (_, tokens, message) => {
  const { session, ended } = await signedIn();
  await expect(session.signIn(tokens as any)).rejects.toThrow(message);
  expect(ended).toEqual([]);
});

test('counts the life of a token given before the client existed on the client’s clock', async () => {
  const backend = await serveBackend();
  const session = createSession({ refresh: async () => backend.issue() });
  await session.signIn({ ...backend.issue(), expiresIn: 600 });
  const { client, clock } = openTab(backend, {}, { session });
  await client.fetch(getItem, item(1));
  await clock.advance(600_000);
  await client.fetch(getItem, item(2));
  expect(backend.tokensSent()).toEqual(['access-a-1', 'access-a-2']);
});

test.each([
  ['during a refresh', 'refreshing', () => {}],
  ['during a backoff', 'backing-off', ({ refresh }: any) => refresh.reply({}, 503)],
  ['after a refresh', 'signed-in', ({ backend, refresh }: any) => backend.grant(refresh)],
])('leaves no timer and no lock when the client is disposed %s', async (_, state, act) => {
  const world = await midRefresh({ storage: createStorage() });
  act(world);
  await expect.poll(world.status).toBe(state);
  world.client.dispose();
  await world.clock.advance(0);
  expect(world.clock.pending()).toBe(0);
  await expect.poll(async () => (await navigator.locks.query()).held).toEqual([]);
});

test('serves two clients with one refresh, and goes on for one when the other is disposed', async () => {
  const { client, backend, auth, session } = await signedIn();
  const other = openTab(backend, {}, { session }).client;
  backend.expire();
  await Promise.all([client, other].map((each) => each.fetch(getItem, item(1))));
  expect(auth.requests).toHaveLength(1);

  client.dispose();
  backend.expire();
  expect(await other.fetch(getItem, item(2))).toEqual({ user: 'a' });
  await session.signOut();
  expect(other.getState(getItem, item(2)).data).toBeUndefined();
});
