import { configureStore } from '@reduxjs/toolkit';
import { expect, test } from 'vitest';
import {
  createSession,
  envelope,
  failed,
  infiniteQuery,
  mutation,
  query,
  succeeded,
  type ClientOptions,
} from 'wirechart';
import { setup } from '../support/client.ts';
import { follow, rejection } from '../support/states.ts';

const getName = query('GET name', { meta: { toast: true }, retry: { limit: 1, delay: () => 1 } });

async function setupFailing(handler?: Parameters<typeof setup>[0], options?: ClientOptions) {
  const heard: any[] = [];
  const onError = (error: unknown, source: unknown) => heard.push({ error, source });
  const world = await setup(handler ?? ((request) => request.reply({ hint: 'private' }, 404)), { onError, ...options });
  return { ...world, heard, names: () => heard.map(({ source }) => source.endpoint.name) };
}

test('`onError` hears a request once, after its retries, however many share it', async () => {
  const { client, clock, heard } = await setupFailing((request) => request.reply({}, 503));
  for (const _ of [1, 2]) client.watch(getName, {}, () => {});
  const failure = rejection(client.fetch(getName));
  await expect.poll(() => client.getState(getName).status).toBe('retrying');
  expect(heard).toEqual([]);
  await clock.advance(1);
  expect([await failure, heard]).toEqual([
    heard[0]?.error,
    [{ error: expect.objectContaining({ status: 503 }), source: { endpoint: getName, meta: { toast: true } } }],
  ]);
});

test('it hears no cancellation: an abort, `cancel`, a sign-out or `dispose`', async () => {
  const session = createSession();
  const { client, heard } = await setupFailing(() => {}, { session });
  await session.signIn({ accessToken: 'token' });
  const controller = new AbortController();
  const endings = [
    () => controller.abort(),
    () => client.cancel(getName),
    () => void session.signOut(),
    () => client.dispose(),
  ];
  for (const [index, end] of endings.entries()) {
    const failure = rejection(client.fetch(getName, {}, index === 0 ? { signal: controller.signal } : {}));
    end();
    expect((await failure).kind).toBe('cancelled');
  }
  expect(heard).toEqual([]);
});

test('a chain or a paged list is one request, and a step that it recovers from is none', async () => {
  const { client, names } = await setupFailing();
  const save = mutation('POST name');
  await rejection(client.fetch(infiniteQuery(getName, { name: 'list', next: () => undefined })));
  await rejection(client.mutate(mutation('chain', { run: (_, { mutate }) => mutate(save) })));
  await client.fetch(query('tolerant', { run: (_, { fetch }) => fetch(getName).catch(() => 'none') }));
  await rejection(client.fetch(getName));
  await rejection(client.mutate(save));
  expect(names()).toEqual(['list', 'chain', 'GET name', 'POST name']);
});

test("it gets nothing of a secret endpoint's answer, and its own throw is reported", async () => {
  const { client, heard } = await setupFailing();
  await rejection(client.mutate(mutation('POST login', { secret: true })));
  expect([heard[0].error.status, heard[0].error.body, heard[0].error.response]).toEqual([404, undefined, undefined]);

  const broken = await setupFailing(undefined, { onError: () => JSON.parse('{') });
  expect((await rejection(broken.client.fetch(getName))).status).toBe(404);
  expect(broken.reported).toMatchObject([{ kind: 'unexpected', endpoint: 'GET name' }]);
});

test('`succeeded()` and `failed()` match every endpoint', async () => {
  const { client } = await setup((request) => request.reply({}, request.method === 'GET' ? 200 : 400));
  const log = (seen: string[] = [], action: any) =>
    succeeded()(action)
      ? [...seen, `+${action.meta.endpoint}`]
      : failed()(action)
        ? [...seen, `-${action.meta.endpoint}`]
        : seen;
  const store = configureStore({
    reducer: { wirechart: client.reducer, log },
    middleware: (defaults) => defaults().concat(client.middleware),
  });
  await client.fetch(getName);
  follow(client.mutate(mutation('POST name')));
  await expect.poll(() => store.getState().log).toEqual(['+GET name', '-POST name']);
});

test.each([
  [{ code: 7 }, 'Something went wrong.', 'Something went wrong.'],
  [{ code: 7 }, (code: unknown) => `Code ${String(code)}`, 'Code 7'],
  [{ code: 7, message: 'Closed today' }, 'Something went wrong.', 'Closed today'],
  [{ code: 1 }, 'Something went wrong.', 'Our words'],
])('the envelope %o with a `fallbackMessage` (%#)', async (body, fallbackMessage, message) => {
  const wrapper = envelope({
    ok: () => false,
    data: () => {},
    error: (all) => all,
    messages: { 1: 'Our words' },
    fallbackMessage,
  });
  const { client } = await setup((request) => request.reply(body), { envelope: wrapper });
  expect((await rejection(client.fetch(getName))).message).toBe(message);
});
