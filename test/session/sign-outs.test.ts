import { describe, expect, test } from 'vitest';
import { createSession, mutation, oauthRefresh, query, typed } from 'wirechart';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { record } from '../support/states.ts';
import { createStorage, failureOf, getItem, item, midRefresh, openTab, serveBackend, signedIn } from './backend.ts';

const jwt = (claims: object) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.signature`;
const pay = mutation('POST payments', { invalidates: ['balance'] });

/** A signed-in client whose session counts its refreshes or, without `canRefresh`, ends at the first rejected token. */
async function withSession(handler: Parameters<typeof setup>[0], canRefresh = true, sendAs?: any, options?: object) {
  let refreshes = 0;
  const refresh = async () => ({ accessToken: `access-token-${++refreshes + 1}` });
  const session = createSession({ refresh: canRefresh ? refresh : undefined, sendAs });
  await session.signIn({ accessToken: 'access-token-1' });
  return { ...(await setup(handler, { session, ...options })), session, refreshes: () => refreshes };
}

describe('a 401 after a redirect', () => {
  const redirecting = (status: number) => (request: any) => {
    if (request.url === '/balance') request.reply(request.url);
    else if (request.url === '/payments') request.reply({}, status, { location: '/next' });
    else request.reply('ok', request.headers.authorization.endsWith('1') ? 401 : 200);
  };
  const posts = ({ requests }: any) => requests.filter(({ url }: any) => url === '/payments').length;

  test.each([301, 302, 303])(
    'of %i does not send the write again, and refetches what it invalidates',
    async (status) => {
      const { client, server, session } = await withSession(redirecting(status));
      const balance = record(client, query('GET balance', { provides: ['balance'] }));
      await balance.shows({ status: 'success' });
      expect(await failureOf(client.mutate(pay))).toMatchObject({ kind: 'auth', status: 401 });
      expect((await server.request(4)).url).toBe('/balance');
      expect([posts(server), session.getState().status]).toEqual([1, 'signed-in']);
    },
  );

  test.each([
    ['of 307, which says that nothing was done', 307, pay],
    ['of 308', 308, pay],
    ['of an idempotent write', 303, mutation('POST payments', { idempotent: true })],
  ])('%s is replayed with a new token', async (_, status, write) => {
    const { client, server } = await withSession(redirecting(status));
    expect([await client.mutate(write as typeof pay), posts(server)]).toEqual(['ok', 2]);
  });

  test('that a custom fetch has followed does not send the write again', async () => {
    const following = (request: Request) => fetch(request, { redirect: 'follow' });
    const { client, server } = await withSession(redirecting(303), true, undefined, { fetch: following });
    expect([(await failureOf(client.mutate(pay))).kind, posts(server)]).toEqual(['auth', 1]);
  });
});

describe('a 401 from someone who was not sent the token leaves the session alone', () => {
  test.each([undefined, { header: 'X-Token' }, { query: 'token' }])('another origin, with %o', async (sendAs) => {
    const other = await serve((request) => request.reply({}, 401));
    const { client, session } = await withSession(
      (request) => request.reply({}, 302, { location: other.url }),
      false,
      sendAs,
    );
    expect(await failureOf(client.fetch(query('GET file')))).toMatchObject({ kind: 'http', status: 401 });
    expect(session.getState().status).toBe('signed-in');
  });

  test('our own origin, reached by way of another', async () => {
    let home = '';
    const other = await serve((request) => request.reply({}, 302, { location: `${home}/back` }));
    const { client, session, server } = await withSession(
      (request) => (request.url === '/back' ? request.reply({}, 401) : request.reply({}, 302, { location: other.url })),
      false,
    );
    home = server.url;
    expect([(await failureOf(client.fetch(query('GET file')))).kind, session.getState().status]).toEqual([
      'http',
      'signed-in',
    ]);
  });

  test("a call that sends its own Authorization in the token's place", async () => {
    const { client, session } = await withSession((request) => request.reply({}, 401), false);
    await failureOf(client.fetch(query('GET file'), { headers: { authorization: 'Basic b3du' } }));
    expect(session.getState().status).toBe('signed-in');
  });

  test('but a trusted origin that got the token can reject it', async () => {
    const other = await serve((request) =>
      request.reply('ok', request.headers.authorization!.endsWith('1') ? 401 : 200),
    );
    const redirect = (request: any) => request.reply({}, 302, { location: other.url });
    const { client } = await withSession(redirect, true, undefined, { trustedOrigins: [other.url] });
    expect(await client.fetch(query('GET file'))).toBe('ok');
  });
});

test.each([
  ['insufficient_user_authentication', 'Bearer error="insufficient_user_authentication", acr_values="mfa"', {}],
  ['insufficient_scope', 'Basic realm="a", Bearer realm="b", error=insufficient_scope', {}],
  ['insufficient_user_authentication', 'Bearer', { error: 'insufficient_user_authentication' }],
])('a 401 that demands more with %s is an auth error, and the session lives', async (code, challenge, body) => {
  const { client, session, server } = await withSession(
    (request) => request.reply(body, 401, { 'www-authenticate': challenge }),
    false,
  );
  expect(await failureOf(client.mutate(pay))).toMatchObject({ kind: 'auth', status: 401, code });
  expect([session.getState().status, server.requests.length]).toEqual(['signed-in', 1]);
});

test('such a code inside a description demands nothing', async () => {
  const challenge = 'Bearer error="invalid_token", error_description="not error=insufficient_scope"';
  const { client, refreshes } = await withSession((request, number) =>
    request.reply('ok', number === 1 ? 401 : 200, { 'www-authenticate': challenge }),
  );
  expect([await client.mutate(pay), refreshes()]).toEqual(['ok', 1]);
});

describe('tokens that the server has issued are kept', () => {
  test('when they come after refreshTimeout, and the spent token is not sent again meanwhile', async () => {
    const { client, backend, auth, clock, first, refresh, status, ended } = await midRefresh();
    await clock.advance(30_000);
    expect((await failureOf(first)).kind).toBe('timeout');
    const second = client.fetch(getItem, item(2));
    await expect.poll(status).toBe('refreshing');
    backend.grant(refresh);
    expect([await second, auth.requests.length, ended]).toEqual([{ user: 'a' }, 1, []]);
  });

  test('and another tab waits for them too', async () => {
    const storage = createStorage();
    const { backend, auth, clock, refresh } = await midRefresh({ storage });
    await clock.advance(30_000);
    const other = openTab(backend, { storage });
    const answer = other.client.fetch(getItem, item(2));
    await expect.poll(other.status).toBe('refreshing');
    backend.grant(refresh);
    expect([await answer, auth.requests.length]).toEqual([{ user: 'a' }, 1]);
  });

  test('when the client is disposed of meanwhile', async () => {
    const storage = createStorage();
    const { client, backend, refresh } = await midRefresh({ storage });
    client.dispose();
    backend.grant(refresh);
    await expect.poll(() => storage.record().refreshToken).toBe('refresh-a-2');
  });

  test('when the refresh is a call of the client, whose own timeout would pass first', async () => {
    const renew = mutation('POST renew', { response: typed<{ accessToken: string }>() });
    const { client, backend, api, clock, session } = await signedIn({
      refresh: ({ signal }) => client.mutate(renew, {}, { signal }),
    });
    backend.holdApi = true;
    const failed = failureOf(client.fetch(getItem, item(1)));
    (await api.request(1)).reply({}, 401);
    const late = await api.request(2);
    await clock.advance(45_000);
    await failed;
    backend.holdApi = false;
    late.reply(backend.issue());
    expect([await client.fetch(getItem, item(1)), session.getState().status]).toEqual([{ user: 'a' }, 'signed-in']);
    expect(api.requests.filter(({ url }) => url === '/renew')).toHaveLength(1);
  });

  test('but a sign-out aborts the refresh', async () => {
    const { session, refresh } = await midRefresh();
    await session.signOut();
    await expect.poll(() => refresh.aborted).toBe(true);
  });
});

test.each(['user-7', '7'])('the userId %s decides who the user is, whatever a refreshed JWT says', async (userId) => {
  const storage = createStorage();
  await createSession({ storage }).signIn({ accessToken: jwt({ sub: '7' }), userId });
  const backend = await serveBackend();
  const { client, ended } = openTab(backend, { storage, refresh: async () => ({ accessToken: jwt({ sub: '8' }) }) });
  await failureOf(client.fetch(getItem, item(1)));
  await expect.poll(() => storage.record().revision).toBe(1);
  expect([storage.record().owner, ended]).toEqual([userId, []]);
});

describe('a token endpoint is read like any other', () => {
  async function refreshAgainst(status: number, headers: object, body: string | Buffer) {
    const server = await serve(({ response }) => response.writeHead(status, headers as any).end(body));
    const refresh = oauthRefresh({ tokenUrl: server.url, clientId: 'app' });
    return refresh({ refreshToken: 'old', signal: new AbortController().signal });
  }
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  const json = '{"access_token":"a+b","refresh_token":"new","expires_in":60}';

  test.each([
    ['a form', form, 'access_token=a%2Bb&refresh_token=new&expires_in=60\n'],
    [
      'a form that is labelled as text',
      { 'content-type': 'text/plain' },
      'access_token=a%2Bb&refresh_token=new&expires_in=60',
    ],
    ['UTF-16', { 'content-type': 'application/json; charset=utf-16le' }, Buffer.from(json, 'utf16le')],
  ])('%s', async (_, headers, body) => {
    expect(await refreshAgainst(200, headers, body)).toEqual({
      accessToken: 'a+b',
      refreshToken: 'new',
      expiresIn: 60,
    });
  });

  test('a refusal in a form, and a Retry-After that is a date', async () => {
    expect(await failureOf(refreshAgainst(400, form, 'error=invalid_grant'))).toMatchObject({ kind: 'auth' });
    const headers = { date: 'Thu, 01 Jan 2026 00:00:00 GMT', 'retry-after': 'Thu, 01 Jan 2026 00:00:07 GMT' };
    expect(await failureOf(refreshAgainst(503, headers, ''))).toMatchObject({ retryable: true, retryAfter: 7000 });
  });
});
