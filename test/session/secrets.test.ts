import { inspect } from 'node:util';
import { configureStore } from '@reduxjs/toolkit';
import { expect, onTestFinished, test } from 'vitest';
import {
  createClient,
  createSession,
  logger,
  mutation,
  oauthRefresh,
  persistCache,
  query,
  type SessionOptions,
} from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { serve } from '../support/server.ts';
import { createStorage, failureOf } from './backend.ts';

// The characters at the end are spelled differently in a URL, in a form and in JSON.
const planted = (kind: string, number: number) => `PLANTED-${kind}-${number}+/=`;
const tokens = (number: number) => ({
  accessToken: planted('access', number),
  refreshToken: planted('refresh', number),
});

const login = mutation('POST login', { auth: false, secret: true });
// Queries are what the cache persists.
const renew = query('POST renew');
const profile = query('GET profile');
const echo = query('GET echo/{as}');

/** Every text that can be reached from a value, through hidden properties and whole actors too. */
function dump(value: unknown) {
  const found = new Set<any>([value]);
  for (const item of found) {
    if (typeof item !== 'object' || !item) continue;
    if (item instanceof Request || item instanceof Response || item instanceof Headers) found.add(inspect(item));
    if (item instanceof Map || item instanceof Set) found.add([...item]);
    if (item instanceof Error) found.add(item.stack);
    for (const key of Reflect.ownKeys(item)) found.add(key).add(Object.getOwnPropertyDescriptor(item, key)!.value);
  }
  return [...found].filter((item) => typeof item === 'string').join('\n');
}

/** A server that repeats credentials in every failure, as a careless one does. */
async function serveCareless() {
  let current = 1;
  const state = { expired: false, refuses: 0 };
  const server = await serve(({ url, headers, text, reply, response, drop }) => {
    const { accessToken, refreshToken } = tokens(current);
    if (url === '/login') return reply({ access: accessToken, refresh: refreshToken });
    if (url === '/token' || url === '/renew') {
      const said = `cannot take ${refreshToken} for ${accessToken} in ${text}`;
      if (state.refuses) {
        return reply({ error: state.refuses > 1 ? 'invalid_grant' : 'no', error_description: said }, 400);
      }
      state.expired = false;
      const next = tokens(++current);
      return reply(url === '/renew' ? next : { access_token: next.accessToken, refresh_token: next.refreshToken });
    }
    const said = `bad ${headers.authorization} at ${url}`;
    if (state.expired) return reply({ message: said }, 401, { 'www-authenticate': `Bearer error="${said}"` });
    if (url.includes('json')) return reply({ message: said, all: [{ seen: accessToken }] }, 403);
    if (url.includes('key')) return reply({ [accessToken]: 'unknown' }, 403);
    if (url.includes('html')) return response.writeHead(200, { 'content-type': 'text/html' }).end(`<p>${said}</p>`);
    return url.includes('drop') ? drop() : reply({ name: 'demo' });
  });
  return Object.assign(state, { server });
}

test.each([
  ['a header and oauthRefresh', undefined, false],
  ['a query parameter and oauthRefresh', { query: 'k' }, false],
  ['a header and a refresh through the client', undefined, true],
] as const)('keeps planted tokens out of everything that is shown or kept, with %s', async (_, sendAs, ownRefresh) => {
  const careless = await serveCareless();
  const { url } = careless.server;
  const seen = { states: [], actions: [], events: [], lines: [], errors: [], cache: [] } as Record<string, string[]>;
  const note = (where: string) => (value: unknown) => void seen[where]!.push(dump(value));
  const clock = createTestClock();
  const storage = createStorage();
  const refresh: SessionOptions['refresh'] = ownRefresh
    ? ({ refreshToken }) => client.fetch(renew, { body: { refreshToken } }) as Promise<object>
    : oauthRefresh({ tokenUrl: `${url}/token`, clientId: 'app' });
  const session = createSession({ refresh, sendAs, storage });
  const client = createClient({
    baseUrl: url,
    session,
    clock,
    defaults: { retry: false },
    inspect: note('events'),
    interceptors: [logger({ level: 'body', sink: note('lines') })],
    report: note('errors'),
    plugins: [persistCache({ storage: { ...createStorage(), setItem: (_, text) => note('cache')(text) } })],
  });
  onTestFinished(() => client.dispose());
  const store = configureStore({
    reducer: { wirechart: client.reducer, spy: (state = null, action) => (note('actions')(action), state) },
    middleware: (getDefault) => getDefault().concat(client.middleware),
  });
  store.subscribe(() => note('states')(store.getState()));
  const fails = async (promise: Promise<unknown>) => note('errors')(await failureOf(promise));

  const answer: any = await client.mutate(login);
  await session.signIn({ accessToken: answer.access, refreshToken: answer.refresh });
  careless.expired = true;
  await client.fetch(profile);
  expect(storage.record().accessToken).toBe(planted('access', 2));
  for (const as of ['json', 'key', 'html', 'drop']) await fails(client.fetch(echo, { path: { as } }));
  const cause = { request: new Request(url, { headers: { authorization: planted('access', 2) } }) };
  await fails(client.fetch(query('sdk', { run: () => Promise.reject(new Error(planted('refresh', 2), { cause })) })));
  await clock.advance(10_000);
  await expect.poll(() => seen.cache!.join()).toContain('demo');
  careless.expired = true;
  for (careless.refuses of [1, 2]) await fails(client.fetch(profile));
  await clock.advance(0);
  expect(session.getState().endedBecause).toBe('expired');

  const lines = Object.entries(seen).flatMap(([where, texts]) =>
    texts
      .join('\n')
      .split('\n')
      .map((line) => `${where}: ${line}`),
  );
  expect(Object.keys(seen).filter((where) => seen[where]!.length === 0)).toEqual([]);
  expect([...new Set(lines.filter((line) => line.includes('PLANTED')))]).toEqual([]);
  expect(dump(session)).not.toContain('PLANTED');
});
