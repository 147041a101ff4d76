import { combineReducers, combineSlices, configureStore } from '@reduxjs/toolkit';
import { expect, test } from 'vitest';
import { createSession, query, selectIsLoading, type Client } from 'wirechart';
import { setup } from '../support/client.ts';
import { follow, record } from '../support/states.ts';

const getRate = query('GET rate', { staleTime: Infinity });
const withMiddleware = (client: Client) => (getDefault: any) => getDefault().concat(client.middleware);

/** A signed-in client with one answer, one request on the wire and a paused queue. */
async function busyClient() {
  const session = createSession();
  await session.signIn({ accessToken: 'access-token' });
  const world = await setup((request) => request.url === '/rate' && request.reply('rate'), { session });
  async function work() {
    await world.client.fetch(getRate);
    follow(world.client.fetch(query('GET slow')));
    world.client.pauseQueue('notes');
    await world.clock.advance(0);
  }
  function expectTruth(state: any) {
    expect(world.client.selector(getRate)(state).data).toBe('rate');
    expect(state.wirechart).toMatchObject({
      pending: 1,
      sessions: { default: { status: 'signed-in' } },
      queues: { notes: { paused: true } },
    });
    expect(world.reported).toEqual([]);
  }
  return { ...world, work, expectTruth };
}

const copy = (value: unknown) => JSON.parse(JSON.stringify(value));

test.each([
  ['resets its root state', (app: any, _: any, action: any) => app(undefined, action)],
  ['puts back its first state', (_: any, first: any) => first],
  ['rehydrates an old copy', (_: any, first: any) => copy(first)],
  ['puts something else there', () => ({ wirechart: { entries: null } })],
  ['drops the slice', () => ({})],
])('when the app %s, the slice shows the truth and no watcher notices', async (_, replace) => {
  const { client, work, expectTruth, clock, server } = await busyClient();
  const app = combineReducers({ wirechart: client.reducer });
  const store = configureStore({
    reducer: (state: any, action: any) =>
      action.type === 'replace' ? replace(app, first, action) : app(state, action),
    middleware: withMiddleware(client),
  });
  const first: any = store.getState();
  await work();
  const watcher = record(client, getRate);
  await server.request(2);
  store.dispatch({ type: 'replace' });
  expectTruth(store.getState());
  await clock.advance(0);
  expect([watcher.statuses, server.requests.length]).toEqual([['success'], 2]);
});

test('a preloaded slice gives way to what the client has', async () => {
  const earlier = await busyClient();
  await earlier.work();
  const { client, clock } = await setup();
  const store = configureStore({
    reducer: { wirechart: client.reducer },
    middleware: withMiddleware(client),
    preloadedState: copy(earlier.client.store.getState()),
  });
  await clock.advance(0);
  expect([selectIsLoading(store.getState()), client.selector(getRate)(store.getState()).status]).toEqual([
    false,
    'idle',
  ]);
});

test('the reducer may be combined long before the store is made', async () => {
  const session = createSession();
  const { client, clock, reported } = await setup(undefined, { session });
  const reducer = combineReducers({ wirechart: client.reducer });
  await session.signIn({ accessToken: 'access-token' });
  await clock.advance(0);
  const store = configureStore({ reducer, middleware: withMiddleware(client) });
  await clock.advance(0);
  expect([(store.getState() as any).wirechart.sessions.default.status, reported]).toEqual(['signed-in', []]);
});

test.each(['inject', 'replaceReducer'])('the reducer may be added later with %s', async (how) => {
  const { client, work, expectTruth, clock } = await busyClient();
  const other = () => 0;
  const reducer = combineSlices({ other });
  const store = configureStore({ reducer, middleware: withMiddleware(client) });
  await clock.advance(0);
  if (how === 'inject') reducer.inject({ reducerPath: 'wirechart', reducer: client.reducer });
  else store.replaceReducer(combineReducers({ other, wirechart: client.reducer }) as any);
  await work();
  expectTruth(store.getState());
});

test('a second store takes over with all that the first had', async () => {
  const { client, work, expectTruth, clock } = await busyClient();
  const makeStore = () =>
    configureStore({ reducer: { wirechart: client.reducer }, middleware: withMiddleware(client) });
  makeStore();
  await work();
  const store = makeStore();
  await clock.advance(0);
  expectTruth(store.getState());
});

test('an app that copies its state at every action starts no loop', async () => {
  const { client, work, expectTruth, clock } = await busyClient();
  const app = combineReducers({ wirechart: client.reducer });
  let actions = 0;
  const store = configureStore({
    reducer: (state: any, action: any) => (++actions > 100 ? state : copy(app(state, action))),
    middleware: withMiddleware(client),
  });
  await work();
  await clock.advance(0);
  expectTruth(store.getState());
  expect(actions).toBeLessThan(20);
});

test("Redux Toolkit's checks look at no more with 200 entries than with one", async () => {
  async function valuesChecked(entries: number) {
    const { client } = await setup();
    let count = 0;
    const counting = (holds: (value: any) => boolean) => (value: any) => (count++, holds(value));
    const store = configureStore({
      reducer: { wirechart: client.reducer },
      middleware: (getDefault) =>
        getDefault({
          immutableCheck: { isImmutable: counting((value) => typeof value !== 'object' || Object.isFrozen(value)) },
          serializableCheck: { isSerializable: counting(() => true) },
        }).concat(client.middleware),
    });
    const rows = () => Array.from({ length: 50 }, (_, id) => ({ id, tags: ['a'] }));
    for (let id = 0; id < entries; id++) client.setData(getRate, { query: { id } }, rows());
    count = 0;
    store.dispatch({ type: 'own' });
    return count;
  }
  const forOne = await valuesChecked(1);
  expect(forOne).toBeGreaterThan(0);
  expect(await valuesChecked(200)).toBe(forOne);
});
