import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInContext } from 'node:vm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { formOf } from '../http/exchange.ts';
import { readPage } from '../package/markdown.ts';
import { run, typeErrors } from '../package/workspace.ts';
import { begin, serveSockets } from '../streams/support.ts';
import { serve, type Received } from '../support/server.ts';
import { installExample } from './example.ts';
import { startRuntime } from './native/runtime.ts';

const app = await installExample('expo');

test('the example type-checks, Metro bundles it, and Hermes compiles that', async () => {
  expect(await typeErrors(app, app, '.')).toEqual([]);
  const settings = ['EXPO_OFFLINE=1', 'EXPO_NO_TELEMETRY=1'];
  await run(app, 'env', ...settings, process.execPath, 'node_modules/expo/bin/cli', 'export', '--platform', 'android');
  const [bytecode] = globSync('dist/**/*.hbc', { cwd: app });
  expect(readFileSync(join(app, bytecode!)).includes('wirechart/sync')).toBe(true);
});

test("the docs give the example's environment", () => {
  expect(readPage('docs/hosts/react-native.md')).toContain(readPage('examples/expo/environment.ts'));
});

const photo = { uri: 'file:///photos/1.jpg', name: 'photo.jpg', type: 'image/jpeg' };
const pixels = Buffer.from(Array.from({ length: 1000 }, (_, index) => index));

describe.for(['React Native', 'Expo'] as const)('under the polyfills of %s', (flavour) => {
  const { load, context } = startRuntime(app, flavour, new Map([[photo.uri, pixels]]));
  const describeGlobals = () =>
    runInContext(
      '[globalThis, AbortSignal, AbortSignal.prototype].flatMap(Object.getOwnPropertyNames).sort()',
      context,
    );
  // React Native loads each polyfill when it is first read, and may add a global then.
  runInContext('Object.getOwnPropertyNames(globalThis).forEach((name) => globalThis[name])', context);
  const globalsBefore = describeGlobals();
  const wirechart = load('wirechart');

  /** Runs the function in the app's context, so it can use only that context's globals and its argument. */
  async function inApp(handler: Parameters<typeof serve>[0], work: (tools: any) => Promise<unknown>, more = {}) {
    const server = await serve(handler);
    const clients: any[] = [];
    onTestFinished(() => clients.forEach((client) => client.dispose()));
    const items = new Map<string, string>();
    const tools = {
      ...wirechart,
      ...more,
      origin: server.url,
      photo: runInContext(`(${JSON.stringify(photo)})`, context),
      storage: {
        getItem: async (key: string) => items.get(key),
        setItem: async (key: string, text: string) => void items.set(key, text),
        removeItem: async (key: string) => void items.delete(key),
      },
      failureOf: (call: Promise<unknown>) =>
        call.then(
          () => 'no failure',
          ({ kind, message }) => `${kind}: ${message}`,
        ),
      requested: (number: number) => server.request(number),
      open: (options: object) =>
        clients.at(clients.push(wirechart.createClient({ baseUrl: `${server.url}/v1`, ...options })) - 1),
    };
    const result = await runInContext(`(${String(work)})`, context)(tools);
    return { result: JSON.parse(JSON.stringify(result ?? null)), requests: server.requests };
  }
  const echo = ({ reply, url }: Received) => reply({ url, text: 'größe 💶' });

  test('queries and mutations go to the right URLs, and text keeps its letters', async () => {
    const { result, requests } = await inApp(echo, async ({ open, query, mutation }) => {
      const client = open({ query: { key: 'a=b' } });
      await client.fetch(query('GET users/@me'));
      await client.fetch(query('GET files/{name}?v=100%25'), { path: { name: 'a b/c' }, query: { at: '1:2@3' } });
      await client.fetch(query('GET'), { url: '../v2/./rows?page=2#top' });
      return client.mutate(mutation('POST notes'), { body: { text: 'größe 💶' } });
    });
    expect(requests.map(({ url }) => url)).toEqual([
      '/v1/users/@me?key=a%3Db',
      '/v1/files/a%20b%2Fc?v=100%25&key=a%3Db&at=1%3A2%403',
      '/v2/rows?page=2&key=a%3Db',
      '/v1/notes?key=a%3Db',
    ]);
    expect([result.text, requests[3]!.text]).toEqual(['größe 💶', '{"text":"größe 💶"}']);
  });

  test('a socket carries text and bytes, and is reopened with a new token', async () => {
    const sockets = await serveSockets();
    sockets.server.on('connection', (socket, { url }) => {
      if (url!.endsWith('=first')) socket.close(4401);
      else socket.on('message', (text: Buffer) => [socket.send(text.toString()), socket.send(text)]);
    });
    const { result } = await inApp(
      undefined,
      async ({ open, stream, createSession, messagesOf, send, baseUrl }) => {
        const session = createSession({ refresh: async () => ({ accessToken: 'second' }) });
        const client = open({ baseUrl, session });
        await session.signIn({ accessToken: 'first', refreshToken: 'r', userId: 'a' });
        const room = stream('WS rooms/{id}', { expiredCodes: [4401] });
        const args = { path: { id: 'a b' } };
        const isReady = ({ status, attempt }: any) => status === 'streaming' && attempt === 2;
        await new Promise((resolve) => client.watch(room, args, (state: any) => isReady(state) && resolve(null)));
        const messages = messagesOf(client, room, args);
        const heard = Promise.all([messages.next(), messages.next()]);
        await send(client, room, args, 'größe 💶');
        return (await heard).map(({ value }) => value);
      },
      { baseUrl: sockets.url },
    );
    expect(result).toEqual(['größe 💶', 'größe 💶']);
    expect(sockets.peers.map(({ url }) => url)).toEqual(
      ['first', 'second'].map((token) => `/rooms/a%20b?access_token=${token}`),
    );
  });

  test('an event stream is read by Expo’s fetch, and refused with the reason by React Native’s own', async () => {
    const { result } = await inApp(
      (request) => begin(request).end('data: "größe 💶"\n\n'),
      ({ open, stream, messagesOf }) =>
        messagesOf(open(), stream('POST events'))
          .next()
          .then(
            ({ value }: any) => value,
            ({ message }: Error) => message,
          ),
    );
    expect(result).toMatch(flavour === 'Expo' ? 'größe 💶' : /^POST events: this platform's `fetch` cannot stream/);
  });

  test('a URL that only looks like the base URL is refused', async () => {
    const { result, requests } = await inApp(echo, ({ open, query, failureOf, origin }) =>
      Promise.all(
        [`${origin}@127.0.0.1/`, `${origin}\\@127.0.0.1/`, 'file:///photos/1.jpg'].map((url) =>
          failureOf(open().fetch(query('GET'), { url })),
        ),
      ),
    );
    expect([result, requests]).toEqual([Array(3).fill(expect.stringMatching(/^request: GET: the URL must be/)), []]);
  });

  test('an abort closes the connection, with and without interceptors', async () => {
    const { result, requests } = await inApp(undefined, async ({ open, query, failureOf, requested }) => {
      const copy = (request: Request, next: any) =>
        next(new Request(request, { signal: new AbortController().signal }));
      const failures = [];
      for (const interceptors of [[], [copy]]) {
        const controller = new AbortController();
        const failure = failureOf(open({ interceptors }).fetch(query('GET slow'), {}, { signal: controller.signal }));
        await requested(failures.length + 1);
        controller.abort();
        failures.push(await failure);
      }
      return failures;
    });
    expect(result).toEqual(Array(2).fill(expect.stringMatching(/^cancelled/)));
    await expect.poll(() => requests.map(({ aborted }) => aborted)).toEqual([true, true]);
  });

  test('a session refreshes by OAuth and replays, but not a write that was redirected', async () => {
    function server({ url, headers, reply }: Received) {
      if (url === '/token') return reply({ access_token: 'second-token' });
      if (url === '/v1/pay') return reply({}, 303, { location: '/v1/receipt' });
      return reply({}, headers.authorization === 'Bearer second-token' && url !== '/v1/receipt' ? 200 : 401);
    }
    const { result, requests } = await inApp(
      server,
      async ({ open, createSession, oauthRefresh, mutation, origin, storage, failureOf }) => {
        const session = createSession({
          storage,
          refresh: oauthRefresh({ tokenUrl: `${origin}/token`, clientId: 'app' }),
        });
        const client = open({ session });
        await session.signIn({ accessToken: 'first-token', refreshToken: 'a+b=' });
        await client.mutate(mutation('POST notes'), { query: { name: "it's" }, body: {} });
        return failureOf(client.mutate(mutation('POST pay'), { body: {} }));
      },
    );
    expect(requests.map(({ url }) => url.replace(/\?.*/, ''))).toEqual([
      '/v1/notes',
      '/token',
      '/v1/notes',
      '/v1/pay',
      '/v1/receipt',
    ]);
    expect(Object.fromEntries(await formOf(requests[1]!))).toEqual({
      grant_type: 'refresh_token',
      refresh_token: 'a+b=',
      client_id: 'app',
    });
    expect(result).toContain('401');
  });

  test('the logger shows bodies and hides secrets, and an interceptor can copy any request and read its answer', async () => {
    const { result, requests } = await inApp(echo, async ({ open, logger, mutation, photo: file, trackProgress }) => {
      const lines: string[] = [];
      const seen: string[] = [];
      async function copy(request: Request, next: any) {
        const response = await next(new Request(request));
        seen.push((await response.clone().json()).text);
        return response;
      }
      const interceptors = [copy, logger({ level: 'body', sink: (line: string) => lines.push(line) })];
      const client = open({ interceptors, query: { api_key: 'c2VjcmV0LWtleQ==' } });
      await client.mutate(mutation('POST json'), { body: { password: 'hidden-word', name: 'shown-word' } });
      await client.mutate(mutation('POST bytes', { progress: trackProgress() }), { body: new Uint8Array([0, 255]) });
      await client.mutate(mutation('POST form', { encoding: 'multipart' }), { body: { password: 'hidden-word' } });
      await client.mutate(mutation('POST file', { encoding: 'multipart' }), { body: { file } });
      while (lines.filter((line) => line.includes('größe')).length < 4) {
        await new Promise((resolve) => setTimeout(resolve));
      }
      return { log: lines.join('\n'), seen };
    });
    expect([result.seen, [...requests[1]!.bytes]]).toEqual([Array(4).fill('größe 💶'), [0, 255]]);
    expect((await formOf(requests[2]!)).get('password')).toBe('hidden-word');
    expect((await formOf(requests[3]!)).get('file')).toMatchObject({ size: pixels.length });
    expect(result.log).toContain('shown-word');
    expect(result.log).not.toMatch(/hidden-word|c2VjcmV0/);
  });

  test('a file from a uri is uploaded: in a form, in a FormData and alone, with progress', async () => {
    const { result, requests } = await inApp(echo, async ({ open, mutation, photo: file, trackProgress }) => {
      const client = open();
      const uploaded = new Set();
      client.store.subscribe(() =>
        JSON.stringify(
          client.store.getState(),
          (_, value) => (value?.direction === 'upload' && uploaded.add(value.loaded), value),
        ),
      );
      const form = new FormData();
      form.append('file', file);
      await client.mutate(mutation('POST a', { encoding: 'multipart' }), {
        body: { file, title: 'größe', tags: { a: 1 } },
      });
      await client.mutate(mutation('POST b'), { body: form });
      await client.mutate(mutation('PUT c', { progress: trackProgress({ every: 0 }) }), { body: file });
      return [...uploaded];
    });
    const [first, second] = await Promise.all(requests.slice(0, 2).map(formOf));
    expect([first!.get('title'), first!.get('tags')]).toEqual(['größe', '{"a":1}']);
    for (const file of [first!.get('file'), second!.get('file')] as File[]) {
      expect([file.name, file.type, Buffer.from(await file.arrayBuffer())]).toEqual([photo.name, photo.type, pixels]);
    }
    expect([requests[2]!.bytes, requests[2]!.headers['content-type'], result.at(-1)]).toEqual([
      pixels,
      photo.type,
      1000,
    ]);
  });

  test('an answer can be a blob or bytes, and long integers stay whole', async () => {
    const digits = ({ response }: Received) =>
      response.writeHead(200, { 'content-type': 'text/x-id' }).end('9007199254740993');
    const { result } = await inApp(digits, async ({ open, query, losslessJson }) => {
      const client = open({ converters: [losslessJson] });
      const blob = await client.fetch(query('GET a', { decoding: 'blob' }));
      const bytes = await client.fetch(query('GET b', { decoding: 'bytes' }));
      return [
        blob instanceof Blob,
        blob.type,
        await new Response(blob).text(),
        bytes.length,
        await client.fetch(query('GET c')),
      ];
    });
    expect(result).toEqual([true, 'text/x-id', '9007199254740993', 16, '9007199254740993']);
  });

  test('the persisted cache and durable writes outlive the app, files included', async () => {
    const server = (request: Received, number: number) => number !== 3 && echo(request);
    const { result, requests } = await inApp(server, async (tools) => {
      const { open, query, mutation, persistCache, durableWrites, storage, photo: file, requested } = tools;
      const getNote = query('GET notes/{id}', {
        staleTime: Infinity,
        transform: () => ({ at: new Date(5), bytes: new Uint8Array([7]) }),
      });
      const attach = mutation('POST files', { encoding: 'multipart', durable: true });
      const start = () =>
        open({ plugins: [persistCache({ storage, maxSize: 600 }), durableWrites({ storage, mutations: [attach] })] });
      const before = start();
      for (const id of [1, 2]) await before.fetch(getNote, { path: { id } });
      before.mutate(attach, { body: { file } }).catch(() => {});
      await requested(3);
      before.dispose();
      await new Promise((resolve) => setTimeout(resolve));
      const after = start();
      await requested(4);
      const { at, bytes } = await after.fetch(getNote, { path: { id: 2 } });
      return [at.getTime(), bytes[0], after.getState(getNote, { path: { id: 1 } }).status];
    });
    expect([result, requests.length]).toEqual([[5, 7, 'idle'], 4]);
    expect(requests[3]!.headers['idempotency-key']).toBe(requests[2]!.headers['idempotency-key']);
    expect((await formOf(requests[3]!)).get('file')).toMatchObject({ size: pixels.length });
  });

  test('what the platform cannot do fails with a message that says so', async () => {
    const inGbk = ({ response }: Received) =>
      response.writeHead(200, { 'content-type': 'text/plain; charset=gbk' }).end('a');
    const { result } = await inApp(
      inGbk,
      async ({ open, query, mutation, durableWrites, storage, photo: file, failureOf }) => {
        const durable = mutation('POST blob', { durable: true });
        const client = open({ plugins: [durableWrites({ storage, mutations: [durable] })] });
        const calls = [
          client.mutate(mutation('POST json'), { body: { file } }),
          client.mutate(mutation('POST mixed', { encoding: 'multipart' }), { body: { file, blob: new Blob(['a']) } }),
          client.mutate(durable, { body: new Blob(['a']) }),
          client.fetch(query('GET text', { decoding: 'text' })),
          client
            .mutate(mutation('GET stream', { decoding: 'stream' }))
            .then((stream: ReadableStream) => stream.getReader().read()),
        ];
        return Promise.all(calls.map(failureOf));
      },
    );
    const reasons = [
      /POST json: JSON cannot carry the file/,
      /POST mixed: React Native cannot send the Blob/,
      /POST blob: .*Pass the file as \{ uri/,
      /GET text: .*cannot decode GBK/,
      flavour === 'Expo' ? /no failure/ : /GET stream: .*cannot stream/,
    ];
    expect(result).toEqual(reasons.map((reason) => expect.stringMatching(reason)));
  });

  test('no global has been added or patched', () => {
    // React Native sets `event` itself, whenever it dispatches one.
    expect([...describeGlobals()].filter((name) => name !== 'event')).toEqual([...globalsBefore]);
  });
});
