import { describe, expect, test } from 'vitest';
import { createSession, mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { serve, type Received } from '../support/server.ts';
import { failureOf, formOf } from './exchange.ts';

const token = 'first-token';
const places = [{ header: 'X-Pass' }, { header: 'Authorization', scheme: 'Bearer' }, { query: 't' }, { form: 't' }];
const everythingIn = ({ url, headers, text }: Received) => JSON.stringify([url, headers, text]);

async function signedIn(sendAs: any, handler: Parameters<typeof serve>[0], options = {}) {
  const session = createSession({ sendAs, refresh: async () => ({ accessToken: 'later-token' }) });
  const context = await setup(handler, {
    session,
    headers: { 'X-Tenant': 'acme' },
    query: { app: 'shop' },
    ...options,
  });
  await session.signIn({ accessToken: token, refreshToken: 'refresh' });
  return context;
}

describe.for(places)('with a token sent as %j', (sendAs) => {
  const redirectTo = (origin: string) => (request: Received) =>
    request.reply({}, 302, { location: origin + request.url });

  test('a URL on another origin gets no token, client-wide header or common parameter', async () => {
    const other = await serve((request) => request.reply({}));
    const { client } = await signedIn(sendAs, undefined);
    await client.fetch(query('GET'), { url: `${other.url}/next?page=2`, headers: { 'x-own': 'yes' } });
    await client.mutate(mutation(`POST ${other.url}/notes`, { encoding: 'form' }), { body: { a: 1 } });
    expect(other.requests[0]).toMatchObject({ url: '/next?page=2', headers: { 'x-own': 'yes' } });
    expect(other.requests.map(everythingIn).join()).not.toMatch(/first-token|acme|shop/);
  });

  test.for([[[]], [[(request: Request, next: any) => next(new Request(request))]]])(
    'a redirect to another origin gets none of them, even one that repeats the query string',
    async ([interceptors]) => {
      const other = await serve((request) => request.reply('moved'));
      const { client, server } = await signedIn(sendAs, redirectTo(other.url), { interceptors });
      expect(await client.fetch(query('GET file'), { query: { page: 2 } })).toBe('moved');
      expect(everythingIn(server.requests[0]!)).toContain(token);
      expect(other.requests[0]!.url).toBe('/file?page=2');
      expect(everythingIn(other.requests[0]!)).not.toMatch(/first-token|acme|shop/);
    },
  );

  test('a trusted origin gets all of them, directly and by redirect', async () => {
    const other = await serve((request) => request.reply({}));
    const { client } = await signedIn(sendAs, redirectTo(other.url), { trustedOrigins: [`${other.url}/`] });
    await client.fetch(query('GET'), { url: `${other.url}/next` });
    await client.fetch(query('GET file'));
    expect(other.requests).toHaveLength(2);
    for (const request of other.requests) {
      for (const part of [token, 'acme', 'shop']) expect(everythingIn(request)).toContain(part);
    }
  });
});

test.for(['form', 'multipart'])('a replayed %s differs only in its token', async (encoding) => {
  const { client, server } = await signedIn({ form: 't' }, (request, number) =>
    request.reply({}, number > 1 ? 200 : 401),
  );
  await client.mutate(mutation('POST notes', { encoding }), { body: { note: 'a b' } });
  const [first, second] = server.requests;
  expect([...(await formOf(second!))]).toEqual([
    ['note', 'a b'],
    ['t', 'later-token'],
  ]);
  expect(second!.text).toBe(first!.text.replace(token, 'later-token'));
  expect(second!.url).toBe('/notes?app=shop');
});

test('a form token is the whole form of a POST with no body, and goes in the query where there is no form', async () => {
  const { client, server } = await signedIn({ form: 't' }, (request) => request.reply({}), { query: undefined });
  await client.mutate(mutation('POST ping'));
  await client.mutate(mutation('POST notes'), { body: { a: 1 } });
  expect(server.requests).toMatchObject([
    { url: '/ping', text: `t=${token}` },
    { url: `/notes?t=${token}`, text: '{"a":1}' },
  ]);
});

test('a form with a token is not sent on to another origin', async () => {
  const other = await serve((request) => request.reply({}));
  const { client } = await signedIn({ form: 't' }, (request) => request.reply({}, 307, { location: other.url }));
  expect(await failureOf(client.mutate(mutation('POST notes')))).toMatchObject({ kind: 'http', status: 307 });
  expect(other.requests).toEqual([]);
});

test('the old token in a next-page link is replaced', async () => {
  const { client, server } = await signedIn({ query: 't' }, (request) => request.reply({}));
  await client.fetch(query('GET'), { url: 'items?t=old&cursor=a%2Cb&app=shop' });
  expect(server.requests[0]!.url).toBe(`/items?cursor=a%2Cb&app=shop&t=${token}`);
});

test('a redirect keeps a parameter of its own that only shares the token’s name', async () => {
  const other = await serve((request) => request.reply({}));
  const { client } = await signedIn({ query: 't' }, (request) =>
    request.reply({}, 302, { location: `${other.url}/f?t=x` }),
  );
  await client.fetch(query('GET file'));
  expect(other.requests[0]!.url).toBe('/f?t=x');
});

test('a call’s own Authorization wins over the session’s, and stays behind on a redirect to another origin', async () => {
  const other = await serve((request) => request.reply({}));
  const { client, server } = await signedIn(undefined, (request) => request.reply({}, 302, { location: other.url }));
  await client.fetch(query('GET file'), { headers: { authorization: 'Basic abc' } });
  expect(server.requests[0]!.headers.authorization).toBe('Basic abc');
  expect(other.requests[0]!.headers).not.toHaveProperty('authorization');
});

describe('a redirect', () => {
  test.for([
    ['POST', 301, 'GET', ''],
    ['POST', 302, 'GET', ''],
    ['PUT', 302, 'PUT', '[1]'],
    ['PUT', 303, 'GET', ''],
    ['POST', 307, 'POST', '[1]'],
    ['POST', 308, 'POST', '[1]'],
  ] as const)('of a %s with %i goes on as %s', async ([verb, status, method, text]) => {
    const { client, server } = await setup((request, number) =>
      request.reply({}, number > 1 ? 200 : status, { location: 'b' }),
    );
    await client.mutate(mutation(`${verb} folder/a`), { body: [1] });
    expect(server.requests[1]).toMatchObject({ url: '/folder/b', method, text });
    expect(server.requests[1]!.headers['content-type']).toBe(text ? 'application/json' : undefined);
  });

  test('to a path in raw UTF-8 is followed as fetch would', async () => {
    const location = Buffer.from('/小').toString('latin1');
    const { client, server } = await setup(({ response }, number) =>
      response.writeHead(number > 1 ? 204 : 302, { location }).end(),
    );
    await client.fetch(query('GET a'));
    expect(server.requests[1]!.url).toBe('/%E5%B0%8F');
  });

  test('that loops ends after 20 steps and is not retried', async () => {
    const { client, server } = await setup((request) => request.reply({}, 302, { location: '/again' }));
    expect(await failureOf(client.fetch(query('GET again')))).toMatchObject({ kind: 'http', status: 302 });
    expect(server.requests).toHaveLength(21);
  });

  test('to a scheme other than http(s) is not followed', async () => {
    const { client } = await setup((request) => request.reply({}, 302, { location: 'data:application/json,1' }));
    expect(await failureOf(client.fetch(query('GET file')))).toMatchObject({ kind: 'http', status: 302 });
  });

  test('is left to the caller with redirect: manual', async () => {
    const { client } = await setup((request) => request.reply({}, 302, { location: '/there' }));
    const error = await failureOf(client.fetch(query('GET file', { fetchOptions: { redirect: 'manual' } })));
    expect(error.response!.headers.get('location')).toBe('/there');
  });
});
