import { expect, test } from 'vitest';
import { envelope, type SessionOptions } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { createStorage, failureOf, getItem, item, openTab, serveBackend, signedIn } from './backend.ts';

async function withLifetime(expiresIn: number, options?: SessionOptions) {
  const backend = await serveBackend();
  backend.expiresIn = expiresIn;
  const tab = openTab(backend, options);
  await tab.session.signIn(backend.issue());
  return { backend, auth: backend.auth, ...tab };
}

test('refreshes first when a request finds the token within a minute of its expiry', async () => {
  const { client, backend, clock } = await withLifetime(600);
  await clock.advance(539_000);
  await client.fetch(getItem, item(1));
  await clock.advance(1000);
  await client.fetch(getItem, item(2));
  expect(backend.tokensSent()).toEqual(['access-a-1', 'access-a-2']);
});

test('believes a 401 for a token that should have time left', async () => {
  const { client, backend } = await withLifetime(600);
  backend.expire();
  expect(await client.fetch(getItem, item(1))).toEqual({ user: 'a' });
});

test('refreshes a 30 s token with a 60 s margin once in 15 s', async () => {
  const { client, auth, clock } = await withLifetime(30);
  for (let second = 0; second <= 60; second++) {
    await client.fetch(getItem, item(second));
    await clock.advance(1000);
  }
  expect(auth.requests).toHaveLength(4);
});

test.each([
  ['ahead', 3_600_000, 1],
  ['behind', -3_600_000, 0],
])('makes a bounded number of refreshes when the clock is an hour %s', async (_, offset, refreshes) => {
  const storage = createStorage();
  const { backend, auth, clock } = await withLifetime(600, { storage });
  const { client } = openTab(backend, { storage }, { clock: createTestClock(clock.now() + offset) });
  for (let id = 0; id < 10; id++) await client.fetch(getItem, item(id));
  expect(auth.requests).toHaveLength(refreshes);
});

test('does not loop on tokens that are born expired', async () => {
  const { client, backend, session } = await signedIn({ refresh: async () => ({ ...backend.issue(), expiresIn: 0 }) });
  await session.signIn({ ...backend.issue(), expiresIn: 0 });
  for (const id of [1, 2]) await client.fetch(getItem, item(id));
  expect(backend.tokensSent()).toEqual(['access-a-3', 'access-a-3']);
});

test.each([
  [503, {}],
  [400, { error: 'invalid_grant' }],
])('goes on with the old token when a refresh ahead of expiry gets %i', async (code, body) => {
  const { client, backend, auth, clock, ended } = await withLifetime(600);
  backend.holdRefresh = true;
  await clock.advance(550_000);
  const answer = client.fetch(getItem, item(1));
  (await auth.request(1)).reply(body, code);
  await answer;
  await client.fetch(getItem, item(2));
  expect([backend.tokensSent(), auth.requests.length, ended]).toEqual([['access-a-1', 'access-a-1'], 1, []]);

  backend.holdRefresh = false;
  backend.expire();
  expect(await client.fetch(getItem, item(3))).toEqual({ user: 'a' });
});

test('ends the session when the token has run out and the refresh is refused', async () => {
  const { client, backend, clock, ended } = await withLifetime(600);
  backend.revoke();
  await clock.advance(600_000);
  expect((await failureOf(client.fetch(getItem, item(1)))).kind).toBe('auth');
  expect([backend.tokensSent(), ended]).toEqual([[], ['expired']]);
});

test('gets an access token first when signed in with only a refresh token', async () => {
  const { client, backend, session } = await signedIn();
  await session.signIn({ refreshToken: backend.issue().refreshToken });
  await client.fetch(getItem, item(1));
  expect(backend.tokensSent()).toEqual(['access-a-3']);
});

test('takes the meaning of expired and of signed out from its options', async () => {
  const { client, backend, api, auth, ended } = await signedIn({
    isExpired: ({ status }) => status === 419,
    isSignedOut: ({ status }) => status === 440,
  });
  backend.holdApi = true;
  const plain = failureOf(client.fetch(getItem, item(1)));
  (await api.request(1)).reply({}, 401);
  expect([(await plain).status, auth.requests.length]).toEqual([401, 0]);

  const failed = failureOf(client.fetch(getItem, item(2)));
  (await api.request(2)).reply({}, 419);
  (await api.request(3)).reply({}, 440);
  expect([(await failed).kind, auth.requests.length, ended]).toEqual(['auth', 1, ['revoked']]);
});

test('refreshes on an envelope’s expired code, and ends on its signed-out code', async () => {
  const wrapped = envelope({
    ok: (body: any) => body.code === 0,
    data: (body: any) => body.data,
    error: (body: any) => ({ code: body.code, message: body.msg }),
    expired: [1001],
    signedOut: [1002],
  });
  const { client, backend, api, ended } = await signedIn({}, { envelope: wrapped });
  backend.holdApi = true;
  const answer = client.fetch(getItem, item(1));
  (await api.request(1)).reply({ code: 1001, msg: 'stale' });
  (await api.request(2)).reply({ code: 0, data: 'ok' });
  expect(await answer).toBe('ok');

  const failed = failureOf(client.fetch(getItem, item(2)));
  (await api.request(3)).reply({ code: 1002, msg: 'gone' });
  expect([(await failed).kind, ended]).toEqual(['auth', ['revoked']]);
  expect(backend.tokensSent()).toEqual(['access-a-1', 'access-a-2', 'access-a-2']);
});
