import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import jsonServer from 'json-server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { logger, mutation, query, trackProgress } from 'wirechart';
import { setup } from '../support/client.ts';
import { failureOf } from './exchange.ts';

describe('progress', () => {
  const getFile = query('GET file', { decoding: 'bytes', progress: trackProgress(), timeout: 1000, retry: false });

  async function watching(endpoint: any, args?: object, ...given: Parameters<typeof setup>) {
    const context = await setup(...given);
    const updates: any[] = [];
    context.client.watch(
      endpoint,
      args,
      ({ progress }) => progress && progress !== updates.at(-1) && updates.push(progress),
    );
    return { ...context, updates, state: () => context.client.getState(endpoint, args) };
  }

  test('of a download is in the state, and each step restarts the timeout', async () => {
    const { server, clock, state } = await watching(getFile);
    const { response } = await server.request(1);
    response.writeHead(200, { 'content-length': 30 });
    for (const loaded of [10, 20]) {
      response.write('x'.repeat(10));
      await expect.poll(() => state().progress).toEqual({ direction: 'download', loaded, total: 30 });
      await clock.advance(900);
    }
    expect(state().status).toBe('loading');
    await clock.advance(100);
    expect(state().error).toMatchObject({ kind: 'timeout' });
  });

  test('is throttled to the first and the last update while no time passes', async () => {
    const size = 4_000_000;
    const { state, updates } = await watching(getFile, undefined, ({ response }) => response.end(Buffer.alloc(size)));
    await expect.poll(() => state().status).toBe('success');
    expect(updates).toHaveLength(2);
    expect(updates[1]).toEqual({ direction: 'download', loaded: size, total: size });
  });

  test('has no total for a compressed body until it ends', async () => {
    const { state, updates } = await watching(getFile, undefined, ({ response }) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(500_000))),
    );
    await expect.poll(() => state().status).toBe('success');
    expect(updates.map(({ total }) => total)).toEqual([undefined, 500_000]);
  });

  test.for([[[]], [[logger({ level: 'body', sink() {} })]]])(
    'of an upload rises to its length, which the server is told',
    async ([interceptors]) => {
      const scan = query('POST scan', { encoding: 'text', progress: trackProgress({ every: 0 }) });
      const { server, state, updates } = await watching(scan, { body: 'x'.repeat(300_000) }, undefined, {
        interceptors,
      });
      const { headers, bytes } = await server.request(1);
      expect([headers['content-length'], bytes.length]).toEqual(['300000', 300_000]);
      await expect.poll(() => state().progress).toEqual({ direction: 'upload', loaded: 300_000, total: 300_000 });
      const steps = updates.map(({ loaded }) => loaded);
      expect(steps).toEqual(steps.toSorted((a, b) => a - b));
    },
  );

  test('leaves an upload’s redirect and its 401 what they are', async () => {
    const { client, server } = await setup((request, number) =>
      request.reply({}, number > 1 ? 401 : 307, { location: '/b' }),
    );
    const upload = mutation('POST a', { progress: trackProgress() });
    expect(await failureOf(client.mutate(upload, { body: new Blob(['file']) }))).toMatchObject({ status: 401 });
    expect(server.requests.map(({ text }) => text)).toEqual(['file', 'file']);
  });

  test('is absent unless it is asked for', async () => {
    const { state, updates } = await watching(query('GET file'), undefined, (request) =>
      request.reply('x'.repeat(99_999)),
    );
    await expect.poll(() => state().status).toBe('success');
    expect(updates).toEqual([]);
  });
});

describe('revalidation', () => {
  const getFile = query('GET file', { decoding: 'blob' });
  const modified = 'Sun, 06 Nov 1994 08:49:37 GMT';

  test.for([
    [{ etag: 'W/"1"' }, { 'if-none-match': 'W/"1"' }],
    [{ 'last-modified': modified }, { 'if-modified-since': modified }],
  ])('with %j asks if the data changed, and a 304 keeps the same object', async ([given, asked]) => {
    const { client, server } = await setup((request, number) =>
      number > 1 ? request.reply(undefined, 304) : request.reply('a', 200, given),
    );
    const first = await client.fetch(getFile);
    expect(await client.fetch(getFile)).toBe(first);
    expect(await client.fetch(getFile)).toBe(first);
    expect(server.requests.slice(1)).toMatchObject([{ headers: asked }, { headers: asked }]);
  });

  test('uses the tag of the latest answer, and none once the server stops sending one', async () => {
    const { client, server } = await setup((request, number) =>
      request.reply(number, 200, number < 3 ? { etag: `"${number}"` } : {}),
    );
    for (let round = 0; round < 4; round++) await client.fetch(getFile);
    expect(server.requests.map(({ headers }) => headers['if-none-match'])).toEqual([
      undefined,
      '"1"',
      '"2"',
      undefined,
    ]);
  });

  test('is not used for data that the app has written over', async () => {
    const { client } = await setup((request) =>
      request.reply('server', request.headers['if-none-match'] ? 304 : 200, { etag: '"1"' }),
    );
    const getName = query('GET name');
    await client.fetch(getName);
    client.setData(getName, undefined, 'local');
    await client.invalidate(getName);
    expect(await client.fetch(getName)).toBe('server');
  });

  test.for([
    ['a date from the second of the response', getFile, { 'last-modified': modified, date: modified }],
    ['a POST', query('POST search'), { etag: '"1"' }],
    ['cache: no-store', query('GET file', { fetchOptions: { cache: 'no-store' } }), { etag: '"1"' }],
  ] as const)('is not used for %s', async ([, endpoint, headers]) => {
    const { client, server } = await setup((request) => request.reply('a', 200, headers));
    await client.fetch(endpoint);
    await client.fetch(endpoint);
    expect(Object.keys(server.requests[1]!.headers).join()).not.toContain('if-');
  });

  test('gets a 304 out of Express', async () => {
    const server = jsonServer
      .create()
      .use(jsonServer.router({ notes: [{ id: 1 }] }))
      .listen(0, '127.0.0.1');
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server, 'listening');
    const statuses: number[] = [];
    const { client } = await setup(undefined, {
      baseUrl: `http://127.0.0.1:${server.address().port}`,
      interceptors: [(request, next) => next(request).then((response) => (statuses.push(response.status), response))],
    });
    const getNotes = query('GET notes');
    expect(await client.fetch(getNotes)).toBe(await client.fetch(getNotes));
    expect(statuses).toEqual([200, 304]);
  });
});
