// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { infiniteQuery, mutation, query, skipToken, typed } from 'wirechart';
import { useInfiniteQuery, useMutation, useQuery } from 'wirechart/react';
import { mount } from './mount.tsx';
import { setupStrict, trueFlags } from './strict.tsx';

const getCount = query('GET count', { response: typed<number>(), staleTime: 100, provides: ['count'] });

test("a query's flags follow it through a failure, an answer, a refetch and another failure", async () => {
  const { hook, answer } = await setupStrict();
  const { last } = hook(() => useQuery(getCount));
  const flags = expect.poll(() => trueFlags(last()));
  await flags.toEqual(['isFetching', 'isLoading', 'isPending', 'isStale']);
  await answer(1, {}, 404);
  await flags.toEqual(['isError', 'isStale']);
  void last().refetch();
  await flags.toEqual(['isFetching', 'isLoading', 'isPending', 'isStale']);
  await answer(2, 1);
  await flags.toEqual(['isSuccess']);
  void last().refetch();
  await flags.toEqual(['isFetching', 'isSuccess']);
  await answer(3, {}, 404);
  await flags.toEqual(['isError', 'isStale']);
  expect(last().data).toBe(1);
});

test('a skipped query is pending and not loading, and an empty answer is an answer', async () => {
  const { hook } = await setupStrict((request) => request.reply(undefined, 204));
  expect(trueFlags(hook(() => useQuery(getCount, skipToken)).last())).toEqual(['isPending']);
  const { last } = hook(() => useQuery(getCount));
  await expect.poll(() => trueFlags(last())).toEqual(['isSuccess']);
});

test('`isStale` turns true when `staleTime` passes, counted from the latest answer', async () => {
  const { hook, advance, client } = await setupStrict((request) => request.reply(1));
  const { last } = hook(() => ({ isStale: useQuery(getCount).isStale }));
  await expect.poll(last).toEqual({ isStale: false });
  await advance(60);
  client.setData(getCount, {}, 1);
  await advance(99);
  expect(last().isStale).toBe(false);
  await advance(1);
  expect(last().isStale).toBe(true);
});

test('`isStale` turns true at an invalidation that changes no other field', async () => {
  const { hook, answer, client } = await setupStrict();
  client.setData(getCount, {}, 1);
  const { last } = hook(() => useQuery(getCount));
  void last().refetch();
  await expect.poll(last).toMatchObject({ isFetching: true, isStale: false });
  void client.invalidate('count');
  await expect.poll(last).toMatchObject({ isFetching: true, isStale: true });
  await answer(1, 2);
});

test('a component that reads only `data` is rendered neither by the flags nor by age', async () => {
  const { client, advance } = await setupStrict((request) => request.reply(1));
  let renders = 0;
  function Count() {
    renders++;
    return useQuery(getCount).data;
  }
  const { text } = mount(client, <Count />);
  await expect.poll(text).toBe('1');
  await advance(1000);
  await client.invalidate('count');
  await advance(1000);
  expect(renders).toBe(2);
});

test("a mutation's flags and `args` are those of its latest call, and the store has no arguments", async () => {
  const save = mutation('POST notes');
  const { hook, answer, client } = await setupStrict();
  const { last } = hook(() => useMutation(save));
  const shown = expect.poll(() => [trueFlags(last()), last().args]);
  await shown.toEqual([[], undefined]);
  void last().mutate({ body: 'first draft' });
  await shown.toEqual([['isFetching', 'isLoading', 'isPending'], { body: 'first draft' }]);
  expect(JSON.stringify(client.store.getState())).not.toContain('draft');
  await answer(1, {}, 400);
  await shown.toEqual([['isError'], { body: 'first draft' }]);
  void last().mutate({ body: 'second draft' });
  await answer(2, {});
  await shown.toEqual([['isSuccess'], { body: 'second draft' }]);
  last().reset();
  await shown.toEqual([[], undefined]);
});

test('a list says which page failed, until the next request', async () => {
  const list = infiniteQuery(query('GET rows'), { next: () => ({ url: 'next' }), previous: () => ({ url: 'before' }) });
  const { hook, answer } = await setupStrict();
  const { last } = hook(() => useInfiniteQuery(list));
  const failures = expect.poll(() => trueFlags(last()).filter((flag) => flag.endsWith('Error')));
  await answer(1, 1);
  await expect.poll(() => last().isSuccess).toBe(true);

  void last().fetchNextPage();
  await answer(2, {}, 404);
  await failures.toEqual(['isError', 'isFetchNextPageError']);
  void last().fetchPreviousPage();
  await failures.toEqual([]);
  await answer(3, {}, 404);
  await failures.toEqual(['isError', 'isFetchPreviousPageError']);
  void last().refetch();
  await answer(4, {}, 404);
  await failures.toEqual(['isError']);
});
