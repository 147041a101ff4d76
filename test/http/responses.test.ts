import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mutation, query } from 'wirechart';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { failureOf, receive } from './exchange.ts';

describe('a response with no body', () => {
  test.for([204, 205, 200])('and status %i is a success with no data', async (status) => {
    expect(await receive({ status })).toBeUndefined();
  });

  test('to HEAD is a success with no data, however long the resource', async () => {
    const { client } = await setup(({ response }) => response.writeHead(200, { 'content-length': 2 ** 40 }).end());
    expect(await client.fetch(query('HEAD file'))).toBeUndefined();
  });

  test('fails a schema that demands one', async () => {
    expect((await failureOf(receive({ status: 204 }, { response: z.object({}) }))).kind).toBe('validation');
  });

  test('is an empty file where a file was asked for, unless its status says there is none', async () => {
    expect(await receive({}, { decoding: 'text' })).toBe('');
    expect((await receive({}, { decoding: 'blob' })).size).toBe(0);
    expect(await receive({ status: 204 }, { decoding: 'blob' })).toBeUndefined();
  });
});

describe('JSON', () => {
  test.for(['application/problem+json', 'text/plain', 'text/html', null])(
    'with the type %s is parsed',
    async (type) => {
      expect(await receive({ body: '{"a":1}', type })).toEqual({ a: 1 });
    },
  );

  test('that is an HTML page fails with the content type and the start of the body', async () => {
    const error = await failureOf(
      receive({ body: `<!doctype html><title>Sign in</title>${'x'.repeat(9999)}`, type: 'text/html' }),
    );
    expect(error).toMatchObject({ kind: 'parse', status: 200, retryable: false });
    expect(error.message).toMatch(/^GET thing: .*text\/html.*<!doctype html><title>Sign in/);
    expect(error.message.length).toBeLessThan(300);
  });

  test('that is broken far from its start fails with the parser’s reason', async () => {
    const error = await failureOf(receive({ body: `[${'1,'.repeat(200)}NaN]` }));
    expect(error.message).toContain("Unexpected token 'N'.");
  });

  test('with a __proto__ key is only data', async () => {
    const data = await receive({ body: '{"__proto__":{"admin":true}}' });
    expect([data.admin, Object.keys(data)]).toEqual([undefined, ['__proto__']]);
  });
});

describe('text encodings', () => {
  const data = { name: '小王子 é 😀' };
  const json = JSON.stringify(data);
  const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (letter) => letter.codePointAt(0)!).buffer);
  const encoders = {
    'utf-8': (text: string) => Buffer.from(text),
    'utf-16le': (text: string) => Buffer.from(text, 'utf16le'),
    'utf-16be': (text: string) => Buffer.from(text, 'utf16le').swap16(),
    'utf-32le': utf32,
    'utf-32be': (text: string) => utf32(text).swap32(),
  };

  describe.for(Object.entries(encoders))('%s', ([charset, encode]) => {
    test('is known by its byte-order mark, whatever the header says', async () => {
      const body = encode(`\ufeff${json}`);
      expect(await receive({ body })).toEqual(data);
      expect(await receive({ body, type: 'application/json; charset=iso-8859-1' })).toEqual(data);
    });

    test('is known by its charset, with or without a byte order', async () => {
      for (const label of [`"${charset.toUpperCase()}"`, charset.replace(/[lb]e$/, '')]) {
        expect(await receive({ body: encode(json), type: `application/json;Charset=${label}` })).toEqual(data);
      }
    });
  });

  test.for([
    ['GBK', 'd0a1cdf5d7d3', '小王子'],
    ['ISO-8859-1', '636166e9', 'café'],
    ['windows-1252', '809394', '€“”'],
    ['Shift_JIS', '955c', '表'],
    ['cp932', '955c', '表'],
    ['MS936', 'd0a1', '小'],
  ])('a declared %s is decoded', async ([charset, hex, text]) => {
    expect(await receive({ body: Buffer.from(`22${hex}22`, 'hex'), type: `text/plain; charset=${charset}` })).toBe(
      text,
    );
  });

  test.for([
    ['Latin-1', Buffer.from('"café"', 'latin1')],
    ['UTF-16', encoders['utf-16le'](json)],
    ['UTF-16 of plain ASCII', encoders['utf-16be']('{"a":1}')],
  ] as const)('undeclared %s is an error that names the cause', async ([, body]) => {
    for (const decoding of ['json', 'text']) {
      const error = await failureOf(receive({ body }, { decoding }));
      expect(error.kind).toBe('parse');
      expect(error.message).toMatch(/not valid UTF-8.*charset/);
    }
  });

  test('an unknown charset is an error that names it', async () => {
    expect((await failureOf(receive({ body: '"é"', type: 'text/plain; charset=klingon' }))).message).toContain(
      'KLINGON',
    );
  });

  test('the charset is found among any other parameters', async () => {
    const parameter = fc.constantFrom('; v=1', ';q="a;b"', '; x-charset=gbk', '; note="charset=gbk"', ';');
    const parameters = fc.array(parameter, { maxLength: 3 }).map((all) => all.join(''));
    const charset = fc.constantFrom('; charset=latin1', ';CHARSET="Latin1"', ';\tcharset=iso-8859-1 ');
    await fc.assert(
      fc.asyncProperty(parameters, charset, parameters, async (...parts: string[]) => {
        expect(await receive({ body: Buffer.from('"é"', 'latin1'), type: `text/plain${parts.join('')}` })).toBe('é');
      }),
      { seed: 3, numRuns: 40 },
    );
  });
});

describe('the built-in decodings', () => {
  const body = Buffer.from([0, 255, 7]);

  test('give text, bytes and a blob with its type', async () => {
    expect(await receive({ body: '{"a":1}' }, { decoding: 'text' })).toBe('{"a":1}');
    expect(await receive({ body }, { decoding: 'bytes' })).toEqual(new Uint8Array(body));
    const blob = await receive({ body, type: 'image/png' }, { decoding: 'blob' });
    expect([blob.type, await blob.bytes()]).toEqual(['image/png', new Uint8Array(body)]);
  });

  test('give a form by its content type or by name', async () => {
    const form = 'a=1+2&k=x&k=y';
    expect(await receive({ body: form, type: 'application/x-www-form-urlencoded' })).toEqual({
      a: '1 2',
      k: ['x', 'y'],
    });
    expect(await receive({ body: form, type: 'text/plain' }, { decoding: 'form' })).toEqual({
      a: '1 2',
      k: ['x', 'y'],
    });
  });

  test('give a stream before the body has ended, free of the size limit and the timeout', async () => {
    const { client, server, clock } = await setup(({ response }) => response.write('first '));
    const stream = await client.mutate(mutation('GET export', { decoding: 'stream', maxResponseSize: 1 }));
    await clock.advance(60_000);
    server.requests[0]!.response.end('second');
    expect(await new Response(stream).text()).toBe('first second');
  });

  test('close the connection when a stream is cancelled', async () => {
    const { client, server } = await setup(({ response }) => response.write('first'));
    await (await client.mutate(mutation('GET export', { decoding: 'stream' }))).cancel();
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });

  test.for(['blob', 'bytes', 'text', 'stream'])(
    'give the parsed body of a JSON 400 on a %s download',
    async (decoding) => {
      const { client } = await setup((request) => request.reply({ reason: 'no such file' }, 400));
      const error = await failureOf(client.mutate(mutation('GET file', { decoding })));
      expect(error).toMatchObject({ kind: 'http', status: 400, body: { reason: 'no such file' } });
    },
  );
});

test('a body that stalls after the headers is a timeout, and the connection is closed', async () => {
  const { client, server, clock } = await setup();
  const failure = failureOf(client.fetch(query('GET slow', { retry: false })));
  const request = await server.request(1);
  await new Promise((resolve) => request.response.write('{"a":', resolve));
  await clock.advance(30_000);
  expect((await failure).kind).toBe('timeout');
  await expect.poll(() => request.aborted).toBe(true);
});

describe('the size limit', () => {
  test('is 64 MiB, and refuses a longer Content-Length without waiting for the body', async () => {
    const { client, server } = await setup(({ response }) =>
      response.writeHead(200, { 'content-length': 2 ** 26 + 1 }).write('['),
    );
    const error = await failureOf(client.fetch(query('GET huge')));
    expect(error).toMatchObject({ kind: 'parse', retryable: false });
    expect(error.message).toMatch(/over 67108864 bytes.*maxResponseSize/);
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });

  test('refuses an endless body that has no Content-Length', async () => {
    const { client, server } = await setup(({ response }) => response.write('x'.repeat(1001)));
    expect((await failureOf(client.fetch(query('GET huge', { maxResponseSize: 1000 })))).message).toContain(
      'over 1000',
    );
    await expect.poll(() => server.requests[0]!.aborted).toBe(true);
  });

  test('counts bytes after decompression, and lets through a body of just that size', async () => {
    const answer = { body: gzipSync('x'.repeat(1000)), headers: { 'content-encoding': 'gzip' } };
    expect(await receive(answer, { decoding: 'text', maxResponseSize: 1000 })).toHaveLength(1000);
    expect((await failureOf(receive(answer, { decoding: 'text', maxResponseSize: 999 }))).kind).toBe('parse');
  });

  test('leaves an error status an http failure, without its body', async () => {
    const error = await failureOf(receive({ status: 503, body: '"too long"' }, { maxResponseSize: 3 }));
    expect(error).toMatchObject({ kind: 'http', status: 503, retryable: true });
    expect(error.body).toBeUndefined();
  });
});

test('the status, headers and raw body of a success are reached through transform', async () => {
  const transform = (data: unknown, { status, headers, bytes }: any) => [
    data,
    status,
    headers.get('x-total'),
    bytes.length,
  ];
  expect(await receive({ status: 201, body: '[ 1 ]', headers: { 'x-total': '9' } }, { transform })).toEqual([
    [1],
    201,
    '9',
    5,
  ]);
});
