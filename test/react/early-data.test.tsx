// @vitest-environment happy-dom
import { renderToString } from 'react-dom/server';
import { describe, expect, test } from 'vitest';
import { createSession, mutation, query, skipToken, typed } from 'wirechart';
import { useQueries, useQuery, useSuspenseQuery, WirechartProvider } from 'wirechart/react';
import { follow } from '../support/states.ts';
import { setupStrict, trueFlags } from './strict.tsx';

type User = { id: number; name: string };
const listUsers = query('GET users', { response: typed<User[]>() });
const getUser = query('GET users/{id}', { response: typed<User>(), provides: ({ data }) => [`name:${data.name}`] });
const user = (id: number) => ({ path: { id } });
const ada = { id: 1, name: 'A' };

describe('placeholderData', () => {
  test('is shown through `select` until the answer, and is never cached', async () => {
    const { hook, answer, client } = await setupStrict();
    const { last, update, renders } = hook(() =>
      useQuery(getUser, user(1), { placeholderData: { id: 0, name: '…' }, select: ({ name }) => [name] }),
    );
    update(undefined);
    expect(trueFlags(last())).toEqual(['isFetching', 'isPlaceholderData', 'isStale', 'isSuccess']);
    expect([last().data, client.getState(getUser, user(1)).data]).toEqual([['…'], undefined]);
    expect(last().data).toBe(renders.at(-3)!.data);
    await answer(1, ada);
    await expect.poll(last).toMatchObject({ data: ['A'], isPlaceholderData: false });
  });

  test('gives way to a failure, and is shown while skipped', async () => {
    const { hook, answer } = await setupStrict();
    const { last, update } = hook(
      (id: number) => useQuery(getUser, id ? user(id) : skipToken, { placeholderData: ada }),
      0,
    );
    expect(last().data).toEqual(ada);
    update(1);
    await answer(1, {}, 404);
    await expect.poll(last).toMatchObject({ isError: true, data: undefined, isPlaceholderData: false });
  });

  test("a function gets the last arguments' data, but never another user's", async () => {
    const session = createSession();
    const { hook, answer } = await setupStrict(undefined, { session });
    await session.signIn({ accessToken: 'first' });
    const { last, update } = hook((id: number) => useQuery(getUser, user(id), { placeholderData: (old) => old }), 1);
    await answer(1, ada);
    await expect.poll(() => last().data).toEqual(ada);
    update(2);
    expect(last()).toMatchObject({ data: ada, isPlaceholderData: true });
    await session.signIn({ accessToken: 'second' });
    await expect.poll(last).toMatchObject({ data: undefined, isPending: true });
  });

  test("a skipped hook drops a placeholder that came from the last user's list", async () => {
    const session = createSession();
    const { hook, client } = await setupStrict(undefined, { session });
    await session.signIn({ accessToken: 'first' });
    client.setData(listUsers, {}, [ada]);
    const { last } = hook(() =>
      useQuery(getUser, skipToken, { placeholderData: () => client.getState(listUsers).data?.[0] }),
    );
    expect(last().data).toEqual(ada);
    await session.signOut();
    await expect.poll(() => last().data).toBeUndefined();
  });

  test('a function gets no data from another base URL', async () => {
    let tenant = 'a';
    const { hook, answer, server } = await setupStrict(undefined, { baseUrl: (): string => `${server.url}/${tenant}` });
    const { last, update } = hook(() => useQuery(getUser, user(1), { placeholderData: (old) => old }));
    await answer(1, ada);
    await expect.poll(() => last().data).toEqual(ada);
    tenant = 'b';
    update(undefined);
    expect(last()).toMatchObject({ data: undefined, isPending: true });
  });

  test('a function that makes a new class instance at each call does not loop', async () => {
    const { hook } = await setupStrict();
    const getTime = query('GET time');
    const { last } = hook(() => useQuery(getTime, {}, { placeholderData: () => new Map([[1, 2]]) }));
    expect(last().data).toEqual(new Map([[1, 2]]));
  });
});

describe('initialData', () => {
  test.each([
    [99, 'success', 0],
    [100, 'loading', 1],
  ])("a list's row that is %i ms old starts the detail as %s", async (age, status, requests) => {
    const { hook, client, advance, urls } = await setupStrict();
    client.setData(listUsers, {}, [ada]);
    await advance(age);
    const { renders, last } = hook(() =>
      useQuery(getUser, user(1), {
        staleTime: 100,
        initialData: ({ path }) => client.getState(listUsers).data?.find(({ id }) => id === path.id),
        initialDataUpdatedAt: () => client.getState(listUsers).updatedAt,
      }),
    );
    await expect.poll(() => client.getState(getUser, user(1))).toMatchObject({ status, data: ada });
    await expect.poll(urls).toHaveLength(requests);
    expect(renders).toEqual(
      renders.map(() => ({ ...last(), refetch: expect.anything(), retryNow: expect.anything() })),
    );
    expect(last()).toMatchObject({ status, data: ada, isStale: requests > 0, isPlaceholderData: false });
  });

  test('has the tags of its data, is no answer for `onSuccess`, and never replaces cached data', async () => {
    const { hook, client, answer } = await setupStrict();
    const answers: unknown[] = [];
    const onSuccess = (data: User) => answers.push(data);
    hook(() => useQuery(getUser, user(1), { initialData: ada, staleTime: Infinity, onSuccess }));
    void client.invalidate('name:A');
    await answer(1, { id: 1, name: 'B' });
    await expect.poll(() => answers).toEqual([{ id: 1, name: 'B' }]);
    const late = hook(() => useQuery(getUser, user(1), { initialData: () => expect.unreachable() }));
    expect(late.last().data?.name).toBe('B');
  });

  test.each(['failed', 'invalidated', 'edited'])('is refetched however young, if its source has %s', async (doubt) => {
    const { hook, client, urls } = await setupStrict((request) => request.method === 'GET' && request.reply({}, 404));
    const edit = mutation('POST edit', { optimistic: (_, { patch }) => patch(listUsers, {}, () => []) });
    client.setData(listUsers, {}, [ada]);
    if (doubt === 'failed') await client.prefetch(getUser, user(1));
    else if (doubt === 'invalidated') await client.invalidate(listUsers);
    else follow(client.mutate(edit));
    const initialDataUpdatedAt = client.getState(listUsers).updatedAt;
    const { renders } = hook(() =>
      useQuery(getUser, user(1), { initialData: ada, initialDataUpdatedAt, staleTime: 1000 }),
    );
    expect(renders[0]).toMatchObject({ data: ada, isFetching: true });
    await expect.poll(() => urls().filter((url) => url === '/users/1')).toHaveLength(doubt === 'failed' ? 2 : 1);
  });

  test('leaves a request that is under way alone', async () => {
    const { hook, client, answer } = await setupStrict();
    const fetched = client.fetch(getUser, user(1));
    const { last } = hook(() => useQuery(getUser, user(1), { initialData: ada, staleTime: Infinity }));
    expect(last()).toMatchObject({ data: ada, isFetching: true });
    await answer(1, { id: 1, name: 'B' });
    expect((await fetched).name).toBe('B');
  });

  test('does not come back for the next user', async () => {
    const session = createSession();
    const { hook } = await setupStrict(undefined, { session });
    await session.signIn({ accessToken: 'first' });
    const { last } = hook(() => useQuery(getUser, user(1), { initialData: ada, staleTime: Infinity }));
    await session.signIn({ accessToken: 'second' });
    await expect.poll(last).toMatchObject({ data: undefined, isLoading: true });
  });

  test('serves a list of queries and Suspense, and a server render caches none', async () => {
    const { hook, client } = await setupStrict();
    const initialData = ({ path }: any) => ({ id: path.id, name: `user ${path.id}` });
    const Name = () => useSuspenseQuery(getUser, user(1), { initialData }).data.name;
    const page = (
      <WirechartProvider client={client}>
        <Name />
      </WirechartProvider>
    );
    expect([renderToString(page), client.getState(getUser, user(1)).data]).toEqual(['user 1', undefined]);
    const { last } = hook(() => useQueries(getUser, [user(2), user(3)], { initialData }));
    expect(last().map(({ data }) => data?.name)).toEqual(['user 2', 'user 3']);
  });
});
