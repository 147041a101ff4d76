import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createClient, mutation, query, typed } from 'wirechart';
import { setup } from '../support/client.ts';
import { serve } from '../support/server.ts';
import { failureOf, wire } from './exchange.ts';

describe('the base URL', () => {
  test.for([
    ['/api', 'users'],
    ['/api', '/users'],
    ['/api/', 'users'],
    ['/api/', '/users'],
  ])('%s and the route %s give /api/users', async ([base, path]) => {
    const server = await serve((request) => request.reply({}));
    const { send } = await wire({ baseUrl: server.url + base });
    await send(`GET ${path}`);
    expect(server.requests[0]!.url).toBe('/api/users');
  });

  test.for(['/api', 'localhost:3000', 'ftp://127.0.0.1/', 'http://127.0.0.1/?key=1', 'http://me:pw@127.0.0.1/'])(
    '%s is refused outside a browser',
    async (baseUrl) => {
      const { refusal } = await wire({ baseUrl });
      expect(await refusal('GET users')).toMatch(/`baseUrl` must be an http\(s\) URL.*absolute outside a browser/);
    },
  );

  test('is needed by a relative route, and not by an absolute one', async () => {
    const { server, send, refusal } = await wire({ baseUrl: undefined });
    expect(await refusal('GET users')).toContain('`baseUrl`');
    expect((await send(`GET ${server.url}/users`)).url).toBe('/users');
  });

  test('can change at run time, and the entries of two hosts never mix', async () => {
    const first = await serve((request) => request.reply('first'));
    const second = await serve((request) => request.reply('second'));
    let base = first.url;
    const { client } = await setup(undefined, { baseUrl: () => base });
    const getName = query('GET name', { staleTime: Infinity });
    expect(await client.fetch(getName)).toBe('first');
    base = second.url;
    expect(await client.fetch(getName)).toBe('second');
    base = first.url;
    expect(await client.fetch(getName)).toBe('first');
    expect(first.requests).toHaveLength(1);
  });

  test('is replaced by an absolute URL, declared or given at the call', async () => {
    const other = await serve((request) => request.reply({}));
    const { send, server } = await wire();
    await send(`GET ${other.url}/users/{id}`, { path: { id: 1 } });
    await send('GET', { url: `${other.url}/users?page=2` });
    await send('GET users/{id}', { url: `${other.url}/next`, query: { size: 5 } });
    expect(other.requests.map(({ url }) => url)).toEqual(['/users/1', '/users?page=2', '/next?size=5']);
    expect(server.requests).toEqual([]);
  });

  test('resolves a relative URL given at the call as a browser resolves a link', async () => {
    const { send } = await wire();
    expect((await send('GET', { url: 'users?page=2' })).url).toBe('/api/users?page=2');
    expect((await send('GET', { url: '/api/users?page=3' })).url).toBe('/api/users?page=3');
  });

  test.for(['file:///nothing', 'ftp://127.0.0.1/a', 'data:text/plain,hi', 'javascript:void(0)'])(
    'the scheme of %s is refused, declared or given at the call',
    async (url) => {
      const { refusal } = await wire();
      expect(await refusal(`GET ${url}`)).toContain('http(s)');
      expect(await refusal('GET', { url })).toContain('http(s)');
    },
  );

  test('a URL with a password is refused, and the password is not in the message', async () => {
    const { refusal, server } = await wire();
    expect(await refusal('GET', { url: server.url.replace('//', '//me:hunter2@') })).not.toContain('hunter2');
  });

  test('a route that is only a verb needs a URL at the call', async () => {
    const { refusal } = await wire();
    expect(await refusal('GET')).toContain('Pass `url`');
  });

  test('a colon in a path is not a scheme', async () => {
    const { send } = await wire();
    expect((await send('POST jobs:cancel')).url).toBe('/api/jobs:cancel');
  });
});

describe('a path value', () => {
  test.for([
    ['a b', 'a%20b'],
    ['a/b', 'a%2Fb'],
    ['a?b#c', 'a%3Fb%23c'],
    ['小王子', '%E5%B0%8F%E7%8E%8B%E5%AD%90'],
    ['../a', '..%2Fa'],
    ['%2E', '%252E'],
    ['$&', '%24%26'],
    [0, '0'],
    [false, 'false'],
    [9007199254740993n, '9007199254740993'],
  ])('%s goes out as %s', async ([id, encoded]) => {
    const { send } = await wire();
    expect((await send('GET users/{id}/posts', { path: { id } })).url).toBe(`/api/users/${encoded}/posts`);
  });

  test.for([['.'], ['..'], [''], [null], [undefined], [NaN], [{}], [['a']], ['\ud800']])(
    '%j is refused',
    async ([id]) => {
      const { refusal } = await wire();
      expect(await refusal('GET users/{id}', { path: { id } })).toContain('path parameter "id"');
    },
  );

  test('is refused when the call has no path at all', async () => {
    const { refusal } = await wire();
    expect(await refusal('GET users/{id}')).toContain('path parameter "id"');
  });

  test.for([
    ['a/b%20c', 'a/b%20c'],
    ['a b?c#d', 'a%20b%3Fc%23d'],
    ['100%', '100%25'],
    ['a\\..\\b', 'a%5C..%5Cb'],
    ['a/.\t./b', 'a/.%09./b'],
    ['//127.0.0.1:1/a', '127.0.0.1:1/a'],
  ])('%j, marked as already encoded, goes out as %s', async ([file, encoded]) => {
    const { send } = await wire();
    expect((await send('GET {+file}', { path: { file } })).url).toBe(`/api/${encoded}`);
  });

  test.for(['a/%2e%2E/b', '../a', 'a/.', 'a/.%2e'])('%s, marked as already encoded, is refused', async (file) => {
    const { refusal } = await wire();
    expect(await refusal('GET files/{+file}', { path: { file } })).toContain('path parameter "file"');
  });
});

describe('the query string', () => {
  test.for([
    ['leaves out null and undefined only', { a: 1, b: null, c: undefined, d: '', e: false }, '?a=1&d=&e=false'],
    ['repeats the name for a list', { k: [1, 2, null, 'x'] }, '?k=1&k=2&k=x'],
    ['escapes delimiters and spaces', { q: 'c+=& d' }, '?q=c%2B%3D%26%20d'],
    ['escapes the names of an open map', { 'a&b=': 1 }, '?a%26b%3D=1'],
    ['has dates in ISO 8601', { at: new Date(0) }, '?at=1970-01-01T00%3A00%3A00.000Z'],
    ['is left out when every value is null', { a: null, b: [null], c: [] }, ''],
    ['keeps a value that is already encoded', { q: { encoded: 'a%20b+c,d' } }, '?q=a%20b+c,d'],
    ['lets no encoded value add a parameter', { q: { encoded: 'a&admin=1#b' } }, '?q=a%26admin=1%23b'],
  ] as const)('%s', async ([, values, search]) => {
    const { send } = await wire();
    expect((await send('GET news', { query: values })).url).toBe(`/api/news${search}`);
  });

  test.for([
    ['comma', '?k=1,2,x%2Cy&one=1'],
    ['brackets', '?k%5B%5D=1&k%5B%5D=2&k%5B%5D=x%2Cy&one=1'],
  ])('has lists in the %s style by option', async ([listStyle, search]) => {
    const { send } = await wire();
    const values = { k: [1, 2, null, 'x,y'], none: [], one: 1 };
    expect((await send('GET news', { query: values }, { listStyle })).url).toBe(`/api/news${search}`);
  });

  test('of the route comes first', async () => {
    const { send } = await wire();
    expect((await send('GET news?lang=en', { query: { page: 2 } })).url).toBe('/api/news?lang=en&page=2');
  });

  test.for([[new Map()], [new Date(NaN)], [[[1]]]])('refuses %j and names the parameter', async ([filter]) => {
    const { refusal } = await wire();
    expect(await refusal('GET news', { query: { filter } })).toContain('parameter "filter"');
  });

  test('has the common parameters, unless the call or its URL has set or removed them', async () => {
    let version = 0;
    const { send } = await wire({ query: async () => ({ lang: 'en', v: ++version }) });
    expect((await send('GET news', { query: { page: 2, lang: undefined } })).url).toBe('/api/news?lang=en&v=1&page=2');
    expect((await send('GET news', { query: { lang: 'fr', v: null } })).url).toBe('/api/news?lang=fr');
    expect((await send('GET', { url: 'news?lang=de' })).url).toBe('/api/news?lang=de&v=3');
  });
});

test('any text in a path value, a parameter name or its value reaches the server as that text', async () => {
  const { send } = await wire();
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'./%2eE?#&=+ \\\t'.split('')) }),
  );
  const segment = text.filter((value) => !/^\.{0,2}$/.test(value));
  await fc.assert(
    fc.asyncProperty(segment, text, text, async (id, name, value) => {
      const { url } = await send('GET users/{id}/posts', { path: { id }, query: { [name]: value } });
      const { pathname, searchParams } = new URL(url, 'http://host');
      expect(pathname.split('/').map(decodeURIComponent)).toEqual(['', 'api', 'users', id, 'posts']);
      expect([...searchParams]).toEqual([[name, value]]);
    }),
    { seed: 3, numRuns: 200 },
  );
});

test('no already-encoded value leads out of its folder or starts a query', async () => {
  const { client, server } = await wire();
  const pieces = fc.constantFrom('.', '..', '/', '%2e', '%2E', '%', '\\', '\n', '?', '#', 'a');
  await fc.assert(
    fc.asyncProperty(fc.array(pieces, { maxLength: 6 }), async (parts) => {
      const sent = client.mutate(mutation('GET files/{+file}'), { path: { file: parts.join('') } });
      await sent.catch((error: any) => expect(error.kind).toBe('request'));
    }),
    { seed: 3, numRuns: 300 },
  );
  expect(server.requests.length).toBeGreaterThan(100);
  for (const { url } of server.requests) expect(url).toMatch(/^\/api\/files\/[^?#]+$/);
});

describe('a wrong declaration throws when it is made', () => {
  test.for([
    ['GET news?lang={lang}', {}, 'query string'],
    ['FETCH news', {}, 'GET, POST'],
    ['get news', {}, 'GET, POST'],
    ['GET news/{id', {}, 'stray'],
    ['GET news', { body: typed() }, 'GET has no body'],
    ['HEAD news', { body: typed() }, 'HEAD has no body'],
    ['GET news', { decoding: 'stream' }, 'Use a mutation'],
  ] as const)('%s with %j', ([route, options, reason]) => {
    expect(() => query(route as never, options as never)).toThrow(`${route}: `);
    expect(() => query(route as never, options as never)).toThrow(reason);
  });
});

test('a bad call rejects, and does not throw', async () => {
  const client = createClient({ baseUrl: 'http://127.0.0.1' });
  const call = client.fetch(query('GET users/{id}'), { path: { id: '..' } });
  expect((await failureOf(call)).kind).toBe('request');
  client.dispose();
});
