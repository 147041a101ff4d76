import { expect, test } from 'vitest';
import { formOf } from '../http/exchange.ts';
import { serve } from '../support/server.ts';
import { open } from './site.ts';

declare const wirechart: any;

test('a relative base URL is resolved against the page', async () => {
  const { page, calls } = await open();
  await page.evaluate(async () => {
    for (const baseUrl of ['/api', 'api']) {
      await wirechart.createClient({ baseUrl }).fetch(wirechart.query('GET users'));
    }
  });
  expect(calls().map(({ url }) => url)).toEqual(['/api/users', '/app/api/users']);
});

test.for([false, true])(
  'upload progress is in the state over HTTP/1.1 (behind interceptors: %s)',
  async (intercepted) => {
    const { page, calls } = await open((request) => request.reply({ id: 7 }, 201));
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Network.enable');
    const slowLine = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: 1_000_000 };
    await devtools.send('Network.emulateNetworkConditions', slowLine);

    const { data, uploads } = await page.evaluate(async (isIntercepted) => {
      const { createClient, logger, mutation, trackProgress } = wirechart;
      const copy = (request: Request, next: any) => next(new Request(request));
      const interceptors = isIntercepted ? [copy, logger({ level: 'body', sink() {} })] : [];
      const client = createClient({ baseUrl: '/api', headers: { 'x-app': 'demo' }, interceptors });
      const seen = new Map();
      client.store.subscribe(() =>
        JSON.stringify(
          client.store.getState(),
          (_, value) => (value?.direction === 'upload' && seen.set(value.loaded, value), value),
        ),
      );
      const upload = mutation('POST files', { encoding: 'multipart', progress: trackProgress() });
      const file = new File([new Uint8Array(2_000_000)], 'scan.bin');
      return { data: await client.mutate(upload, { body: { file } }), uploads: [...seen.values()] };
    }, intercepted);

    const [received] = calls();
    const total = received!.bytes.length;
    expect(data).toEqual({ id: 7 });
    expect(received!.headers['x-app']).toBe('demo');
    expect((await formOf(received!)).get('file')).toMatchObject({ name: 'scan.bin', size: 2_000_000 });
    expect(uploads.filter(({ loaded }) => loaded > 0 && loaded < total).length).toBeGreaterThan(0);
    expect(uploads.every((progress) => progress.total === total)).toBe(true);
  },
);

test('an upload with progress ends in the same ways as any other request', async () => {
  const { page } = await open((request) => {
    if (request.url.endsWith('refused')) request.reply({ reason: 'too big' }, 413);
    else if (request.url.endsWith('empty')) request.reply(undefined, 204);
    else if (request.url.endsWith('long')) request.response.write('x'.repeat(5000));
    else request.drop();
  });
  const outcomes = await page.evaluate(() => {
    const { createClient, mutation, trackProgress } = wirechart;
    const client = createClient({ baseUrl: '/api', defaults: { progress: trackProgress(), maxResponseSize: 100 } });
    const send = (path: string) => client.mutate(mutation(`POST ${path}`), { body: new Blob(['x']) });
    return Promise.all(
      ['refused', 'empty', 'long', 'cut'].map((path) => send(path).catch((error: any) => error.toJSON())),
    );
  });
  expect(outcomes).toMatchObject([
    { kind: 'http', status: 413, body: { reason: 'too big' } },
    undefined,
    { kind: 'parse', message: expect.stringContaining('over 100 bytes') },
    { kind: 'network' },
  ]);
});

test('cancelling an upload closes its connection', async () => {
  const { page, calls } = await open(() => {});
  const upload = await page.evaluateHandle(() => {
    const { createClient, mutation, trackProgress } = wirechart;
    const controller = new AbortController();
    const endpoint = mutation('POST files', { progress: trackProgress() });
    const sent = createClient({ baseUrl: '/api' }).mutate(endpoint, { body: 1 }, { signal: controller.signal });
    return { controller, kind: sent.catch((error: any) => error.kind) };
  });
  await expect.poll(calls).toHaveLength(1);
  expect(await upload.evaluate(({ controller, kind }) => (controller.abort(), kind))).toBe('cancelled');
  await expect.poll(() => calls()[0]!.aborted).toBe(true);
});

test('download progress is in the state', async () => {
  const { page } = await open(({ response }) =>
    response.writeHead(200, { 'content-length': 4000, 'content-type': 'application/zip' }).write('x'.repeat(3000)),
  );
  const progress = await page.evaluate(() => {
    const getFile = wirechart.query('GET file', { decoding: 'blob', progress: wirechart.trackProgress({ every: 0 }) });
    return new Promise((resolve) => {
      const client = wirechart.createClient({ baseUrl: '/api' });
      client.watch(getFile, undefined, (state: any) => state.progress?.loaded === 3000 && resolve(state.progress));
    });
  });
  expect(progress).toEqual({ direction: 'download', loaded: 3000, total: 4000 });
});

test('another origin is revalidated by the browser with no preflight, and the data stays the same object', async () => {
  const headers = {
    etag: '"1"',
    'cache-control': 'no-cache',
    'access-control-allow-origin': '*',
    'access-control-expose-headers': 'etag',
  };
  const api = await serve((request) =>
    request.reply([{ id: 1 }], request.headers['if-none-match'] ? 304 : 200, headers),
  );
  const { page } = await open();
  const areSame = await page.evaluate(async (baseUrl) => {
    const client = wirechart.createClient({ baseUrl });
    const isKept = async (endpoint: unknown) => (await client.fetch(endpoint)) === (await client.fetch(endpoint));
    return [
      await isKept(wirechart.query('GET notes')),
      await isKept(wirechart.query('GET file', { decoding: 'blob' })),
    ];
  }, api.url);
  expect(api.requests.map(({ method, response }) => `${method} ${response.statusCode}`)).toEqual([
    'GET 200',
    'GET 304',
    'GET 200',
    'GET 304',
  ]);
  expect(areSame).toEqual([true, true]);
});

test('on a redirect to another origin the browser drops Authorization and forwards a custom header', async () => {
  const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'x-app, authorization' };
  const other = await serve((request) => request.reply({}, 200, cors));
  const { page } = await open((request) => request.reply({}, 302, { location: other.url }));
  await page.evaluate(() => {
    const client = wirechart.createClient({
      baseUrl: '/api',
      headers: { authorization: 'Bearer abc', 'x-app': 'demo' },
    });
    return client.fetch(wirechart.query('GET file'));
  });
  const { headers } = other.requests.at(-1)!;
  expect([headers.authorization, headers['x-app']]).toEqual([undefined, 'demo']);
});

test('timings include DNS, connect and TLS', async () => {
  const { page } = await open();
  const timings = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const client = wirechart.createClient({ baseUrl: '/api', interceptors: [wirechart.timing(resolve)] });
        client.fetch(wirechart.query('GET users'));
      }),
  );
  expect(timings).toMatchObject({ dns: expect.any(Number), connect: expect.any(Number), tls: 0, bytesReceived: 2 });
});
