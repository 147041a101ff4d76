import { onTestFinished } from 'vitest';
import { createClient, createSession, oauthRefresh, query, type ClientOptions, type SessionOptions } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { serve, type Received } from '../support/server.ts';

export const getItem = query('GET items/{id}');

export const item = (id: number | string) => ({ path: { id } });

/** The error that a promise rejects with. */
export const failureOf = (promise: Promise<unknown>): Promise<any> =>
  promise.then(
    (data) => Promise.reject(new Error(`Resolved with ${JSON.stringify(data)}`)),
    (error) => error,
  );

/** An API and a token endpoint whose refresh tokens work once. Either can be held, so that the test answers. */
export async function serveBackend() {
  const accessTokens = new Map<string, string>();
  const refreshTokens = new Map<string, string>();
  let issued = 0;

  const backend = {
    expiresIn: undefined as number | undefined,
    holdApi: false,
    holdRefresh: false,
    issue(user = 'a') {
      const [accessToken, refreshToken] = [`access-${user}-${++issued}`, `refresh-${user}-${issued}`];
      accessTokens.set(accessToken, user);
      refreshTokens.set(refreshToken, user);
      return { accessToken, refreshToken, expiresIn: backend.expiresIn };
    },
    expire: () => accessTokens.clear(),
    revoke() {
      accessTokens.clear();
      refreshTokens.clear();
    },
    answer(request: Received) {
      const token = /access-\w+-\d+/.exec(JSON.stringify([request.headers, request.url, request.text]))?.[0];
      const user = accessTokens.get(token!);
      request.reply(user ? { user } : { error: 'invalid_token' }, user ? 200 : 401);
    },
    grant(request: Received) {
      const token = new URLSearchParams(request.text).get('refresh_token')!;
      const user = refreshTokens.get(token);
      if (!refreshTokens.delete(token)) return request.reply({ error: 'invalid_grant' }, 400);
      const { accessToken, refreshToken, expiresIn } = backend.issue(user);
      request.reply({ access_token: accessToken, refresh_token: refreshToken, expires_in: expiresIn });
    },
  };
  const api = await serve((request) => backend.holdApi || backend.answer(request));
  const auth = await serve((request) => backend.holdRefresh || backend.grant(request));
  const tokensSent = () => api.requests.map(({ headers }) => headers.authorization?.replace('Bearer ', ''));
  return Object.assign(backend, { api, auth, tokensSent });
}

type Backend = Awaited<ReturnType<typeof serveBackend>>;

/** A client and its session, as one tab has them. */
export function openTab(backend: Backend, options: SessionOptions = {}, clientOptions: ClientOptions = {}) {
  const { clock = createTestClock() } = clientOptions as { clock?: ReturnType<typeof createTestClock> };
  const ended: string[] = [];
  const reported: Error[] = [];
  const session = createSession({
    refresh: oauthRefresh({ tokenUrl: backend.auth.url, clientId: 'app' }),
    onEnd: (reason) => ended.push(reason),
    ...options,
  });
  const client = createClient({
    baseUrl: backend.api.url,
    session,
    clock,
    report: (error) => reported.push(error as Error),
    ...clientOptions,
  });
  onTestFinished(() => client.dispose());
  return { session, client, clock, ended, reported, status: () => session.getState().status };
}

/** One tab, with user `a` signed in and holding `access-a-1`. */
export async function signedIn(options?: SessionOptions, clientOptions?: ClientOptions) {
  const backend = await serveBackend();
  const tab = openTab(backend, options, clientOptions);
  await tab.session.signIn({ ...backend.issue(), userId: 'a' });
  return { backend, api: backend.api, auth: backend.auth, ...tab };
}

/** As `signedIn`, with a request that has met a 401 and whose refresh is held at the server. */
export async function midRefresh(options?: SessionOptions, clientOptions?: ClientOptions) {
  const world = await signedIn(options, clientOptions);
  const controller = new AbortController();
  world.backend.expire();
  world.backend.holdRefresh = true;
  const first = world.client.fetch(getItem, item(1), { signal: controller.signal });
  first.catch(() => {});
  return { ...world, first, controller, refresh: await world.auth.request(1) };
}

export const storageKey = 'wirechart.session.default';

export function createStorage(items = new Map<string, string>()) {
  return {
    items,
    getItem: (key: string): string | undefined | Promise<string | undefined> => items.get(key),
    setItem: (key: string, value: string): unknown => items.set(key, value),
    removeItem: (key: string): unknown => items.delete(key),
    record: () => JSON.parse(items.get(storageKey) ?? 'null'),
  };
}
