import { describe, expect, test } from 'vitest';
import { createClient, extend, isErrorOf, mutation, query, stream, typed } from 'wirechart';
import { z } from 'zod';
import { begin, listen } from '../streams/support.ts';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';

async function sent(values: object, options: object = {}) {
  const { client, server } = await setup((request) => request.reply({}));
  await client.mutate(mutation('POST a', { encoding: 'form', ...options }), { query: values as never, body: values });
  const { url, text } = server.requests[0]!;
  expect(url.replaceAll('%20', '+')).toBe(`/a?${text}`);
  return text.replaceAll('%5B', '[').replaceAll('%5D', ']');
}

describe('nested values in a query and a form', () => {
  const order = { items: [{ price: 'p1', tags: ['a', 'b'] }, { price: 'p2' }] };

  test.each([
    [
      { filter: { status: 'open', owner: { id: 7 }, none: null, empty: {} } },
      {},
      'filter[status]=open&filter[owner][id]=7',
    ],
    [{ filter: { ids: [1, 2] }, ids: [1, 2] }, {}, 'filter[ids][]=1&filter[ids][]=2&ids=1&ids=2'],
    [{ filter: { ids: [1, 2] } }, { listStyle: 'comma' }, 'filter[ids]=1,2'],
    [order, {}, 'items[0][price]=p1&items[0][tags][]=a&items[0][tags][]=b&items[1][price]=p2'],
    [order, { listStyle: 'indices' }, 'items[0][price]=p1&items[0][tags][0]=a&items[0][tags][1]=b&items[1][price]=p2'],
    [order, { listStyle: 'brackets' }, 'items[][price]=p1&items[][tags][]=a&items[][tags][]=b&items[][price]=p2'],
    [{ f: { encoded: true, other: 2 } }, {}, 'f[encoded]=true&f[other]=2'],
    [
      { f: { encoded: 'a%2Cb', other: 2 }, g: { h: { encoded: 'a%2Cb' } } },
      {},
      'f[encoded]=a%252Cb&f[other]=2&g[h]=a%2Cb',
    ],
    [{ f: { 'a&b=c': new Date(0) } }, {}, 'f[a%26b%3Dc]=1970-01-01T00%3A00%3A00.000Z'],
    [
      { a: [1, 2], constructor: [1, 2] },
      { styles: { query: { a: 'pipe' }, body: { a: 'pipe' } } },
      'a=1%7C2&constructor=1&constructor=2',
    ],
  ])('%j with %j go out as %s', async (values, options, expected) => {
    expect(await sent(values, options)).toBe(expected);
  });

  test('a field whose name would open another level is refused', async () => {
    expect((await rejection(sent({ f: { 'a][admin': 1 } }))).message).toMatch(
      /^POST a: parameter "f" has a field whose name/,
    );
  });

  test('an unknown style is refused, wherever it is given', async () => {
    const listStyle = 'commas' as never;
    expect(() => query('GET a', { listStyle })).toThrow(/^GET a: listStyle "commas" is unknown. Use repeat, comma/);
    expect(() => createClient({ defaults: { listStyle } })).toThrow(/listStyle "commas"/);
    expect((await rejection(createClient().fetch(query('GET a'), {}, { listStyle }))).kind).toBe('request');
    expect(() => query('GET a', { styles: { query: { a: listStyle } } })).toThrow(/the style "commas" is unknown/);
  });
});

test('a schema checks and converts path values, which still cannot leave their segment', async () => {
  const { client, server } = await setup((request) => request.reply({}));
  const path = z.object({
    day: z.date().transform((date) => date.toISOString().slice(0, 10)),
    ids: z.array(z.string()),
  });
  const report = query('GET days/{day}/{.ids*}', { path });
  await client.fetch(report, { path: { day: new Date(0), ids: ['a/b', 'c'] } });
  expect(server.requests[0]!.url).toBe('/days/1970-01-01/.a%2Fb.c');
  expect((await rejection(client.fetch(report, { path: { day: 1 as never, ids: [] } }))).message).toMatch(
    /the path does not match its schema. "day"/,
  );
  for (const ids of [[], ['', '']]) {
    expect((await rejection(client.fetch(report, { path: { day: new Date(0), ids } }))).message).toMatch(
      /would address another resource/,
    );
  }
});

test('fixed headers go out beside typed ones, and a call’s own win', async () => {
  const { client, server } = await setup((request) => request.reply({}));
  const headers = z.object({ 'X-A': z.string() });
  await client.fetch(query('GET a', { headers, fixedHeaders: { 'x-a': 'fixed', 'X-B': 'fixed' } }), {
    headers: { 'X-A': 'own' },
  });
  expect(server.requests[0]!.headers).toMatchObject({ 'x-a': 'own', 'x-b': 'fixed' });
});

describe('`errors`', () => {
  const tagged = (tag: string) => z.object({ why: z.string() }).transform(({ why }) => `${tag}: ${why}`);
  const save = mutation('POST a/{status}', {
    errors: { 422: tagged('exact'), '4XX': tagged('range'), default: tagged('other') },
  });

  test.each([
    [422, 'exact: no'],
    [409, 'range: no'],
    [500, 'other: no'],
  ])('converts the body of a %i', async (status, body) => {
    const { client } = await setup((request) => request.reply({ why: 'no' }, status));
    const error = await rejection(client.mutate(save, { path: { status } }));
    expect(error).toMatchObject({ kind: 'http', status, body });
    expect([isErrorOf(save, error), isErrorOf(query('GET b'), error), isErrorOf(save, new Error())]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('keeps a body that is not as declared, and says so without changing how it is retried', async () => {
    const { client } = await setup(({ response }) => response.writeHead(503).end('<h1>Gateway</h1>'));
    expect(await rejection(client.mutate(save, { path: { status: 503 } }))).toMatchObject({
      kind: 'http',
      retryable: true,
      body: '<h1>Gateway</h1>',
      issues: [{ path: '' }],
      message: 'POST a/{status}: the server answered 503. Its body is not as declared.',
    });
  });

  test('refuses a key that is no status, and a value that is no schema', () => {
    expect(() => query('GET a', { errors: { 200: typed() } })).toThrow(/errors has "200"/);
    expect(() => query('GET a', { errors: { 404: {} as never } })).toThrow(/errors.404 must be a Standard Schema/);
  });
});

describe('`extend`', () => {
  test('adds options and leaves the endpoint that it was given as it was', async () => {
    const base = query('GET a', { response: typed<number>(), fixedHeaders: { 'X-A': '1' } });
    const own = extend(base, {
      staleTime: Infinity,
      fixedHeaders: { 'X-B': '2' },
      transform: (number) => `#${number}`,
    });
    const { client, server } = await setup((request, number) => request.reply(number));
    expect([
      await client.fetch(own),
      await client.fetch(own),
      await client.fetch(base),
      await client.fetch(base),
    ]).toEqual(['#1', '#1', 2, 3]);
    expect(server.requests.map(({ headers }) => [headers['x-a'], headers['x-b']]).slice(0, 2)).toEqual([
      ['1', '2'],
      ['1', undefined],
    ]);
  });

  test('gives a mutation its optimistic edit, and a stream its `reduce`', async () => {
    const { client } = await setup(
      (request) => request.url === '/feed' && begin(request).write('data: 1\n\ndata: 2\n\n'),
    );
    const count = query('GET count', { response: typed<number>() });
    client.setData(count, {}, 1);
    client
      .mutate(extend(mutation('POST count'), { optimistic: (_, { patch }) => patch(count, {}, (n) => n + 1) }))
      .catch(() => {});
    expect(client.getState(count).data).toBe(2);
    const sum = extend(stream('GET feed', { message: typed<number>() }), {
      initial: 0,
      reduce: (all, one) => all + one,
    });
    await listen(client, sum).shows({ data: 3 });
  });

  test('checks the options as a declaration does', () => {
    expect(() => extend(query('GET a'), { staletime: 1 } as never)).toThrow(/^GET a: "staletime" is unknown/);
    expect(() => extend(undefined as never, {} as never)).toThrow(/pass an endpoint/);
  });
});
