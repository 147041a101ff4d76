// @vitest-environment happy-dom
import { combineReducers, configureStore } from '@reduxjs/toolkit';
import { act } from '@testing-library/react';
import { describe, expect, test } from 'vitest';
import { createSession, infiniteQuery, query, typed } from 'wirechart';
import { useInfiniteQuery, useQueries, useQuery, useSession, type UseQueryOptions } from 'wirechart/react';
import { createTransport, type ScriptStep } from 'wirechart/testing';
import { setup } from '../support/client.ts';
import { mountHook } from './mount.tsx';

const getJob = query('GET job', { response: typed<number>(), retry: false });
type Options = UseQueryOptions<number>;

async function mountJob(first: Options, ...steps: ScriptStep<any, number>[]) {
  const transport = createTransport().on(getJob, steps[0] ?? { data: 1 }, ...steps.slice(1));
  const world = await setup(undefined, { plugins: [transport] });
  const hook = mountHook(world.client, (options: Options) => useQuery(getJob, {}, options), {
    props: first,
    strict: true,
  });
  const advance = (duration: number) => act(() => world.clock.advance(duration));
  await advance(0);
  return { ...world, hook, advance, sent: () => transport.requests().length };
}

describe('a change of options sends nothing by itself', () => {
  test.each<Options>([{ poll: false }, { poll: { every: 50 } }, { staleTime: 5 }, { retry: { limit: 1 } }])(
    'after a 404, %o',
    async (options) => {
      const { hook, advance, sent } = await mountJob({ poll: { every: 100 } }, { status: 404 });
      hook.update(options);
      await advance(1000);
      expect([hook.last().status, sent()]).toEqual(['error', 1]);
    },
  );

  test('turning the poll off after a failed round shows that failure', async () => {
    const { hook, advance, sent } = await mountJob({ poll: { every: 100 } }, { data: 1 }, { status: 503 });
    await advance(100);
    hook.update({ poll: false });
    await advance(1000);
    expect(hook.last()).toMatchObject({ status: 'error', data: 1, error: { status: 503 } });
    expect(sent()).toBe(2);
  });

  test('a render does not revive a cancelled poll', async () => {
    const inline = (): Options => ({ poll: { every: () => 100, until: () => false } });
    const { client, hook, advance, sent } = await mountJob(inline());
    client.cancel(getJob);
    hook.update(inline());
    await advance(1000);
    expect(sent()).toBe(1);
  });
});

describe('every part of poll follows the latest render', () => {
  const until = (goal: number): Options => ({ poll: { every: 100, until: (round) => round >= goal } });

  test('an until that no longer holds resumes the poll, and one that now holds ends it', async () => {
    const { hook, advance, sent } = await mountJob(until(1));
    expect(hook.last().status).toBe('success');
    hook.update(until(5));
    await advance(100);
    expect([hook.last().status, sent()]).toEqual(['polling', 2]);
    hook.update(until(1));
    await advance(1000);
    expect([hook.last().status, sent()]).toEqual(['success', 2]);
  });

  test('a function for every that gives another interval moves the next round', async () => {
    const { hook, advance, sent } = await mountJob({ poll: { every: () => 60_000 } });
    await advance(60);
    hook.update({ poll: { every: () => 100 } });
    await advance(39);
    expect(sent()).toBe(1);
    await advance(1);
    expect(sent()).toBe(2);
  });

  test('an inline interval with jitter causes no render loop', async () => {
    const { client, clock } = await setup((request) => request.reply(1));
    const hook = mountHook(client, () => useQuery(getJob, {}, { poll: { every: () => 1000 + Math.random() } }));
    await expect.poll(() => hook.last().status).toBe('polling');
    await clock.advance(10);
    expect(hook.renders).toHaveLength(2);
  });

  test('whenHidden wakes a paused poll', async () => {
    const { hook, advance, sent, environment } = await mountJob({ poll: { every: 100 } });
    environment.setVisible(false);
    await advance(500);
    hook.update({ poll: { every: 100, whenHidden: true } });
    await advance(0);
    expect(sent()).toBe(2);
  });

  test.each([
    [undefined, 250, 'error'],
    [250, undefined, 'polling'],
    [250, 1000, 'polling'],
  ])('a timeout that goes from %s to %s leaves it in %s', async (before, after, status) => {
    const { hook, advance } = await mountJob({ poll: { every: 100, timeout: before } });
    await advance(150);
    hook.update({ poll: { every: 100, timeout: after } });
    await advance(100);
    expect(hook.last().status).toBe(status);
  });

  test('a poll that is turned on after a failure starts at its interval', async () => {
    const { hook, advance, sent } = await mountJob({}, { status: 503 }, { data: 1 });
    hook.update({ poll: { every: 100 } });
    await advance(99);
    expect([hook.last().status, sent()]).toEqual(['error', 1]);
    await advance(1);
    expect(hook.last()).toMatchObject({ status: 'polling', data: 1 });
  });
});

describe('a skipped hook sends nothing', () => {
  const refusal = { kind: 'request', message: expect.stringMatching(/^GET job.*: the hook is skipped/) };

  test('by refetch or a page, on any hook', async () => {
    const { client, server, clock } = await setup();
    const list = infiniteQuery(getJob, { next: () => ({}) });
    const { last } = mountHook(client, () => ({
      one: useQuery(getJob, undefined, { skip: true }),
      many: useQueries(getJob, [{}], { skip: true }),
      pages: useInfiniteQuery(list, undefined, { skip: true }),
    }));
    const { one, many, pages } = last();
    for (const call of [one.refetch, many[0]!.refetch, pages.refetch, pages.fetchNextPage, pages.fetchPreviousPage]) {
      await expect(call()).rejects.toMatchObject(refusal);
    }
    await clock.advance(0);
    expect(server.requests).toHaveLength(0);
  });

  test("by retryNow on another watcher's poll, or by a function from before it was skipped", async () => {
    const { client, hook, advance, sent } = await mountJob({});
    const earlier = hook.last();
    client.watch(getJob, {}, () => {}, { staleTime: Infinity, poll: { every: 1000 } });
    hook.update({ skip: true });
    hook.last().retryNow();
    earlier.retryNow();
    await expect(earlier.refetch()).rejects.toMatchObject(refusal);
    await advance(0);
    expect(sent()).toBe(1);
  });
});

test('hooks show the truth through a reset of the root state at sign-out', async () => {
  const session = createSession();
  await session.signIn({ accessToken: 'access-token' });
  const { client, server, clock } = await setup((request) => request.reply('rates'), { session });
  const app = combineReducers({ wirechart: client.reducer });
  const store = configureStore({
    reducer: (state: any, action: any) => app(action.type === 'reset' ? undefined : state, action),
    middleware: (getDefault) => getDefault().concat(client.middleware),
  });
  const getRates = query('GET rates', { auth: false });
  const hook = mountHook(client, () => ({ status: useSession().status, data: useQuery(getRates).data }));
  await expect.poll(hook.last).toEqual({ status: 'signed-in', data: 'rates' });
  hook.renders.length = 0;
  await act(() => session.signOut());
  act(() => void store.dispatch({ type: 'reset' }));
  await clock.advance(0);
  expect([hook.renders, server.requests.length]).toEqual([[{ status: 'signed-out', data: 'rates' }], 1]);
});

test("a render in the same tick as a change of user shows nothing of the last user's", async () => {
  const session = createSession();
  await session.signIn({ accessToken: 'user-a' });
  const { client } = await setup((request, number) => number === 1 && request.reply(1), { session });
  const hook = mountHook(client, () => useQuery(getJob));
  await expect.poll(() => hook.last().data).toBe(1);
  void session.signIn({ accessToken: 'user-b' });
  hook.update(undefined);
  expect(hook.last().data).toBeUndefined();
});
