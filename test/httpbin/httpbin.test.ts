import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createClient, createSession, mutation, query, trackProgress, type ClientOptions } from 'wirechart';
import { createTestClock } from 'wirechart/testing';
import { failureOf } from '../http/exchange.ts';
import { startHttpbin } from './httpbin.ts';

const httpbin = await startHttpbin();
afterAll(httpbin.stop);

function connect(options: ClientOptions = {}) {
  const clock = createTestClock();
  const statuses: number[] = [];
  const sent = Promise.withResolvers<void>();
  const client = createClient({
    baseUrl: httpbin.url,
    clock,
    defaults: { retry: false },
    async fetch(request, init) {
      sent.resolve();
      const response = await fetch(request, init);
      statuses.push(response.status);
      return response;
    },
    ...options,
  });
  onTestFinished(() => client.dispose());
  const call = (route: string, args?: object, endpoint?: object): Promise<any> =>
    client.mutate(mutation(route as 'GET /', { ...endpoint }), args);
  return { client, clock, call, statuses, sent: sent.promise };
}

test('GET carries path values, query values and headers', async () => {
  const { call } = connect({ headers: { 'X-App': 'demo' } });
  const args = { path: { name: '小王子' }, query: { k: [1, 'x'], q: 'c+=& d', none: null } };
  const echo = await call('GET anything/{name}', args);
  expect(decodeURI(echo.url)).toContain('/anything/小王子?');
  expect(echo.args).toEqual({ k: ['1', 'x'], q: 'c+=& d' });
  expect(echo.headers['X-App']).toBe('demo');
});

test.for(['POST', 'PUT', 'PATCH', 'DELETE'])('%s carries JSON', async (verb) => {
  const body = { name: '小王子', tags: [1, null] };
  expect((await connect().call(`${verb} ${verb.toLowerCase()}`, { body })).json).toEqual(body);
});

test.for(['HEAD', 'OPTIONS'])('%s gives headers and no data', async (verb) => {
  const transform = (data: unknown, { headers }: any) => [data, headers.get('access-control-allow-origin')];
  expect(await connect().call(`${verb} get`, {}, { transform })).toEqual([undefined, '*']);
});

test('a form arrives field by field', async () => {
  const body = { content: 'Good Luck + 小王子', k: ['a', null, 'b'] };
  expect((await connect().call('POST post', { body }, { encoding: 'form' })).form).toEqual({ ...body, k: ['a', 'b'] });
});

test.for([false, trackProgress()])('a multipart upload arrives whole, with or without progress', async (progress) => {
  const text = 'line\r\n'.repeat(50_000);
  const body = {
    title: '小王子',
    notes: new File([text], '笔记.txt'),
    logo: new Blob([new Uint8Array([255, 0])], { type: 'image/png' }),
  };
  const { form, files } = await connect().call('POST post', { body }, { encoding: 'multipart', progress });
  expect(form).toEqual({ title: '小王子' });
  expect(files).toEqual({ notes: text, logo: 'data:image/png;base64,/wA=' });
});

test('text and raw bytes arrive as they are', async () => {
  const { call } = connect();
  expect((await call('PUT put', { body: 'héllo' }, { encoding: 'text' })).data).toBe('héllo');
  expect((await call('PUT put', { body: new Uint8Array([255, 0]) })).data).toMatch(/base64,\/wA=$/);
});

test.for([200, 201, 204, 205])('status %i with no body is a success', async (code) => {
  expect(await connect().call('GET status/{code}', { path: { code } })).toBeUndefined();
});

test.for([
  [400, false],
  [404, false],
  [418, false],
  [429, true],
  [500, true],
  [503, true],
])('status %i is an http failure', async ([code, retryable]) => {
  const error = await failureOf(connect().call('GET status/{code}', { path: { code } }));
  expect(error).toMatchObject({ kind: 'http', status: code, retryable });
});

test.for(['redirect', 'relative-redirect', 'absolute-redirect'])('/%s is followed to its end', async (path) => {
  const { call, statuses } = connect({ headers: { 'X-App': 'demo' } });
  expect(await call(`GET ${path}/3`)).toMatchObject({ url: `${httpbin.url}/get`, headers: { 'X-App': 'demo' } });
  expect(statuses).toEqual([302, 302, 302, 200]);
});

test.for([
  [303, { method: 'GET', json: null }],
  [307, { method: 'POST', json: [1] }],
] as const)('a POST that is redirected with %i goes on as HTTP says', async ([code, echo]) => {
  const args = { query: { url: '/anything', status_code: code }, body: [1] };
  expect(await connect().call('POST redirect-to', args)).toMatchObject(echo);
});

test.for([
  ['gzip', 'gzipped'],
  ['deflate', 'deflated'],
  ['brotli', 'brotli'],
])('%s is decompressed', async ([path, flag]) => {
  expect(await connect().call(`GET ${path}`)).toHaveProperty(flag!, true);
});

test('UTF-8 text is decoded, and HTML in place of JSON is a parse failure', async () => {
  const { call } = connect();
  const value = Buffer.from('小王子 é').toString('base64').replaceAll('+', '-').replaceAll('/', '_');
  expect(await call('GET base64/{value}', { path: { value } }, { decoding: 'text' })).toBe('小王子 é');
  expect(await failureOf(call('GET html'))).toMatchObject({
    kind: 'parse',
    message: expect.stringContaining('text/html'),
  });
});

test('downloads come as a blob, as bytes and as a stream, within the size limit', async () => {
  const { call } = connect();
  expect((await call('GET image/png', {}, { decoding: 'blob' })).type).toBe('image/png');
  expect(await call('GET bytes/2048', {}, { decoding: 'bytes' })).toHaveLength(2048);
  expect(await new Response(await call('GET stream-bytes/5000', {}, { decoding: 'stream' })).bytes()).toHaveLength(
    5000,
  );
  const tooLarge = call('GET stream-bytes/5000', {}, { decoding: 'bytes', maxResponseSize: 4999 });
  expect((await failureOf(tooLarge)).message).toContain('over 4999 bytes');
});

test('a short delay is waited out', async () => {
  expect((await connect().call('GET delay/1')).url).toContain('/delay/1');
});

test.for(['delay/10', 'drip?duration=10&numbytes=2&delay=0'])('%s runs into the timeout', async (path) => {
  const { call, clock, sent, statuses } = connect();
  const failure = failureOf(call(`GET ${path}`, {}, { timeout: 500 }));
  await sent;
  await expect.poll(() => statuses).toEqual(path.startsWith('drip') ? [200] : []);
  await clock.advance(500);
  expect((await failure).kind).toBe('timeout');
});

test('an ETag is revalidated, and the 304 keeps the same data', async () => {
  const { client, statuses } = connect();
  const getTagged = query('GET etag/abc');
  expect(await client.fetch(getTagged)).toBe(await client.fetch(getTagged));
  expect(statuses).toEqual([200, 304]);
});

test('basic auth passes with the right password and fails with a wrong one', async () => {
  const signIn = (password: string) =>
    connect({ headers: { authorization: `Basic ${btoa(`demo:${password}`)}` } }).call('GET basic-auth/demo/right');
  expect(await signIn('right')).toEqual({ authenticated: true, user: 'demo' });
  expect((await failureOf(signIn('wrong'))).status).toBe(401);
});

test('bearer auth passes once the session has a token', async () => {
  const session = createSession({});
  const { call } = connect({ session });
  expect((await failureOf(call('GET bearer'))).status).toBe(401);
  await session.signIn({ accessToken: 'demo-token' });
  expect(await call('GET bearer')).toEqual({ authenticated: true, token: 'demo-token' });
});
