import { expect, test } from 'vitest';
import { createSession, envelope, query } from 'wirechart';
import { z } from 'zod';
import { setup } from '../support/client.ts';
import { failureOf, receive } from './exchange.ts';

const coded = envelope({
  ok: (body) => body.code === 0,
  data: (body) => body.data,
  error: (body) => ({ code: body.code, message: body.msg }),
  messages: { 404: 'There is no such account.' },
  expired: [1001],
  signedOut: [1002],
  retry: [1003],
});
const worded = envelope({
  ok: (body) => body.status === 'OK',
  data: (body) => body.data,
  error: (body) => ({ code: body.status, message: body.msg }),
});
const under = (body: unknown, endpoint = {}, status = 200) =>
  receive({ body: JSON.stringify(body), status }, endpoint, { envelope: coded });

test('unwraps the data before the schema runs', async () => {
  expect(await under({ code: 0, msg: 'ok', data: { id: 1 } }, { response: z.object({ id: z.number() }) })).toEqual({
    id: 1,
  });
});

test.for([[null], [0], [false], ['']])('takes %j as data', async ([data]) => {
  expect(await under({ code: 0, data })).toBe(data);
});

test('an endpoint can have another envelope, or none', async () => {
  expect(await under({ status: 'OK', msg: '', data: 5 }, { envelope: worded })).toBe(5);
  expect(await under({ code: 7 }, { envelope: false })).toEqual({ code: 7 });
});

test('a failure inside a 200 is an api error that is neither cached nor retried', async () => {
  const { client, server } = await setup((request) => request.reply({ code: 302, msg: 'wrong password' }), {
    envelope: coded,
  });
  const getAccount = query('GET account', { staleTime: Infinity });
  const error = await failureOf(client.fetch(getAccount));
  expect(error).toMatchObject({
    kind: 'api',
    code: 302,
    message: 'wrong password',
    endpoint: 'GET account',
    status: 200,
  });
  expect(server.requests).toHaveLength(1);
  await failureOf(client.fetch(getAccount));
  expect(server.requests).toHaveLength(2);
});

test.for([404, '404'])('the code %j has the app’s own message', async (code) => {
  const error = await failureOf(under({ code, msg: 'ERR_NX' }));
  expect(error).toMatchObject({ code, message: 'There is no such account.', body: { msg: 'ERR_NX' } });
});

test('a code with no message is named in the message', async () => {
  expect((await failureOf(under({ code: 'constructor' }))).message).toBe(
    'GET thing: the server reported the code constructor.',
  );
});

test('a retry code is retried', async () => {
  const { client, clock, server } = await setup(
    (request, number) => request.reply({ code: number > 1 ? 0 : 1003, data: 'done' }),
    {
      envelope: coded,
    },
  );
  const data = client.fetch(query('GET account'));
  await expect.poll(() => clock.advance(1000).then(() => server.requests.length)).toBe(2);
  expect(await data).toBe('done');
});

async function signedIn(answer: (token?: string) => [body: object, status?: number]) {
  const session = createSession({ refresh: async () => ({ accessToken: 'new-token' }) });
  const context = await setup((request) => request.reply(...answer(request.headers.authorization)), {
    envelope: coded,
    session,
  });
  await session.signIn({ accessToken: 'old-token', refreshToken: 'refresh' });
  return context;
}

test.for([200, 400])('the token-expired code in a %i refreshes the token and replays', async (status) => {
  const { client } = await signedIn((token) =>
    token === 'Bearer new-token' ? [{ code: 0, data: 'mine' }] : [{ code: 1001 }, status],
  );
  expect(await client.fetch(query('GET account'))).toBe('mine');
});

test('the signed-out code ends the session', async () => {
  const { client } = await signedIn((token) => [token ? { code: 1002 } : { code: 0, data: 'anonymous' }]);
  expect((await failureOf(client.fetch(query('GET account')))).kind).toBe('auth');
  expect(await client.fetch(query('GET news'))).toBe('anonymous');
});

test('an error status stays an http failure, and gains the code and message of its envelope', async () => {
  expect(await failureOf(under({ code: 9, msg: 'too poor' }, {}, 422))).toMatchObject({
    kind: 'http',
    status: 422,
    code: 9,
    message: 'too poor',
  });
});

test('a gateway’s error of another shape stays a failure that can be retried', async () => {
  const nested = envelope<any>({
    ok: (body) => body.head.ok,
    data: (body) => body.data,
    error: (body) => body.head.error,
  });
  expect(await failureOf(under({ message: 'down' }, { envelope: nested }, 502))).toMatchObject({
    kind: 'http',
    retryable: true,
  });
});

test.for([[null], ['text'], [[1]], [{ id: 1 }]])(
  'the bare answer %j is a failure that points to envelope: false',
  async ([body]) => {
    expect((await failureOf(under(body))).message).toMatch(/^GET thing: .*`envelope: false`/);
  },
);

test('empty responses and downloads have no envelope', async () => {
  expect(await receive({ status: 204 }, {}, { envelope: coded })).toBeUndefined();
  expect(await under({ code: 7 }, { decoding: 'text' })).toBe('{"code":7}');
});

test('an envelope that lacks a function throws when it is made', () => {
  expect(() => envelope({ ok: () => true } as never)).toThrow('`data` must be a function');
});
