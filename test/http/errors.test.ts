import { inspect } from 'node:util';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { envelope, mutation, outcome, query } from 'wirechart';
import { setup } from '../support/client.ts';
import type { Received } from '../support/server.ts';
import { failureOf, receive } from './exchange.ts';

const getThing = query('GET thing');

/** The state of a query once its first attempt has failed. */
async function afterFirstAttempt(answer: (request: Received, now: number) => unknown) {
  const { client, server, clock } = await setup();
  client.watch(getThing, undefined, () => {});
  await answer(await server.request(1), clock.now());
  await expect.poll(() => client.getState(getThing).status).not.toBe('loading');
  const state = client.getState(getThing);
  return { ...state, wait: state.nextAttemptAt! - clock.now() };
}

describe('retrying', () => {
  test.for([408, 429, 500, 502, 503, 504])('follows a %i', async (status) => {
    const state = await afterFirstAttempt((request) => request.reply({}, status));
    expect(state).toMatchObject({ status: 'retrying', error: { kind: 'http', status, retryable: true } });
  });

  test.for([304, 400, 401, 403, 404, 409, 413, 422, 501, 505])('does not follow a %i', async (status) => {
    const state = await afterFirstAttempt((request) => request.reply({}, status));
    expect(state).toMatchObject({ status: 'error', error: { status, retryable: false } });
  });

  test.for([
    ['before the headers', (request: Received) => request.drop()],
    ['in the body', (request: Received) => request.response.write('{"a":', request.drop)],
  ] as const)('follows a connection that is cut %s', async ([, answer]) => {
    expect(await afterFirstAttempt(answer)).toMatchObject({ status: 'retrying', error: { kind: 'network' } });
  });

  test('follows a timeout', async () => {
    const { client, server, clock } = await setup();
    client.watch(getThing, undefined, () => {});
    await server.request(1);
    await clock.advance(30_000);
    expect(client.getState(getThing)).toMatchObject({ status: 'retrying', error: { kind: 'timeout' } });
  });

  test('does not follow a body that cannot be parsed', async () => {
    expect(await afterFirstAttempt(({ response }) => response.end('{'))).toMatchObject({
      status: 'error',
      error: { kind: 'parse' },
    });
  });
});

describe('Retry-After', () => {
  const date = 'Sun, 06 Nov 1994 08:49:00 GMT';
  const retryAfterOf = async (value: string) =>
    (await failureOf(receive({ status: 503, headers: { 'retry-after': value, date } }))).retryAfter;

  test.for([429, 503])('in seconds is the wait after a %i', async (status) => {
    expect((await afterFirstAttempt((request) => request.reply({}, status, { 'retry-after': '7' }))).wait).toBe(7000);
  });

  test('as a date is the wait by our clock, if the server shows none', async () => {
    const { wait } = await afterFirstAttempt((request, now) => {
      request.response.sendDate = false;
      request.reply({}, 503, { 'retry-after': new Date(now + 9000).toUTCString() });
    });
    expect(wait).toBe(9000);
  });

  test.for(['Sun, 06 Nov 1994 08:49:37 GMT', 'Sunday, 06-Nov-94 08:49:37 GMT', 'Sun Nov  6 08:49:37 1994'])(
    'as %s is read against the server’s clock',
    async (value) => {
      expect(await retryAfterOf(value)).toBe(37_000);
    },
  );

  test.for(['86400', '9'.repeat(400)])('is capped at five minutes', async (value) => {
    expect((await afterFirstAttempt((request) => request.reply({}, 429, { 'retry-after': value }))).wait).toBe(300_000);
  });

  test('in the past is no wait, and nonsense is ignored', async () => {
    expect(await retryAfterOf('Sat, 05 Nov 1994 08:49:00 GMT')).toBe(0);
    for (const value of ['-5', 'soon', '', 'May 5']) expect(await retryAfterOf(value)).toBeUndefined();
  });

  test('with any value gives a finite wait or none', async () => {
    const values = fc.oneof(
      fc.string(),
      fc.nat().map(String),
      fc.date().map((at) => at.toUTCString()),
    );
    await fc.assert(
      fc.asyncProperty(values, async (value) => {
        const wait = (await retryAfterOf(value)) ?? 0;
        expect(wait >= 0 && Number.isFinite(wait)).toBe(true);
      }),
      { seed: 3, numRuns: 60 },
    );
  });
});

describe('a failure', () => {
  test('reaches its status, headers and raw body, which stay out of the store', async () => {
    const { client } = await setup((request) => request.reply({ field: 'name' }, 422, { 'x-trace': 'abc' }));
    const { response } = await failureOf(client.fetch(getThing));
    expect([response!.status, response!.headers.get('x-trace'), Buffer.from(response!.bytes).toString()]).toEqual([
      422,
      'abc',
      '{"field":"name"}',
    ]);
    expect(client.getState(getThing).error).toEqual({
      kind: 'http',
      endpoint: 'GET thing',
      message: 'GET thing: the server answered 422.',
      retryable: false,
      status: 422,
      body: { field: 'name' },
    });
  });

  test('has the start of a body that is not JSON, and nothing of one that is not text', async () => {
    expect((await failureOf(receive({ status: 502, body: 'x'.repeat(5000) }))).body).toBe('x'.repeat(2000));
    expect((await failureOf(receive({ status: 502, body: Buffer.from([0xc3, 0x28]) }))).body).toBeUndefined();
  });

  test('to connect names the system’s code and not the URL', async () => {
    const { client } = await setup((request) => request.drop(), { query: { api_key: 'hunter2-key' } });
    const error = await failureOf(client.mutate(mutation('POST thing')));
    expect(error.message).toMatch(/^POST thing: the connection failed \(\w+\)\.$/);
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });

  test.for([
    ['an error status', (echo: string) => [404, JSON.stringify({ echo })]],
    ['a page that is not JSON', (echo: string) => [200, `Cannot GET ${echo}`]],
    ['an envelope', (echo: string) => [200, JSON.stringify({ code: 1, msg: echo })]],
  ] as const)('shows no credential that %s echoes', async ([, answer]) => {
    const { client } = await setup(
      ({ response, url, headers }) => {
        const [status, body] = answer(`${headers.authorization} ${url}`);
        response.writeHead(status as number).end(body);
      },
      {
        headers: { authorization: 'Basic hunter2-basic' },
        query: { api_key: 'hunter2/key' },
        envelope: envelope({
          ok: () => false,
          data: () => null,
          error: (body) => ({ code: body.code, message: body.msg }),
        }),
      },
    );
    const shown = JSON.stringify(await failureOf(client.fetch(getThing)));
    expect(shown).toContain('[redacted]');
    expect(shown).not.toContain('hunter2');
  });

  test('to parse shows no token from the body', async () => {
    const error = await failureOf(receive({ body: '{"user":1,"access_token":"hunter2"x' }));
    expect(inspect(error)).not.toContain('hunter2');
  });

  test('is mapped to the app’s own, in the rejection and in the store', async () => {
    const { client } = await setup((request) => request.reply({}, 402), {
      mapError: (error) => ({ type: error.status === 402 ? 'no-funds' : 'other' }),
    });
    expect((await failureOf(client.fetch(getThing))).detail).toEqual({ type: 'no-funds' });
    expect(client.getState(getThing).error!.detail).toEqual({ type: 'no-funds' });
  });
});

describe('a bug', () => {
  const bug = new TypeError('oops');
  const fail = () => {
    throw bug;
  };

  test.for([
    ['an interceptor', { interceptors: [fail] }],
    ['a computed header', { headers: fail }],
    ['an envelope', { envelope: envelope({ ok: fail, data: fail, error: fail }) }],
  ] as const)('in %s is unexpected, reported once and never retried', async ([, options]) => {
    const { client, reported } = await setup((request) => request.reply({}), options);
    const error = await failureOf(client.fetch(query('GET thing', { retry: { limit: 3, when: () => true } })));
    expect(error).toMatchObject({ kind: 'unexpected', retryable: false, cause: bug });
    expect(reported).toMatchObject([{ kind: 'unexpected', cause: bug }]);
  });

  test('is rethrown by outcome, which makes values of successes and expected failures', async () => {
    const { client, reported } = await setup((request) => request.reply('yes', request.url === '/gone' ? 410 : 200));
    expect(await outcome(client.fetch(getThing))).toEqual({ ok: true, data: 'yes' });
    expect(await outcome(client.fetch(query('GET gone')))).toMatchObject({ ok: false, error: { status: 410 } });
    expect(reported).toEqual([]);
    await expect(outcome(client.fetch(query('GET thing', { transform: fail })))).rejects.toMatchObject({ cause: bug });
  });
});
