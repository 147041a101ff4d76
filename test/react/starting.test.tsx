// @vitest-environment happy-dom
import { useEffect } from 'react';
import { describe, expect, test } from 'vitest';
import { createSession, infiniteQuery, query, skipToken, typed } from 'wirechart';
import { useInfiniteQuery, useLazyQuery, useQueries, useQuery } from 'wirechart/react';
import { createTransport } from 'wirechart/testing';
import { rejection } from '../support/states.ts';
import { mount } from './mount.tsx';
import { setupStrict } from './strict.tsx';

const getUser = query('GET users/{id}', { response: typed<string>(), provides: ['users'] });
const user = (id: number) => ({ path: { id } });
const echo = (request: any) => request.reply(request.url);

describe('skipToken', () => {
  test('holds a query back until there are arguments, and takes its data away again', async () => {
    const { hook, urls } = await setupStrict(echo);
    const { last, update } = hook((id: number) => useQuery(getUser, id ? user(id) : skipToken), 0);
    expect((await rejection(last().refetch())).message).toMatch(/GET users.*skipped/);
    update(7);
    await expect.poll(() => last().data).toBe('/users/7');
    update(0);
    expect([last().status, last().data, urls()]).toEqual(['idle', undefined, ['/users/7']]);
  });

  test('skips one item of a list, and a paged list', async () => {
    const getAll = query('GET users');
    const { hook, urls } = await setupStrict(echo);
    const paged = infiniteQuery(getUser, { next: () => undefined });
    const pages = hook(() => useInfiniteQuery(paged, skipToken));
    const { last } = hook(() => useQueries(getAll, [skipToken, {}, skipToken]));
    await expect.poll(() => last().map(({ status }) => status)).toEqual(['idle', 'success', 'idle']);
    expect([pages.last().status, urls()]).toEqual(['idle', ['/users']]);
  });

  test('is refused by a call that cannot be skipped', async () => {
    const { client } = await setupStrict();
    expect((await rejection(client.fetch(getUser, skipToken as any))).message).toMatch(/GET users.*skipToken/);
  });
});

describe('useLazyQuery', () => {
  test('sends one request for each `fetch`, and follows the latest', async () => {
    const { hook, answer, urls, client } = await setupStrict();
    const { last, renders } = hook(() => useLazyQuery(getUser));
    expect(last()).toMatchObject({ status: 'idle', args: undefined });
    const slow = last().fetch(user(1));
    await expect.poll(urls).toHaveLength(1);
    const quick = last().fetch(user(2));
    await answer(2, 'second');
    await answer(1, 'first');
    expect(await Promise.all([slow, quick])).toEqual(['first', 'second']);
    await expect.poll(last).toMatchObject({ data: 'second', args: user(2), isSuccess: true });
    expect(renders.map(({ data }) => data)).not.toContain('first');

    void client.invalidate('users');
    await answer(3, 'renamed');
    await expect.poll(() => last().data).toBe('renamed');
    expect(urls()).toEqual(['/users/1', '/users/2', '/users/2']);
    expect(new Set(renders.map(({ fetch }) => fetch)).size).toBe(1);
    last().reset();
    await expect.poll(last).toMatchObject({ status: 'idle', data: undefined, args: undefined });
  });

  test.each([
    [0, 2],
    [1000, 1],
  ])('with a staleTime of %i, the same arguments twice are %i requests', async (staleTime, count) => {
    const { hook, urls } = await setupStrict(echo);
    const { last } = hook(() => useLazyQuery(getUser, { staleTime }));
    await last().fetch(user(1));
    expect([await last().fetch(user(1)), urls().length]).toEqual(['/users/1', count]);
  });

  test('hears an outcome that comes before the next render, and does not ask again', async () => {
    const transport = createTransport().on(getUser, { status: 404 });
    const { hook, advance } = await setupStrict(undefined, { plugins: [transport] });
    const errors: unknown[] = [];
    const { last } = hook(() => useLazyQuery(getUser, { onError: ({ status }) => errors.push(status) }));
    void last().fetch(user(1));
    await advance(0);
    expect([last().status, errors, transport.requests().length]).toEqual(['error', [404], 1]);
  });

  test("forgets one user's arguments before the next", async () => {
    const session = createSession();
    const { hook, urls, advance } = await setupStrict(echo, { session });
    await session.signIn({ accessToken: 'first' });
    const { last } = hook(() => useLazyQuery(getUser));
    await last().fetch(user(1));
    await session.signIn({ accessToken: 'second' });
    await advance(0);
    expect([last().status, last().args, last().data, urls().length]).toEqual(['idle', undefined, undefined, 1]);
  });

  test('keeps neither a poll nor the object that it was given', async () => {
    const transport = createTransport().on(getUser, { data: 'a' });
    const { hook, advance } = await setupStrict(undefined, { plugins: [transport] });
    const { last, update, unmount } = hook(() => useLazyQuery(getUser, { poll: { every: 100, until: () => false } }));
    const args = user(1);
    await last().fetch(args);
    args.path.id = 2;
    update(undefined);
    await advance(100);
    unmount();
    await advance(1000);
    expect(transport.requests().map((request) => request.args)).toEqual([user(1), user(1)]);
  });

  test('can be called from an effect', async () => {
    const { hook, urls } = await setupStrict(echo);
    const { last } = hook(() => {
      const lazy = useLazyQuery(getUser);
      const { fetch } = lazy;
      useEffect(() => void fetch(user(1)), [fetch]);
      return lazy;
    });
    await expect.poll(() => [last().data, urls().length]).toEqual(['/users/1', 1]);
  });
});

describe('refetchOnMount: false', () => {
  test('takes stale data, and fetches what is missing or invalidated', async () => {
    const { hook, client, urls } = await setupStrict(echo, { defaults: { refetchOnMount: false } });
    await client.fetch(getUser, user(1));
    const first = hook(() => useQuery(getUser, user(1)));
    const second = hook(() => useQuery(getUser, user(2)));
    await expect.poll(() => second.last().data).toBe('/users/2');
    expect([first.renders.some(({ isFetching }) => isFetching), urls().length]).toEqual([false, 2]);

    for (const { unmount } of [first, second]) unmount();
    await client.invalidate('users');
    hook(() => useQuery(getUser, user(1)));
    await expect.poll(urls).toHaveLength(3);
  });

  test("keeps a child that mounts its parent's failed query from looping, also after an invalidation", async () => {
    const { client, urls, advance } = await setupStrict((request) => request.reply({}, 404));
    const Child = () => useQuery(getUser, user(1), { refetchOnMount: false }).status;
    const Parent = () => (useQuery(getUser, user(1)).isFetching ? 'spinner' : <Child />);
    const { text } = mount(client, <Parent />, { strict: true });
    await expect.poll(text).toBe('error');
    await client.invalidate('users');
    await advance(0);
    expect([text(), urls().length]).toEqual(['error', 2]);
  });
});

test.each([
  [100, 4],
  [0, 1],
])('`poll: %i` makes %i requests in 300 ms', async (poll, count) => {
  const transport = createTransport().on(getUser, { data: 'a' });
  const { hook, advance } = await setupStrict(undefined, { plugins: [transport] });
  hook(() => useQuery(getUser, user(1), { poll }));
  await advance(300);
  expect(transport.requests()).toHaveLength(count);
});

test.each([-1, NaN])('`poll: %d` is refused', (poll) => {
  expect(() => query('GET jobs', { poll })).toThrow(/GET jobs: poll/);
});
