import { isDeepStrictEqual } from 'node:util';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createClient, createSession, mutation, persistCache, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';

const search = query('POST search', { gcTime: Infinity });

function shareEntry(first: object, second: object) {
  const client = createClient();
  client.setData(search, first, 'first');
  return client.getState(search, second).data === 'first';
}

/** The same value with its keys in reverse order, and without those that are undefined. */
function reordered(value: any): any {
  if (Array.isArray(value)) return value.map(reordered);
  if (value?.constructor !== Object) return value;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(fields.reverse().map(([name, field]) => [name, reordered(field)]));
}

test('equal arguments share an entry whatever their key order', () => {
  const anything = fc.anything({
    withDate: true,
    withBigInt: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
  });
  fc.assert(
    fc.property(anything, (body) => {
      expect(shareEntry({ body }, { body: reordered(structuredClone(body)) })).toBe(true);
    }),
    { seed: 2, numRuns: 300 },
  );
});

test('arguments share an entry only if they are equal', () => {
  // Few and confusable values, so that near misses are common.
  const confusable = fc.anything({
    key: fc.constantFrom('a', 'b', 'a:1,b', 'token', '"a"'),
    values: [
      fc.constantFrom(1, '1', 1n, '1n', null, 'null', NaN, true, 'true', '', '{}', '[]', new Date(1), 'Date(1)', '1,1'),
    ],
    maxDepth: 2,
    maxKeys: 2,
  });
  fc.assert(
    fc.property(confusable, confusable, (first, second) => {
      expect(shareEntry({ body: first }, { body: second })).toBe(isDeepStrictEqual(first, second));
    }),
    { seed: 3, numRuns: 2000 },
  );
});

class Range {
  from: number;
  constructor(from: number) {
    this.from = from;
  }
}

test.each([
  ['maps', () => new Map([[1, 2]]), () => new Map([[1, 3]])],
  ['a set and a list', () => new Set([1]), () => [1]],
  ['URLs', () => new URL('http://a.example'), () => new URL('http://b.example')],
  ['search parameters', () => new URLSearchParams('a=1'), () => new URLSearchParams('a=2')],
  ['instances', () => new Range(1), () => new Range(2)],
  ['an instance and a plain object', () => new Range(1), () => ({ from: 1 })],
  ['patterns', () => /a/, () => /b/],
  ['an empty body and none', () => ({}), () => undefined],
])('tells %s apart by content', (_, make, makeOther) => {
  expect(shareEntry({ body: make() }, { body: make() })).toBe(true);
  expect(shareEntry({ body: make() }, { body: makeOther() })).toBe(false);
});

test.each([() => new File(['a'], 'a.txt'), () => Symbol('a'), () => () => 1])(
  'tells values with no visible content apart by identity',
  (make) => {
    const body = make();
    expect(shareEntry({ body }, { body })).toBe(true);
    expect(shareEntry({ body }, { body: make() })).toBe(false);
  },
);

test('empty parts count as missing, and headers count as arguments', () => {
  expect(shareEntry({}, { query: { page: undefined }, headers: {} })).toBe(true);
  expect(shareEntry({ headers: { 'x-team': 'a' } }, { headers: { 'x-team': 'b' } })).toBe(false);
});

test('a bad call rejects with the cause, and does not throw', async () => {
  const { client, server } = await setup();
  const circular: any = {};
  circular.self = circular;
  const calls: [Promise<unknown>, RegExp][] = [
    [client.fetch(search, { body: circular }), /^POST search: its arguments .* cannot be read/],
    [client.mutate(mutation('POST a'), { body: circular }), /^POST a: its arguments .* cannot be read/],
    [client.fetch(mutation('POST a') as any), /^POST a: it is a mutation, and this call takes a query/],
    [client.mutate(search as any), /^POST search: it is a query/],
    [client.fetch(undefined as any), /no endpoint/],
    [client.invalidate(['accounts'] as any), /no endpoint/],
    [
      client.mutate(mutation('POST a'), { name: 'x' } as any),
      /^POST a: "name" is unknown here. Use path, query, headers, body, url/,
    ],
    [client.fetch(search, {}, { auth: false } as any), /^POST search: "auth" is unknown here/],
    [client.fetch(search, {}, { timeout: NaN }), /^POST search: timeout must be a number/],
    [client.fetch(query('GET a', { auth: 'admin' })), /^GET a: the client has no session "admin"/],
    [client.mutate(mutation('POST a', { durable: true })), /durableWrites/],
  ];
  for (const [call, message] of calls) {
    expect(await rejection(call)).toMatchObject({ kind: 'request', message: expect.stringMatching(message) });
  }
  expect(server.requests).toHaveLength(0);
});

test.each([
  [{ staleTime: -1 }, 'staleTime'],
  [{ gcTime: '5m' }, 'gcTime'],
  [{ retry: 3 }, 'retry.limit'],
  [{ poll: {} }, 'poll.every'],
  [{ response: {} }, 'response'],
])('a wrong declaration %j throws when it is made', (options: any, option) => {
  expect(() => query('GET a', options)).toThrow(`GET a: ${option} must be`);
});

test.each([
  [() => query('GET a', { staletime: 1 } as any), 'GET a: "staletime" is unknown here'],
  [() => query('GET a', { invalidates: ['a'] } as any), 'GET a: "invalidates" is unknown here'],
  [() => query('a', { run: () => 1, transform: String }), 'a: `run` has no response to `transform`'],
  [() => query('GET a/:id'), 'GET a/:id: the path has a :name. Write {name}'],
  [() => createClient({ retry: false } as any), 'createClient: "retry" is unknown here'],
  [() => createClient({ plugins: [persistCache as any] }), 'a plugin must be called'],
  [() => createClient({ concurrency: 0 }), 'concurrency must be 1 or more'],
])('a mistake that plain JavaScript allows is refused: %#', (make, message) => {
  expect(make).toThrow(message);
});

test.each([{ accessToken: undefined }, { access: 'a', refresh: 'b' }])(
  'signIn refuses %j, which holds no token',
  async (tokens) => {
    await expect(createSession().signIn(tokens as any)).rejects.toThrow('"accessToken" is missing');
  },
);
