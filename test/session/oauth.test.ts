import { expect, onTestFinished, test } from 'vitest';
import { createClient, createSession, oauthRefresh, query, type OAuthOptions } from 'wirechart';
import { clientSecret, serveOidc } from '../support/oidc.ts';
import { serve } from '../support/server.ts';
import { failureOf, getItem, item, midRefresh } from './backend.ts';

const me = query('GET me');

async function withProvider(options: Omit<OAuthOptions, 'tokenUrl'> = { clientId: 'public' }) {
  const oidc = await serveOidc();
  const refresh = oauthRefresh({ tokenUrl: oidc.tokenUrl, ...options });
  const session = createSession({ refresh });
  const client = createClient({ baseUrl: oidc.url, session, defaults: { retry: false } });
  onTestFinished(() => client.dispose());
  const tokens = await oidc.authorize(options.clientId);
  await session.signIn(tokens);
  return { oidc, session, client, tokens, refresh };
}

test('makes exactly 5 refreshes for 5 expiries under 200 concurrent requests, and fails none', async () => {
  const { oidc, client } = await withProvider();
  for (let expiry = 0; expiry < 5; expiry++) {
    await oidc.expire();
    const answers = Array.from({ length: 200 }, (_, id) => client.fetch(me, { query: { id } }));
    expect(await Promise.all(answers)).toEqual(Array(200).fill({ sub: 'user-a' }));
  }
  expect(oidc.counts).toEqual({ refreshes: 5, refusals: 0, revocations: 0 });
}, 120_000);

test('ends the session when the provider has revoked the grant for a reused token', async () => {
  const { oidc, client, session, tokens, refresh } = await withProvider();
  await refresh({ refreshToken: tokens.refreshToken, signal: new AbortController().signal });
  await oidc.expire();
  expect((await failureOf(client.fetch(me))).kind).toBe('auth');
  expect([oidc.counts.revocations, session.getState().endedBecause]).toEqual([1, 'expired']);
});

test.each(['basic', 'body'] as const)('authenticates a confidential client by %s', async (clientAuth) => {
  const { oidc, client } = await withProvider({ clientId: clientAuth, clientSecret, clientAuth });
  await oidc.expire();
  expect(await client.fetch(me)).toEqual({ sub: 'user-a' });
});

test.each([
  ['invalid_client', { clientId: 'basic', clientSecret: 'wrong' }],
  ['invalid_scope', { clientId: 'public', scope: 'openid email' }],
])('shows %s without a retry, and keeps the session', async (code, options) => {
  const { oidc, client, session } = await withProvider(options);
  await oidc.expire();
  expect(await failureOf(client.fetch(me))).toMatchObject({ kind: 'auth', code, retryable: false });
  expect([oidc.counts.refusals, session.getState().status]).toEqual([1, 'signed-in']);
});

test('sends the form of RFC 6749 section 6, and reads a lifetime given as text', async () => {
  const server = await serve(({ reply }) => reply({ access_token: 'new', expires_in: '60', refresh_token: null }));
  const refresh = oauthRefresh({ tokenUrl: server.url, clientId: 'my app', scope: 'a b', params: { audience: 'api' } });
  const tokens = await refresh({ refreshToken: 'r+/=', signal: new AbortController().signal });

  expect(tokens).toEqual({ accessToken: 'new', expiresIn: 60 });
  expect(server.requests[0]).toMatchObject({
    method: 'POST',
    text: 'audience=api&grant_type=refresh_token&refresh_token=r%2B%2F%3D&scope=a+b&client_id=my+app',
    headers: { accept: 'application/json', 'content-type': 'application/x-www-form-urlencoded;charset=UTF-8' },
  });
});

test('keeps the refresh token when the reply has no new one', async () => {
  const { client, backend, auth, first, refresh } = await midRefresh();
  refresh.reply({ access_token: backend.issue().accessToken });
  await first;
  backend.expire();
  backend.holdRefresh = false;
  await client.fetch(getItem, item(2));
  expect(auth.requests[1]!.text).toContain('refresh_token=refresh-a-1');
});

test('keeps the session when a captive portal answers for the token endpoint', async () => {
  const { first, refresh, status } = await midRefresh();
  refresh.response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Welcome</h1>');
  expect((await failureOf(first)).message).toContain('answered 200 (no access token)');
  expect(status()).toBe('signed-in');
});

test('does not follow a redirect with the refresh token', async () => {
  const other = await serve(({ reply }) => reply({ access_token: 'from-elsewhere' }));
  const { first, refresh } = await midRefresh();
  refresh.reply({}, 307, { location: other.url });
  expect((await failureOf(first)).message).toContain('answered 307');
  expect(other.requests).toEqual([]);
});

test('names an option that is missing or wrong when it is given', () => {
  expect(() => oauthRefresh({ tokenUrl: '/token' } as any)).toThrow('"clientId" is missing');
  expect(() => createSession({ refresh: { tokenUrl: '/token' } as any })).toThrow('"refresh" must be a function');
  expect(() => createSession({ storage: new Map() as any })).toThrow('"storage" must have getItem');
  expect(() => createSession({ sendAs: { scheme: 'Token' } as any })).toThrow('"sendAs" must name one');
  expect(() => createSession({ refreshTimeout: NaN })).toThrow('"refreshTimeout" must be a number');
});
