import { configureStore } from '@reduxjs/toolkit';
import { expect, test } from 'vitest';
import { mutation, query, succeeded } from 'wirechart';
import { setup } from '../support/client.ts';
import { follow, record } from '../support/states.ts';

test('succeeded actions keep their order when a listener calls setData', async () => {
  const { client, clock } = await setup((request) => request.reply('server'));
  const endpoint = query('GET x');
  const store = configureStore({
    reducer: {
      wirechart: client.reducer,
      seen: (list: unknown[] = [], action: any) => (succeeded(endpoint)(action) ? [...list, action.payload] : list),
    },
    middleware: (getDefault) => getDefault().concat(client.middleware),
  });
  client.watch(endpoint, {}, ({ data }) => data === 'server' && client.setData(endpoint, {}, 'edited'));
  await client.fetch(endpoint);
  await clock.advance(0);
  expect(store.getState().seen).toEqual(['server', 'edited']);
});

test('a fetch made in an abort handler is not cancelled with the old request', async () => {
  const { client, clock } = await setup();
  let again: any;
  const endpoint: any = query('x', {
    run: (_, { signal }) =>
      again
        ? Promise.resolve('new')
        : new Promise(() => signal.addEventListener('abort', () => (again = follow(client.fetch(endpoint))))),
  });
  follow(client.fetch(endpoint));
  await clock.advance(0);
  client.cancel(endpoint);
  await clock.advance(0);
  expect(again).toEqual({ status: 'resolved', value: 'new' });
});

test('an invalidation between an unmount and a remount outdates the request on the wire', async () => {
  const { client, server } = await setup((request, number) => number > 1 && request.reply('after'));
  const endpoint = query('GET x', { staleTime: Infinity });
  const first = record(client, endpoint);
  const old = await server.request(1);
  first.stop();
  void client.invalidate(endpoint);
  const second = record(client, endpoint);
  old.reply('before');
  await second.shows({ status: 'success' });
  expect(second.last.data).toBe('after');
});

test('a setData updater does not erase a write that succeeded', async () => {
  const { client } = await setup((request, number) => request.reply({ name: number === 1 ? 'old' : 'new' }));
  const endpoint: any = query('GET x', { staleTime: Infinity });
  await client.fetch(endpoint);
  await client.mutate(
    mutation('PUT x', { optimistic: (_, { patch }) => patch(endpoint, {}, (draft: any) => void (draft.name = 'new')) }),
  );
  client.setData(endpoint, {}, (draft: any) => ({ ...draft, starred: true }));
  expect(await client.fetch(endpoint)).toMatchObject({ name: 'new' });
});

test('a write whose optimistic callback disposes the client is not sent', async () => {
  const { client, clock } = await setup();
  let ran = false;
  follow(client.mutate(mutation('w', { optimistic: () => client.dispose(), run: async () => (ran = true) })));
  await clock.advance(0);
  expect(ran).toBe(false);
});
