import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createSession, logger, mutation, type Interceptor, type LoggerOptions } from 'wirechart';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';
import { failureOf } from './exchange.ts';

function echo({ response, bytes, headers }: Received) {
  response.sendDate = false;
  response.writeHead(200, { 'content-type': headers['content-type'] ?? 'application/json' }).end(bytes);
}

async function logged(options: LoggerOptions, handler: (request: Received) => unknown = echo, client: any = {}) {
  const entries: string[] = [];
  const interceptors = [logger({ sink: (text) => entries.push(text), ...options }), ...(client.interceptors ?? [])];
  const context = await setup(handler, { ...client, interceptors });
  const post = async (args: object, endpoint?: object) => {
    entries.length = 0;
    await context.client.mutate(mutation('POST notes', { decoding: 'bytes', ...endpoint }), args).catch(() => {});
    return entries.join('\n').replaceAll(context.server.url, '');
  };
  return { ...context, entries, post };
}

describe('the level', () => {
  const end = '<-- 200 POST /notes (wait 0 ms, first byte 0 ms, transfer 0 ms, 7 bytes)';

  test('basic is a line for the request and one for the response', async () => {
    const { post } = await logged({});
    expect(await post({ body: { a: 1 } })).toBe(`--> POST /notes\n${end}`);
  });

  test('headers adds the headers', async () => {
    const { post } = await logged({ level: 'headers' });
    const log = await post({ body: { a: 1 } });
    expect(log).toContain(`--> POST /notes\n    content-type: application/json\n${end}\n    connection: keep-alive`);
    expect(log).not.toContain('"a"');
  });

  test('body adds pretty JSON in both directions, with every digit of an id', async () => {
    const { post } = await logged({ level: 'body' });
    const log = await post({ body: '{"id":9007199254740993,"tags":[],"at":[1]}' }, { encoding: 'text' });
    const pretty = ['{', '  "id": 9007199254740993,', '  "tags": [],', '  "at": [', '    1', '  ]', '}'];
    expect(log.split(pretty.map((line) => `    ${line}`).join('\n'))).toHaveLength(3);
  });

  test('none logs nothing and leaves the response untouched', async () => {
    const response = Response.json(1);
    const sink = vi.fn();
    const answer = logger({ level: 'none', sink })(new Request('http://127.0.0.1'), async () => response, {} as never);
    expect(await answer).toBe(response);
    expect(sink).not.toHaveBeenCalled();
  });

  test('can change at run time', async () => {
    let level: any = 'none';
    const { post } = await logged({ level: () => level });
    expect(await post({})).toBe('');
    level = 'basic';
    expect(await post({})).toContain('--> POST');
  });

  test('throws at once if it is unknown', () => {
    expect(() => logger({ level: 'all' as never })).toThrow('no level "all"');
  });
});

describe('a logged body', () => {
  test('is cut when it is long, and still reaches the caller whole', async () => {
    const { client, entries } = await logged({ level: 'body', maxBodyLength: 10 });
    const body = ['王'.repeat(100_000)];
    expect(await client.mutate(mutation('POST notes'), { body })).toEqual(body);
    for (const entry of entries) expect(entry).toMatch(/"王{8}\n {4}… cut; 300004 bytes in all$/);
    expect(entries).toHaveLength(2);
  });

  test('is summarised when it is binary', async () => {
    const { post } = await logged({ level: 'body' });
    expect(await post({ body: new Blob(['abc'], { type: 'image/png' }) })).toContain('(3 bytes of image/png)');
    expect(await post({ body: new Uint8Array([200, 201]) })).toContain('(2 bytes of binary data)');
  });

  test('lists the fields and files of multipart', async () => {
    const { post } = await logged({ level: 'body' });
    const body = { note: 'hi', password: 'hunter2', photo: new File(['abc'], 'me.png', { type: 'image/png' }) };
    const log = await post({ body }, { encoding: 'multipart' });
    expect(log).toContain('note: hi\n    password: [redacted]\n    photo: (me.png, 3 bytes of image/png)');
    expect(log).not.toContain('hunter2');
  });

  test('is not read ahead of the caller when it is a stream', async () => {
    const { client, server, entries } = await logged({ level: 'body' }, ({ response }) => response.write('first '));
    const body = new Blob(['up']).stream();
    const stream = await client.mutate(mutation('POST notes', { decoding: 'stream' }), { body });
    expect([server.requests[0]!.text, entries.length]).toEqual(['up', 1]);
    server.requests[0]!.response.end('second');
    expect(await new Response(stream).text()).toBe('first second');
    expect(entries[1]).toContain('first second');
  });

  test('cannot forge a line or steer a terminal', async () => {
    const { post } = await logged({ level: 'body' });
    const log = await post({ body: 'a\n<-- 200 forged\u001b[2J\rb' }, { encoding: 'text' });
    expect(log).toContain('    <-- 200 forged\\x1b[2J\\x0db');
    expect(log).not.toMatch(/^<-- 200 forged/m);
  });
});

test('the log shows the request as sent, after interceptors that come later in the list', async () => {
  const rewrite: Interceptor = (request, next) =>
    next(new Request(`${request.url}?v=2`, { method: 'PUT', headers: { 'x-added': 'yes' }, body: 'rewritten' }));
  const { post, server } = await logged({ level: 'body' }, echo, { interceptors: [rewrite] });
  expect(await post({ body: 'original' })).toMatch(/^--> PUT \/notes\?v=2\n.*\n {4}x-added: yes\n\n {4}rewritten\n/);
  expect(server.requests[0]!.text).toBe('rewritten');
});

test('the log shows an attempt that got no answer', async () => {
  const { post } = await logged({}, (request) => request.drop());
  expect(await post({})).toMatch(/<-- failed POST \/notes \(.*\): the connection failed/);
});

test('the log shows a response that an interceptor threw away unread', async () => {
  const interceptors: Interceptor[] = [(request, next) => next(request).then(() => JSON.parse('{'))];
  const { post, entries } = await logged({}, (request) => request.reply(1), { interceptors });
  await post({});
  await expect.poll(() => entries[1]).toContain('<-- 200');
});

test('a sink that throws does not fail the request', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const { client } = await logged({ sink: () => JSON.parse('{') });
  expect(await client.mutate(mutation('POST notes'), { body: 1 })).toBe(1);
  expect(printed).toHaveBeenCalledTimes(2);
});

test('a logged response that breaks off is still a network failure', async () => {
  const { client, entries } = await logged({}, (request) => request.response.write('{', request.drop));
  expect((await failureOf(client.mutate(mutation('POST notes')))).kind).toBe('network');
  expect(entries[1]).toContain('broken');
});

describe('redaction', () => {
  const text = { encoding: 'text' };

  test.for([
    ['a header', { headers: { Authorization: 'Bearer hunter2', Cookie: 'id=hunter2', 'X-Api-Key': 'hunter2' } }, {}],
    ['a URL', { query: { access_token: 'hunter2', 'user[password]': 'hunter2!' } }, {}],
    ['JSON', { body: { user: { password: 'a hunter2', credentials: { any: ['hunter2'] } } } }, {}],
    ['a URL inside JSON', { body: { next: 'https://host/?page=2&token=hunter2' } }, {}],
    ['JSON inside JSON', { body: { payload: JSON.stringify({ password: 'a hunter2' }) } }, {}],
    ['a form', { body: { client_secret: 'a hunter2' } }, { encoding: 'form' }],
    ['JSON inside a form', { body: { payload: JSON.stringify({ password: 'a hunter2' }) } }, { encoding: 'form' }],
    ['a URL inside a URL', { query: { next: 'https://host/?token=hunter2' } }, {}],
    ['XML', { body: '<a token="x hunter2"><w:Password Type="t">a hunter2</w:Password></a>' }, text],
    ['JSON that is cut', { body: { password: 'hunter2'.repeat(5000) } }, {}],
  ] as const)('hides credentials in %s', async ([, args, endpoint]) => {
    const { post } = await logged({ level: 'body' });
    const log = await post(args, endpoint);
    expect(log).toContain('[redacted]');
    expect(log).not.toContain('hunter2');
  });

  test('hides the cookies and tokens of a response', async () => {
    const { post } = await logged({ level: 'body' }, (request) =>
      request.reply({ refresh_token: 'hunter2', author: 'kept' }, 200, {
        'set-cookie': 'id=hunter2',
        link: '</a?token=hunter2>',
      }),
    );
    const log = await post({});
    expect(log).toContain('"author": "kept"');
    expect(log).not.toContain('hunter2');
  });

  test.for([{ header: 'X-Who' }, { query: 'who' }, { form: 'who' }])(
    'hides a session’s token sent as %j, and its echo',
    async (sendAs) => {
      const session = createSession({ sendAs });
      const { post } = await logged(
        { level: 'body' },
        (request) => request.reply([request.url, request.text, request.headers['x-who']]),
        {
          session,
        },
      );
      await session.signIn({ accessToken: 'hunter2/+=' });
      const log = await post({ body: { a: 1 } }, { encoding: 'form' });
      expect(log).toContain('[redacted]');
      expect(log).not.toContain('hunter2');
    },
  );

  test('hides a refresh token that the request did not carry', async () => {
    const session = createSession({});
    const { post } = await logged({ level: 'body' }, (request) => request.reply('hunter2-refresh is spent'), {
      session,
    });
    await session.signIn({ accessToken: 'access-value', refreshToken: 'hunter2-refresh' });
    expect(await post({})).toContain('"[redacted] is spent"');
  });

  test('takes more names, and can be turned off', async () => {
    const args = { body: { IBAN: 'DE89', password: 'hunter2' } };
    expect(await (await logged({ level: 'body', redact: ['iban'] })).post(args)).not.toMatch(/DE89|hunter2/);
    expect(await (await logged({ level: 'body', redact: false })).post(args)).toContain('hunter2');
  });

  test('leaves any JSON without secrets as JSON.stringify would indent it', async () => {
    const { post } = await logged({ level: 'body', redact: false, maxBodyLength: Infinity });
    await fc.assert(
      fc.asyncProperty(fc.jsonValue({ maxDepth: 3 }), async (value) => {
        const pretty = JSON.stringify([value], null, 2).replace(/^/gm, '    ');
        expect(await post({ body: [value] })).toContain(pretty);
      }),
      { seed: 3, numRuns: 60 },
    );
  });
});
