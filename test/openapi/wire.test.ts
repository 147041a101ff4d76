import { describe, expect, test } from 'vitest';
import { createSession, messagesOf } from 'wirechart';
import { setup } from '../support/client.ts';
import { rejection } from '../support/states.ts';
import { generate, json, modes, specOf } from './support.ts';

const values = { string: 'blue', array: ['blue', 'black', 'brown'], object: { R: 100, G: 200, B: 150 } };
const color = (type: string, rules: object) => ({ name: 'color', schema: { type }, ...rules });

describe.each(modes)('generated calls %s', (...mode) => {
  /** Calls the one operation of a spec, and gives what the server got. */
  async function send(path: string, item: object, args: object, rest?: object) {
    const api = await generate({ ...specOf({ [path]: item }), ...rest }, ...mode).load();
    const [endpoint] = Object.values<any>(api);
    const { client, server } = await setup((request) => request.reply({}));
    await (endpoint.kind === 'query' ? client.fetch(endpoint, args) : client.mutate(endpoint, args));
    return server.requests[0]!;
  }

  // The rows of "Style Examples" in OpenAPI 3.1.1: a string, a list and an object.
  test.each([
    ['matrix', false, ';color=blue', ';color=blue,black,brown', ';color=R,100,G,200,B,150'],
    ['matrix', true, ';color=blue', ';color=blue;color=black;color=brown', ';R=100;G=200;B=150'],
    ['label', false, '.blue', '.blue,black,brown', '.R,100,G,200,B,150'],
    ['label', true, '.blue', '.blue.black.brown', '.R=100.G=200.B=150'],
    ['simple', false, 'blue', 'blue,black,brown', 'R,100,G,200,B,150'],
    ['simple', true, 'blue', 'blue,black,brown', 'R=100,G=200,B=150'],
  ])('spell a path value in the %s style with explode %s', async (style, explode, ...expected) => {
    for (const [index, [type, value]] of Object.entries(values).entries()) {
      const parameters = [color(type, { in: 'path', required: true, style, explode })];
      expect((await send('/a/{color}', { get: { parameters } }, { path: { color: value } })).url).toBe(
        `/a/${expected[index]}`,
      );
      if (style !== 'simple') continue;
      const header = [color(type, { in: 'header', explode })];
      expect((await send('/a', { get: { parameters: header } }, { headers: { color: value } })).headers.color).toBe(
        expected[index],
      );
    }
  });

  test.each([
    ['form', false, 'color=blue', 'color=blue,black,brown', 'color=R,100,G,200,B,150'],
    ['form', true, 'color=blue', 'color=blue&color=black&color=brown', 'R=100&G=200&B=150'],
    ['spaceDelimited', false, '', 'color=blue%20black%20brown', 'color=R%20100%20G%20200%20B%20150'],
    ['pipeDelimited', false, '', 'color=blue%7Cblack%7Cbrown', 'color=R%7C100%7CG%7C200%7CB%7C150'],
    ['deepObject', true, '', '', 'color%5BR%5D=100&color%5BG%5D=200&color%5BB%5D=150'],
  ])('spell a query value and a form’s field in the %s style with explode %s', async (style, explode, ...expected) => {
    for (const [index, [type, value]] of Object.entries(values).entries()) {
      if (!expected[index]) continue;
      const form = { schema: { properties: { color: { type } } }, encoding: { color: { style, explode } } };
      const post = {
        parameters: [color(type, { in: 'query', style, explode })],
        requestBody: { content: { 'application/x-www-form-urlencoded': form } },
      };
      const { url, text } = await send('/a', { post }, { query: { color: value }, body: { color: value } });
      expect([url, text]).toEqual([`/a?${expected[index]}`, expected[index]!.replaceAll('%20', '+')]);
    }
  });

  test('mix styles in one operation, and keep separators in values apart from those between them', async () => {
    const list = { in: 'query', schema: { type: 'array', items: { type: 'string' } } };
    const parameters = [
      { ...list, name: 'a' },
      { ...list, name: 'b', explode: false },
      { ...list, name: 'c', style: 'pipeDelimited' },
      { name: 'd', in: 'query', style: 'deepObject', schema: { type: 'object' } },
      { name: 'e', in: 'query', ...json({ type: 'object' }) },
    ];
    const query = { a: ['1', '2'], b: ['x,y', 'z'], c: ['1', '2'], d: { e: { f: ['&'] } }, e: { g: 1 } };
    expect((await send('/a', { get: { parameters } }, { query })).url).toBe(
      '/a?a=1&a=2&b=x%2Cy,z&c=1%7C2&d%5Be%5D%5Bf%5D%5B0%5D=%26&e=%7B%22g%22%3A1%7D',
    );
  });

  test('spell the lists of Swagger 2, which have commas by default, in forms too', async () => {
    const list = (name: string, place: string, collectionFormat?: string) => ({
      name,
      in: place,
      collectionFormat,
      type: 'array',
      items: { type: 'integer' },
    });
    const parameters = [
      list('a', 'query'),
      list('b', 'query', 'tsv'),
      list('c', 'query', 'multi'),
      list('d', 'formData'),
      list('e', 'formData', 'ssv'),
    ];
    const args = { query: { a: [1, 2], b: [1, 2], c: [1, 2] }, body: { d: [1, 2], e: [1, 2] } };
    const { url, text } = await send('/a', { post: { parameters } }, args, { openapi: undefined, swagger: '2.0' });
    expect([url, text]).toEqual(['/a?a=1,2&b=1%092&c=1&c=2', 'd=1,2&e=1+2']);
  });

  test('send fixed headers beside typed ones, a vendor’s content type, and a file as it is', async () => {
    const parameters = [
      { name: 'X-Version', in: 'header', required: true, schema: { enum: ['2'] } },
      { name: 'X-Trace', in: 'header', schema: { type: 'integer' } },
    ];
    const patch = { parameters, requestBody: { content: { 'application/merge-patch+json': { schema: {} } } } };
    expect(await send('/a', { patch }, { headers: { 'X-Trace': 7 }, body: { a: null } })).toMatchObject({
      headers: { 'x-version': '2', 'x-trace': '7', 'content-type': 'application/merge-patch+json' },
      text: '{"a":null}',
    });
    const put = { requestBody: { content: { 'image/png': { schema: { type: 'string', format: 'binary' } } } } };
    expect(await send('/a', { put }, { body: new Blob(['pixels']) })).toMatchObject({
      headers: { 'content-type': 'image/png' },
      text: 'pixels',
    });
  });

  test.each([
    ['/files/{a.b}', { 'a.b': 'x/y' }, '/files/x%2Fy'],
    ['/files/{first name}', { first_name: 'x' }, '/files/x'],
    ['/files#Action=List', undefined, '/files'],
    ['/', undefined, '/'],
    ['/jobs:cancel', undefined, '/jobs:cancel'],
    ['/http://127.0.0.1:1/a b', undefined, '/http://127.0.0.1:1/a%20b'],
  ])('reach the path %s', async (path, given, url) => {
    expect((await send(path, { get: {} }, { path: given })).url).toBe(url);
  });

  test.each([
    ['text/csv', { type: 'string' }, 200, 'a,b'],
    ['application/xml', { type: 'object' }, 200, 'a,b'],
    ['image/png', undefined, 200, expect.any(Blob)],
    ['application/json', { type: 'string', format: 'binary' }, 200, expect.any(Blob)],
    ['text/csv', { type: 'string' }, 204, undefined],
    ['application/json', { type: 'object' }, 204, undefined],
  ])('read a %s response as what it is (%j, %i)', async (type, schema, status, expected) => {
    const responses = { 200: { content: { [type]: { schema } } }, 204: { description: 'None' } };
    const { getA } = await generate(specOf({ '/a': { get: { responses } } }), ...mode).load();
    const { client, server } = await setup(({ response }) =>
      response.writeHead(status, { 'content-type': type }).end('a,b'),
    );
    expect(await client.fetch(getA)).toEqual(expected);
    if (type !== 'application/json') expect(server.requests[0]!.headers.accept).toBe(type);
  });

  test.each([
    ['application/jsonl', { itemSchema: { type: 'object' } }, '{"a":1}\n', { a: 1 }],
    ['text/event-stream', { schema: { type: 'object' } }, 'data: {"a":1}\n\n', { a: 1 }],
    ['text/event-stream', { itemSchema: { properties: { data: { type: 'string' } } } }, 'data: hello\n\n', 'hello'],
    [
      'text/event-stream',
      { itemSchema: { properties: { data: { contentSchema: { type: 'integer' } } } } },
      'data: 1\n\n',
      1,
    ],
  ])('read a stream of %s (%j)', async (type, media, body, message) => {
    const { postA } = await generate(
      specOf({ '/a': { post: { responses: { 200: { content: { [type]: media } } } } } }),
      ...mode,
    ).load();
    const { client } = await setup(({ response }) => response.writeHead(200, { 'content-type': type }).end(body));
    expect(await Array.fromAsync(messagesOf(client, postA))).toEqual([message]);
  });
});

test('security decides which calls carry the token', async () => {
  const bearer = [{ bearer: [] }];
  const paths = {
    '/inherits': { get: {} },
    '/open': { get: { security: [] } },
    '/anonymous': { get: { security: [{}] } },
    '/optional': { get: { security: [{}, ...bearer] } },
  };
  const components = { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } };
  const session = createSession({});
  const { client, server } = await setup((request) => request.reply({}), { session });
  await session.signIn({ accessToken: 'token', userId: 'a' });

  async function withToken(rest: object) {
    for (const endpoint of Object.values<any>(await generate(specOf(paths, rest)).load())) await client.fetch(endpoint);
    return server.requests
      .splice(0)
      .flatMap(({ url, headers }) => (headers.authorization ? url : []))
      .sort();
  }
  expect(await withToken({ components, security: bearer })).toEqual(['/inherits', '/optional']);
  expect(await withToken({ components })).toEqual(['/optional']);
  // A spec that says nothing of security may need a token all the same.
  expect(await withToken({})).toEqual(['/inherits', '/optional']);
});

test('an operation with a server of its own goes there, and the command says so', async () => {
  const { client, server } = await setup((request) => request.reply({}), { baseUrl: undefined });
  const servers = [{ url: `${server.url}/{version}/`, variables: { version: { default: 'v2' } } }];
  const { load, printed } = generate(specOf({ '/a': { get: { servers } } }));
  await client.fetch((await load()).getA);
  expect(server.requests[0]!.url).toBe('/v2/a');
  expect(printed).toMatch(/getA \(GET \/a\): it has a server of its own.*trustedOrigins/);
});

test('with --zod, arguments and answers are checked, and fields that the spec lacks are kept', async () => {
  const pet = {
    type: 'object',
    required: ['name'],
    properties: {
      name: { type: 'string', pattern: '^\\p{L}+$' },
      age: { type: 'integer', exclusiveMinimum: 0, default: 1 },
    },
  };
  const post = { requestBody: { required: true, ...json(pet) }, responses: { 200: json(pet) } };
  const { postA } = await generate(specOf({ '/a': { post } }), '--zod').load();
  const { client, server } = await setup((request, number) =>
    request.reply(number === 1 ? { name: 'Rex', more: 1 } : { name: 7 }),
  );
  expect(await client.mutate(postA, { body: { name: 'Zoë' } })).toEqual({ name: 'Rex', more: 1 });
  expect(server.requests[0]!.text).toBe('{"name":"Zoë"}');
  expect((await rejection(client.mutate(postA, { body: { name: 'Rex' } }))).kind).toBe('validation');
  const refusal = await rejection(client.mutate(postA, { body: { name: 'R2', age: 0 } }));
  expect(refusal.issues.map(({ path }: any) => path)).toEqual(['name', 'age']);
});

test('with --cache-tags, a mutation refetches the queries that share its tag', async () => {
  const paths = { '/pets': { get: { tags: ['pet'] }, post: { tags: ['pet'] } }, '/users': { get: { tags: ['user'] } } };
  const api = await generate(specOf(paths), '--cache-tags').load();
  const { client, server } = await setup((request) => request.reply({}));
  for (const endpoint of [api.getPets, api.getUsers]) client.watch(endpoint, {}, () => {});
  await server.request(2);
  await client.mutate(api.postPets, {}, { awaitRefetches: true });
  expect(server.requests.slice(2).map(({ method, url }) => `${method} ${url}`)).toEqual(['POST /pets', 'GET /pets']);
});
