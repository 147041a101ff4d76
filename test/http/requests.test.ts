import * as fc from 'fast-check';
import { Agent } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { setup } from '../support/client.ts';
import { failureOf, formOf, wire } from './exchange.ts';

test.for(['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'])('sends %s', async (verb) => {
  const { send } = await wire();
  expect((await send(`${verb} things`)).method).toBe(verb);
});

describe('a body', () => {
  test.for([[{ a: [1, null] }], [null], [0], [false], [''], ['小王子']])(
    '%j goes out as JSON by default',
    async ([body]) => {
      const { send } = await wire();
      const { text, headers } = await send('DELETE things', { body });
      expect([text, headers['content-type']]).toEqual([JSON.stringify(body), 'application/json']);
    },
  );

  test('that is missing leaves a POST empty, with no content type', async () => {
    const { send } = await wire();
    const { text, headers } = await send('POST things', {}, { encoding: 'json' });
    expect([text, headers['content-type']]).toEqual(['', undefined]);
  });

  test('is wrapped in its root key', async () => {
    const { send } = await wire();
    expect((await send('POST foo', { body: 'hello world' }, { rootKey: 'bar' })).text).toBe('{"bar":"hello world"}');
  });

  test('goes out as a form', async () => {
    const { send } = await wire();
    const body = { content: 'Good Luck', k: ['a', null, 'b'] };
    const { text, headers } = await send('POST notes', { body }, { encoding: 'form' });
    expect(text).toBe('content=Good+Luck&k=a&k=b');
    expect(headers['content-type']).toBe('application/x-www-form-urlencoded');
  });

  test('goes out as multipart, in order, with file names and types and without nulls', async () => {
    const { send } = await wire();
    const body = {
      title: 'Good Luck',
      cover: new File([new Uint8Array([0, 255])], '封面.png', { type: 'image/png' }),
      nothing: null,
      pages: [new File(['one'], '1.txt', { type: 'text/plain' }), null, new Blob(['two'])],
      details: { draft: true },
      count: 2,
    };
    const received = await send('POST books', { body }, { encoding: 'multipart' });
    const parts = Array.from(await formOf(received), async ([name, part]) =>
      typeof part === 'string' ? [name, part] : [name, part.name, part.type, [...(await part.bytes())]],
    );
    expect(await Promise.all(parts)).toEqual([
      ['title', 'Good Luck'],
      ['cover', '封面.png', 'image/png', [0, 255]],
      ['pages', '1.txt', 'text/plain', [111, 110, 101]],
      ['pages', 'blob', 'application/octet-stream', [116, 119, 111]],
      ['details', '{"draft":true}'],
      ['count', '2'],
    ]);
    expect(received.text).toContain('name="details"\r\nContent-Type: application/json\r\n');
  });

  test('lets no field name or file name add a header to its part', async () => {
    const { send } = await wire();
    const body = { 'a"\r\nX: 1': new File(['x'], 'b"\r\nY: 2') };
    const { text } = await send('POST books', { body }, { encoding: 'multipart' });
    expect(text).toContain('name="a%22%0D%0AX: 1"; filename="b%22%0D%0AY: 2"\r\n');
  });

  test('goes out as text', async () => {
    const { send } = await wire();
    const { text, headers } = await send('POST notes', { body: 'héllo' }, { encoding: 'text' });
    expect([text, headers['content-type']]).toEqual(['héllo', 'text/plain;charset=UTF-8']);
  });

  test.for([
    ['bytes', () => new Uint8Array([9, 0, 255]).subarray(1)],
    ['a buffer', () => new Uint8Array([0, 255]).buffer],
    ['a blob', () => new Blob([new Uint8Array([0, 255])])],
    ['a stream', () => new Blob([new Uint8Array([0, 255])]).stream()],
  ] as const)('that is %s goes out raw, declared so or not', async ([, make]) => {
    const { send } = await wire();
    expect([...(await send('PUT file', { body: make() }, { encoding: 'raw' })).bytes]).toEqual([0, 255]);
    expect([...(await send('PUT file', { body: make() })).bytes]).toEqual([0, 255]);
  });

  test('that is FormData or URLSearchParams goes out as that form', async () => {
    const { send } = await wire();
    const form = new FormData();
    form.append('k', 'a');
    form.append('k', 'b');
    expect((await formOf(await send('POST notes', { body: form }))).getAll('k')).toEqual(['a', 'b']);
    expect((await send('POST notes', { body: new URLSearchParams('k=a b&k=c') })).text).toBe('k=a+b&k=c');
  });

  test('takes the content type of a header, except for the boundary of multipart', async () => {
    const { send } = await wire({ headers: { 'Content-Type': 'application/merge-patch+json' } });
    expect((await send('PATCH a', { body: {} })).headers['content-type']).toBe('application/merge-patch+json');
    expect((await formOf(await send('POST a', { body: { k: 1 } }, { encoding: 'multipart' }))).get('k')).toBe('1');
  });

  test.for([
    ['a file inside JSON', { body: { photo: new Blob(['x']) } }, {}, '"photo"'],
    ['a bigint inside JSON', { body: { id: 1n } }, {}, 'BigInt'],
    ['a file inside a form', { body: { photo: new Blob(['x']) } }, { encoding: 'form' }, '"photo"'],
    ['text as a form', { body: 'a=1' }, { encoding: 'form' }, 'Pass an object'],
    ['an object as raw bytes', { body: {} }, { encoding: 'raw' }, 'the body'],
    ['an unknown encoding', { body: {} }, { encoding: 'yaml' }, '"yaml"'],
    ['an unknown decoding', {}, { decoding: 'yaml' }, '"yaml"'],
  ] as const)('is refused for %s', async ([, args, endpoint, reason]) => {
    const { refusal } = await wire();
    expect(await refusal('POST things', args, endpoint)).toContain(reason);
  });

  test('given to a GET at the call is refused', async () => {
    const { refusal } = await wire();
    expect(await refusal('GET things', { body: {} })).toContain('GET has no body');
  });

  test.for(['json', 'multipart'])('in %s is the same bytes when it is sent again', async (encoding) => {
    const { client, server, clock } = await setup((request, number) => request.reply({}, number === 1 ? 503 : 200));
    const save = mutation('PUT notes', { encoding, idempotent: true });
    const saved = client.mutate(save, { body: { text: 'a', file: encoding === 'json' ? null : new Blob(['b']) } });
    await expect.poll(() => clock.advance(1000).then(() => server.requests.length)).toBe(2);
    await saved;
    const [first, second] = server.requests;
    expect(second!.text).toBe(first!.text);
    expect(second!.headers['content-type']).toBe(first!.headers['content-type']);
  });
});

describe('a header', () => {
  test('of the call wins over the endpoint’s, which wins over the client’s, in any letter case', async () => {
    const { send } = await wire({ headers: { 'X-A': 'client', 'X-B': 'client', 'X-C': 'client', 'X-D': 'client' } });
    const { headers } = await send(
      'GET things',
      { headers: { 'X-a': 'call', 'x-B': undefined, 'x-d': null, 'x-e': ['one', 'two'], 'x-f': 5 } },
      { headers: { 'x-a': 'endpoint', 'x-b': 'endpoint' } },
    );
    expect(headers).toMatchObject({ 'x-a': 'call', 'x-b': 'endpoint', 'x-c': 'client', 'x-e': 'one, two', 'x-f': '5' });
    expect(headers).not.toHaveProperty('x-d');
  });

  test('is computed anew for each request', async () => {
    let count = 0;
    const { send } = await wire({ headers: async () => ({ 'x-count': ++count }) });
    const endpoint = { headers: () => ({ 'x-double': count * 2 }) };
    await send('GET things', {}, endpoint);
    expect((await send('GET things', {}, endpoint)).headers).toMatchObject({ 'x-count': '2', 'x-double': '4' });
  });

  test.for(['hunter2\r\nX-Admin: 1', 'hunter2\n', '\rhunter2', 'hunter2\0', 'hunter2王'])(
    'with the value %j is refused, and the value is not in the message',
    async (value) => {
      const { refusal } = await wire();
      const message = await refusal('GET things', { headers: { 'x-note': value } });
      expect(message).toContain('header "x-note"');
      expect(message).not.toContain('hunter2');
    },
  );

  test('with any value either arrives as given or is refused', async () => {
    const { client, server } = await wire();
    await fc.assert(
      fc.asyncProperty(fc.oneof(fc.string(), fc.string({ unit: 'binary-ascii' })), async (value) => {
        await client.mutate(mutation('POST things'), { headers: { 'x-note': value } }).then(
          () => expect(server.requests.at(-1).headers['x-note']).toBe(value.trim()),
          (error: any) => expect(error.kind).toBe('request'),
        );
      }),
      { seed: 3 },
    );
  });

  test('asks for JSON unless the endpoint expects something else', async () => {
    const { send } = await wire();
    expect((await send('GET things')).headers.accept).toBe('application/json');
    expect((await send('GET things', {}, { decoding: 'blob' })).headers.accept).toBe('*/*');
  });
});

test('fetch options reach fetch, with or without interceptors', async () => {
  const seen: object[] = [];
  const fetchOptions = { credentials: 'include', cache: 'no-store', next: { revalidate: 5 } };
  for (const interceptors of [[], [(request: Request, next: any) => next(new Request(request))]]) {
    const { send } = await wire({
      interceptors,
      fetch(request, init) {
        seen.push({ credentials: request.credentials, cache: request.cache, ...init });
        return fetch(request, init);
      },
    });
    await send('GET things', {}, { fetchOptions });
  }
  expect(seen).toEqual([fetchOptions, fetchOptions]);
});

test('a custom fetch brings its own connection settings', async () => {
  const dispatcher = new Agent();
  onTestFinished(() => dispatcher.destroy());
  const origins: string[] = [];
  dispatcher.on('connect', (origin) => origins.push(origin.origin));
  const { send, server } = await wire({ fetch: (input, init) => fetch(input, { ...init, dispatcher } as RequestInit) });
  await send('POST things', { body: 1 });
  expect(origins).toEqual([server.url]);
});

test('a custom fetch keeps cookies, also those set by a redirect', async () => {
  let cookie = '';
  const { client, server } = await setup(
    (request, number) => request.reply({}, number === 1 ? 303 : 200, { 'set-cookie': 'id=1', location: '/home' }),
    {
      async fetch(request, init) {
        if (cookie) request.headers.set('cookie', cookie);
        const response = await fetch(request, init);
        cookie = response.headers.getSetCookie()[0] ?? cookie;
        return response;
      },
    },
  );
  await client.mutate(mutation('POST login'));
  expect(server.requests[1]).toMatchObject({ url: '/home', headers: { cookie: 'id=1' } });
});

test('a call can have a timeout of its own', async () => {
  const { client, server, clock } = await setup();
  const failure = failureOf(client.fetch(query('GET slow', { retry: false }), undefined, { timeout: 50 }));
  const request = await server.request(1);
  await clock.advance(50);
  expect((await failure).kind).toBe('timeout');
  await expect.poll(() => request.aborted).toBe(true);
});
