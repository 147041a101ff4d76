import { expect, test } from 'vitest';
import { serve, type Received } from '../support/server.ts';
import { open } from './site.ts';

declare const wirechart: any;

const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*, authorization' };

/** Runs in the page. An upload with progress goes through `XMLHttpRequest`, and all else through `fetch`. */
async function callSignedIn([route, hasProgress]: readonly [string, boolean]) {
  const { createClient, createSession, mutation, query, trackProgress } = wirechart;
  let refreshes = 0;
  const session = createSession({ refresh: async () => ({ accessToken: `token-${++refreshes}` }) });
  const client = createClient({ baseUrl: '/api', session });
  await session.signIn({ accessToken: 'token-0', refreshToken: 'refresh' });
  const call = route.startsWith('GET')
    ? client.fetch(query(route))
    : client.mutate(mutation(route, { progress: hasProgress ? trackProgress() : undefined }), { body: { sum: 5 } });
  const status = await call.then(
    () => 200,
    (error: any) => error.status,
  );
  return { status, refreshes, signedIn: session.getState().signedIn };
}

test.for([
  [301, false],
  [302, false],
  [303, false],
  [303, true],
] as const)(
  'a POST that is answered %i and then 401 is posted once (with progress: %s)',
  async ([code, hasProgress]) => {
    const { page, calls } = await open(({ method, reply }) =>
      method === 'POST' ? reply({}, code, { location: '/api/receipt' }) : reply({}, 401),
    );
    const outcome = await page.evaluate(callSignedIn, ['POST payments', hasProgress] as const);
    expect(outcome).toMatchObject({ status: 401, signedIn: true });
    expect(calls().map(({ method }) => method)).toEqual(['POST', 'GET']);
  },
);

test.for([false, true])('a POST that is refused at once is replayed (with progress: %s)', async (hasProgress) => {
  const { page } = await open(({ headers, reply }) =>
    reply({}, headers.authorization === 'Bearer token-1' ? 200 : 401),
  );
  const outcome = await page.evaluate(callSignedIn, ['POST payments', hasProgress] as const);
  expect(outcome).toEqual({ status: 200, refreshes: 1, signedIn: true });
});

test.for([
  ['GET files', false],
  ['POST files', true],
] as const)('the 401 of another origin, which %s is redirected to, leaves the session alone', async (call) => {
  const other = await serve(({ method, reply }: Received) => reply({}, method === 'OPTIONS' ? 200 : 401, cors));
  const { page } = await open(({ reply }) => reply({}, 307, { location: other.url }));
  expect(await page.evaluate(callSignedIn, call)).toEqual({ status: 401, refreshes: 0, signedIn: true });
  expect(other.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
});

test.for([
  [false, false],
  [true, false],
  [true, true],
])('`referrerPolicy` holds for an upload (progress, interceptor: %s)', async (features) => {
  const { page, calls } = await open();
  await page.evaluate(async ([hasProgress, isIntercepted]) => {
    const { createClient, mutation, trackProgress } = wirechart;
    const copy = (request: Request, next: any) => next(new Request(request, { headers: request.headers }));
    const client = createClient({ baseUrl: '/api', interceptors: isIntercepted ? [copy] : [] });
    const progress = hasProgress ? trackProgress() : undefined;
    for (const fetchOptions of [{}, { referrerPolicy: 'no-referrer' }, { referrer: '' }]) {
      await client.mutate(mutation('POST files', { progress, fetchOptions }), { body: new Blob(['text']) });
    }
  }, features);
  expect(calls().map(({ headers }) => headers.referer?.endsWith('/app/'))).toEqual([true, undefined, undefined]);
});
