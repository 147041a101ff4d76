import { configureStore, createListenerMiddleware, createSlice } from '@reduxjs/toolkit';
import { expect, onTestFinished, test, vi } from 'vitest';
import { failed, mutation, query, request, selectIsLoading, succeeded, type Client } from 'wirechart';
import { setup } from '../support/client.ts';
import { record, rejection } from '../support/states.ts';

const getAccount = query('GET accounts/{id}', { staleTime: Infinity });
const seven = { path: { id: 7 } };
const ok = (received: any) => received.reply('fine');

function join(client: Client, reducers = {}, ...extra: any[]) {
  const actions: any[] = [];
  const log = () => (next: any) => (action: any) => (actions.push(action), next(action));
  const store = configureStore({
    reducer: { wirechart: client.reducer, ...reducers },
    middleware: (getDefault) => getDefault().concat(log, ...(extra as []), client.middleware),
  });
  return { store, actions };
}

test("entries are read from the app's store, whose default checks stay silent", async () => {
  const complaints = vi.spyOn(console, 'error');
  onTestFinished(() => complaints.mockRestore());
  const { client } = await setup((received) => received.reply('fine', received.method === 'POST' ? 400 : 200));
  const { store, actions } = join(client);
  await store.dispatch(request(getAccount, seven));
  const upload = mutation('POST files', { encoding: 'multipart' });
  await rejection(store.dispatch(request(upload, { body: { file: new File(['x'], 'x.txt'), password: 'hunter2' } })));

  expect(client.selector(getAccount, seven)(store.getState())).toMatchObject({ status: 'success', data: 'fine' });
  expect(client.store.getState()).toBe(store.getState());
  expect(JSON.stringify([actions, store.getState()])).not.toMatch(/hunter2|x\.txt/);
  expect(complaints).not.toHaveBeenCalled();
});

test('actions say what happened to which entry', async () => {
  const { client } = await setup(ok);
  const { actions } = join(client);
  await client.fetch(getAccount, seven);
  expect(actions.map(({ type }) => type)).toEqual([
    'wirechart/sync/GET accounts/{id}(path:{id:7})/loading',
    'wirechart/sync/GET accounts/{id}(path:{id:7})/success',
    'wirechart/succeeded/GET accounts/{id}',
  ]);
});

test('changes in one tick are one action, and wake only their own listeners', async () => {
  const { client, clock } = await setup();
  const { actions } = join(client);
  const watchers = Array.from({ length: 20 }, (_, id) => record(client, getAccount, { path: { id } }));
  await clock.advance(0);
  expect(actions.map(({ type }) => type)).toEqual(['wirechart/sync/20 changes']);
  client.setData(getAccount, seven, 'set');
  expect(watchers.flatMap(({ states }, id) => (states.length > 1 ? id : []))).toEqual([7]);
});

test("the app's slices and listeners react to an endpoint, and not to its namesake", async () => {
  const { client } = await setup((received) => received.reply('fine', received.url === '/accounts/7' ? 200 : 404));
  const history = createSlice({
    name: 'history',
    initialState: [] as unknown[],
    reducers: {},
    extraReducers: (builder) => {
      builder.addMatcher(
        succeeded(getAccount),
        (list, { payload, meta }) => void list.push([meta.args.path.id, payload]),
      );
      builder.addMatcher(failed(getAccount), (list, { payload }) => void list.push(payload.status));
    },
  });
  const listeners = createListenerMiddleware();
  listeners.startListening({
    matcher: succeeded(getAccount),
    effect: (_, api) => void api.dispatch(request(getAccount, { path: { id: 8 } })),
  });
  const { store } = join(client, { history: history.reducer }, listeners.middleware);

  await client.fetch(query('GET accounts/{id}'), seven);
  await client.fetch(getAccount, seven);
  await expect.poll(() => (store.getState() as any).history).toEqual([[7, 'fine'], 404]);
});

test('a missing middleware or reducer gives an error that says what to add', async () => {
  const [first, second] = await Promise.all([setup(ok), setup(ok)]);
  configureStore({ reducer: { wirechart: first.client.reducer } });
  expect((await rejection(first.client.fetch(getAccount, seven))).message).toContain('concat(client.middleware)');
  configureStore({
    reducer: { other: () => 0 },
    middleware: (getDefault) => getDefault().concat(second.client.middleware as any),
  });
  expect((await rejection(second.client.fetch(getAccount, seven))).message).toContain('wirechart: client.reducer');
});

test('a client that was used before the store was made brings its entries along', async () => {
  const { client, clock } = await setup(ok);
  await client.fetch(getAccount, seven);
  const { store } = join(client);
  await clock.advance(0);
  expect(client.selector(getAccount, seven)(store.getState()).data).toBe('fine');
});

test('an entry is written again for a new watcher after the app has reset its store', async () => {
  const { client } = await setup(ok);
  const { store } = join(client, {
    wirechart: (state: any, action: any) => client.reducer(action.type === 'reset' ? undefined : state, action),
  });
  await client.fetch(getAccount, seven);
  store.dispatch({ type: 'reset' });
  await record(client, getAccount, seven).shows({ status: 'success', data: 'fine' });
});

test('selectIsLoading holds while anything is on its way', async () => {
  const { client, server } = await setup();
  const calls = [client.fetch(getAccount, seven), client.mutate(mutation('POST transfers'))];
  await server.request(2);
  server.requests[0].reply();
  await Promise.race(calls);
  expect(selectIsLoading(client.store.getState())).toBe(true);
  server.requests[1].reply();
  await Promise.all(calls);
  expect(selectIsLoading(client.store.getState())).toBe(false);
});

test('a secret answer reaches its caller, and no state, action or inspection event', async () => {
  const events: unknown[] = [];
  const { client } = await setup((received) => received.reply({ accessToken: 'planted' }), {
    inspect: (event) => events.push(event),
  });
  const { store, actions } = join(client);
  expect(await client.mutate(mutation('POST login', { secret: true }), { body: { password: 'planted' } })).toEqual({
    accessToken: 'planted',
  });
  await client.fetch(query('GET key', { secret: true }), {
    headers: { 'x-own': 'planted' },
    query: { api_key: 'planted' },
  });
  expect(events.length).toBeGreaterThan(0);
  expect(JSON.stringify([store.getState(), actions, events])).not.toContain('planted');
});
