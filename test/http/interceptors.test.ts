import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { mutation, query, RequestError, timing, type Interceptor } from 'wirechart';
import { setup } from '../support/client.ts';
import { failureOf, formOf, receive, wire } from './exchange.ts';

test('interceptors run in order, once per attempt, and know the endpoint, its meta and the attempt', async () => {
  const seen: unknown[] = [];
  const named =
    (name: string): Interceptor =>
    async (request, next, { endpoint, meta, attempt }) => {
      seen.push([name, endpoint, meta, attempt]);
      const response = await next(request);
      seen.push([name, response.status]);
      return response;
    };
  const { client, clock, server } = await setup((request, number) => request.reply({}, number > 1 ? 200 : 503), {
    interceptors: [named('outer'), named('inner')],
  });
  const meta = { audit: true };
  const data = client.fetch(query('GET thing', { meta }));
  await expect.poll(() => clock.advance(1000).then(() => server.requests.length)).toBe(2);
  await data;
  expect(seen).toEqual(
    [503, 200].flatMap((status, index) => [
      ['outer', 'GET thing', meta, index + 1],
      ['inner', 'GET thing', meta, index + 1],
      ['inner', status],
      ['outer', status],
    ]),
  );
});

test('an interceptor can sign a body that it has read', async () => {
  const sign: Interceptor = async (request, next) => {
    request.headers.set('x-length', `${(await request.text()).length}`);
    return next(request);
  };
  const { send } = await wire({ interceptors: [sign] });
  expect(await send('POST notes', { body: [1] })).toMatchObject({ text: '[1]', headers: { 'x-length': '3' } });
});

test('an interceptor can rewrite the URL, the verb and the body', async () => {
  const rewrite: Interceptor = async (request, next) =>
    next(new Request(`${request.url}/v2`, { method: 'PUT', body: `<${await request.text()}>` }));
  const { send } = await wire({ interceptors: [rewrite] });
  const received = await send('POST notes', { body: [1] });
  expect(received).toMatchObject({
    method: 'PUT',
    url: '/api/notes/v2',
    text: '<[1]>',
    headers: { 'content-length': '5' },
  });
});

test('a copied request keeps its multipart body, also across a redirect', async () => {
  const { client, server } = await setup(
    (request, number) => request.reply({}, number > 1 ? 200 : 307, { location: '/b' }),
    {
      interceptors: [(request, next) => next(new Request(request))],
    },
  );
  await client.mutate(mutation('POST a', { encoding: 'multipart' }), { body: { note: 'kept' } });
  expect((await formOf(server.requests[1]!)).get('note')).toBe('kept');
});

test('a request that an interceptor built from nothing is still aborted', async () => {
  const { client, server } = await setup(undefined, {
    interceptors: [(request, next) => next(new Request(request.url))],
  });
  const controller = new AbortController();
  const failure = failureOf(client.fetch(query('GET slow'), undefined, { signal: controller.signal }));
  const request = await server.request(1);
  controller.abort();
  expect((await failure).kind).toBe('cancelled');
  await expect.poll(() => request.aborted).toBe(true);
});

test('an interceptor can answer without the network', async () => {
  const { client, server } = await setup(undefined, { interceptors: [() => Response.json('canned')] });
  expect(await client.fetch(query('GET thing'))).toBe('canned');
  expect(server.requests).toEqual([]);
});

test('an interceptor can rewrite the response', async () => {
  const shout: Interceptor = async (request, next) => new Response((await (await next(request)).text()).toUpperCase());
  expect(await receive({ body: '"quiet"' }, {}, { interceptors: [shout] })).toBe('QUIET');
});

test('an interceptor sees a network failure, and can send the request again', async () => {
  const again: Interceptor = (request, next) =>
    next(request).catch((error) => error.kind === 'network' && next(request));
  const { client } = await setup((request, number) => (number > 1 ? request.reply(request.text) : request.drop()), {
    interceptors: [again],
  });
  expect(await client.mutate(mutation('POST notes'), { body: 1 })).toBe('1');
});

test('an interceptor fails in an expected way by throwing a RequestError', async () => {
  const forbid = () => Promise.reject(new RequestError({ kind: 'request', message: 'read-only mode' }));
  const error = await failureOf(receive({}, {}, { interceptors: [forbid] }));
  expect(error).toMatchObject({ kind: 'request', message: 'GET thing: read-only mode' });
});

test.for([
  ['returns nothing', (request: Request, next: any) => next(request).then(() => {})],
  [
    'uses up the body',
    (request: Request, next: any) => next(request).then((answer: Response) => answer.text().then(() => answer)),
  ],
] as const)('an interceptor that %s is a bug, and not a network failure to retry', async ([, interceptor]) => {
  const error = await failureOf(receive({ body: '1' }, {}, { interceptors: [interceptor as Interceptor] }));
  expect(error).toMatchObject({ kind: 'unexpected', message: expect.stringContaining('an unread Response') });
});

test('printing an interceptor’s context shows no credential', async () => {
  let printed = '';
  const print: Interceptor = (request, next, context) => ((printed = inspect(context, { depth: 9 })), next(request));
  await receive({}, {}, { interceptors: [print], headers: { authorization: 'hunter2' } });
  expect(printed).toContain('GET thing');
  expect(printed).not.toContain('hunter2');
});

test('timing reports the wait, first-byte and transfer times and the bytes of an attempt', async () => {
  const reports: unknown[] = [];
  const answered = Promise.withResolvers<void>();
  const slowStart: Interceptor = async (request, next) => {
    await clock.advance(5);
    return next(request).finally(answered.resolve);
  };
  const { client, server, clock } = await setup(undefined, {
    interceptors: [timing((report) => reports.push(report)), slowStart],
  });
  const sent = client.mutate(mutation('POST notes'), { body: 'é' });
  const { response } = await server.request(1);
  await clock.advance(20);
  response.write('[1,');
  await answered.promise;
  await clock.advance(300);
  response.end('2]');
  await sent;
  expect(reports).toMatchObject([
    {
      endpoint: 'POST notes',
      attempt: 1,
      status: 200,
      wait: 5,
      firstByte: 20,
      transfer: 300,
      bytesSent: 4,
      bytesReceived: 5,
    },
  ]);
});

test('timing reports an attempt that timed out', async () => {
  const reports: unknown[] = [];
  const { client, server, clock } = await setup(undefined, {
    interceptors: [timing((report) => reports.push(report))],
  });
  const failure = failureOf(client.mutate(mutation('POST notes', { timeout: 70 })));
  await server.request(1);
  await clock.advance(70);
  await failure;
  await expect.poll(() => reports).toMatchObject([{ status: undefined, firstByte: 70, bytesReceived: 0 }]);
});
