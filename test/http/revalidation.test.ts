import { expect, test } from 'vitest';
import { query } from 'wirechart';
import { setup } from '../support/client.ts';

const conditions = ({ requests }: any) =>
  requests.map(({ url, headers }: any) => `${url} ${headers['if-none-match'] ?? '-'}`);

/** Answers 304 to the tag `"1"`, as a server does whose tags count each resource's own versions. */
const tagged = (request: any, body: unknown, headers = {}) =>
  request.headers['if-none-match'] === '"1"'
    ? request.reply(undefined, 304)
    : request.reply(body, 200, { etag: '"1"', ...headers });

test('a validator goes only to the URL that gave it, at the end of the redirects', async () => {
  let latest = 7;
  const { client, server } = await setup((request) =>
    request.url === '/latest'
      ? request.reply({}, 302, { location: `/orders/${latest}` })
      : tagged(request, request.url),
  );
  const getLatest = query('GET latest');
  await client.fetch(getLatest);
  expect(await client.fetch(getLatest)).toBe('/orders/7');
  latest = 8;
  expect(await client.fetch(getLatest)).toBe('/orders/8');
  expect(conditions(server).slice(2)).toEqual(['/latest -', '/orders/7 "1"', '/latest -', '/orders/8 -']);
});

test("nor to a URL that the client's own query parameters have changed", async () => {
  let shop = 'a';
  const { client } = await setup((request) => tagged(request, request.url), { query: () => ({ shop }) });
  const getStock = query('GET stock');
  await client.fetch(getStock);
  shop = 'b';
  expect(await client.fetch(getStock)).toBe('/stock?shop=b');
});

test.each([
  ['Accept-Language', ['-', '"1"', '-']],
  ['accept-encoding,  ACCEPT-LANGUAGE', ['-', '"1"', '-']],
  ['*', ['-', '-', '-']],
])('with Vary: %s, another variant is asked for in full', async (vary, asked) => {
  let language = 'en';
  const { client, server } = await setup((request) => tagged(request, request.headers['accept-language'], { vary }), {
    interceptors: [(request, next) => (request.headers.set('accept-language', language), next(request))],
  });
  const getText = query('GET text');
  await client.fetch(getText);
  await client.fetch(getText);
  language = 'de';
  expect(await client.fetch(getText)).toBe('de');
  expect(conditions(server)).toEqual(asked.map((tag) => `/text ${tag}`));
});

test("a 304's headers count: its tag is the next one sent, and transform sees the rest", async () => {
  const { client, server } = await setup((request, number) =>
    number === 1
      ? request.reply(['row'], 200, { etag: '"1"', 'x-total': '10' })
      : request.reply(undefined, 304, { etag: '"2"', 'x-total': '11' }),
  );
  const getRows = query('GET rows', { transform: (rows, { headers }) => new Map([[headers.get('x-total'), rows]]) });
  await client.fetch(getRows);
  const second = await client.fetch(getRows);
  expect(second).toEqual(new Map([['11', ['row']]]));
  expect(await client.fetch(getRows)).toBe(second);
  expect(conditions(server)).toEqual(['/rows -', '/rows "1"', '/rows "2"']);
});

test("a 304 for the call's own condition says nothing of the cached data", async () => {
  const { client } = await setup((request, number) => request.reply('a', number === 1 ? 200 : 304, { etag: '"1"' }));
  const call = () => client.fetch(getOwn, { headers: { 'if-none-match': '"other"' } });
  const getOwn = query('GET own');
  await call();
  await expect(call()).rejects.toMatchObject({ status: 304 });
});
