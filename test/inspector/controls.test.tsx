// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { createSession, mutation, query, type ClientOptions } from 'wirechart';
import { setup } from '../support/client.ts';
import { inspect } from './panel.tsx';

const getCount = query('GET count', { retry: { delay: () => 1000 } });
const save = mutation('POST notes', { queue: 'notes' });

/** A watched query that has had its first answer, and the panel. */
async function watched(options?: ClientOptions) {
  const world = await setup(
    (request, number) => request.reply(number, request.headers.authorization === 'Bearer expired' ? 401 : 200),
    options,
  );
  const panel = await inspect(world.client);
  const stop = world.client.watch(getCount, {}, () => {});
  await expect.poll(panel.lit).toBe('success');
  return { ...world, panel, stop, state: () => world.client.getState(getCount) };
}

test.each(['Refetch', 'Invalidate'])('%s gets a new answer for a watched query', async (control) => {
  const { panel, state } = await watched();
  await panel.press(control);
  await expect.poll(state).toMatchObject({ status: 'success', data: 2 });
});

test('for a query that nobody watches, Invalidate sends nothing, Refetch does, and Evict drops it', async () => {
  const { panel, state, stop } = await watched();
  stop();
  await panel.press('Invalidate');
  expect(state().status).toBe('success');
  await panel.press('Refetch');
  await expect.poll(state).toMatchObject({ status: 'success', data: 2 });
  await panel.press('Evict');
  expect(state()).toMatchObject({ status: 'idle', data: undefined });
});

test('Cancel aborts the attempt on the wire', async () => {
  const { client, server } = await setup();
  const panel = await inspect(client);
  const outcome = client.mutate(save).catch((error) => error.kind);
  const request = await server.request(1);
  await expect.poll(panel.lit).toBe('loading');
  await panel.press('Cancel');
  expect(await outcome).toBe('cancelled');
  await expect.poll(() => request.aborted).toBe(true);
});

test('Fail next fails one attempt of that entry with a 503 that is never sent', async () => {
  const { client, panel, state, server, clock } = await watched();
  await panel.pick('count');
  await panel.press('Fail next');
  expect(await client.fetch(query('GET other'))).toBe(2);
  await panel.press('Refetch');
  await expect.poll(state).toMatchObject({ status: 'retrying', error: { status: 503 } });
  expect(server.requests).toHaveLength(2);
  await panel.press('Attempts');
  await expect.poll(panel.text).toContain('The inspector failed this attempt.');
  await clock.advance(1000);
  await expect.poll(state).toMatchObject({ status: 'success', data: 3 });
});

test("Fail next on a mutation fails its endpoint's next call", async () => {
  const { client, panel } = await watched();
  await client.mutate(save);
  await expect.poll(() => panel.all('.subject')[0]!.textContent).toContain('POST notes');
  await panel.press('Fail next');
  await expect(client.mutate(save)).rejects.toMatchObject({ status: 503 });
  expect(await client.mutate(save)).toBe(3);
});

test('Expire token makes the next request go through a refresh', async () => {
  const session = createSession({ refresh: async () => ({ accessToken: 'access-token-2' }) });
  await session.signIn({ accessToken: 'access-token-1', refreshToken: 'refresh-token-1' });
  const { panel, state, server } = await watched({ session });
  await panel.press('Expire token');
  await panel.press('Refetch');
  await expect.poll(state).toMatchObject({ status: 'success', data: 3 });
  expect(server.requests[2]!.headers.authorization).toBe('Bearer access-token-2');
});

test('Offline fails attempts as network errors, and its end wakes and refetches as a reconnect does', async () => {
  const { client, panel, state, server } = await watched();
  await panel.press('Offline');
  await expect(client.mutate(save)).rejects.toMatchObject({ kind: 'network' });
  const getOther = query('GET other');
  const waiting = client.fetch(getOther);
  await expect.poll(() => client.getState(getOther)).toMatchObject({ status: 'queued', error: { kind: 'network' } });
  await expect.poll(panel.text).toContain('network error, waiting for the network');
  expect(server.requests).toHaveLength(1);

  await panel.press('Offline');
  expect(await waiting).toBeGreaterThan(1);
  await expect.poll(() => state().data).toBeGreaterThan(1);
});

test("unmounting ends what it switched on, and leaves the app's interceptors", async () => {
  const { panel, state, server } = await watched({
    interceptors: [(request, next) => (request.headers.set('x-app', 'yes'), next(request))],
  });
  await panel.press('Fail next');
  await panel.press('Offline');
  await panel.press('Refetch');
  await expect.poll(() => state().status).toBe('queued');
  panel.unmount();
  await expect.poll(state).toMatchObject({ status: 'success', data: 2 });
  expect(server.requests.map(({ headers }) => headers['x-app'])).toEqual(['yes', 'yes']);
});

test('a queue can be resumed and paused', async () => {
  const { client, panel } = await watched();
  client.pauseQueue('notes');
  const saved = client.mutate(save);
  await panel.pick('queue notes');
  await panel.press('Resume');
  expect(await saved).toBe(2);
  await panel.press('Pause');
  await expect.poll(() => client.store.getState().wirechart.queues.notes).toEqual({ length: 0, paused: true });
});

test("a mounted inspector does not keep a disposed client's session at work", async () => {
  const session = createSession({ refresh: () => new Promise(() => {}) });
  await session.signIn({ accessToken: 'access-token-1', refreshToken: 'refresh-token-1' });
  const { client, panel, clock } = await watched({ session });
  await panel.press('Expire token');
  await panel.press('Refetch');
  await expect.poll(() => session.getState().status).toBe('refreshing');
  client.dispose();
  await clock.advance(0);
  expect([session.getState().status, clock.pending()]).toEqual(['signed-in', 0]);
});
