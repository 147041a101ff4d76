// @vitest-environment happy-dom
import { act } from '@testing-library/react';
import { memo } from 'react';
import { expect, test } from 'vitest';
import { createSession, query, typed } from 'wirechart';
import { useDebounced, useIsLoading, useQuery, type UseQueryOptions } from 'wirechart/react';
import { setup } from '../support/client.ts';
import { mount, mountHook } from './mount.tsx';

const getItem = query('GET items/{id}', { response: typed<{ name: string; count?: number }>(), retry: false });
const at = (id: number) => ({ path: { id } });
const first = at(1);

test('an uncached mount takes two renders: loading, then the data', async () => {
  const { client } = await setup((request) => request.reply({ name: 'a' }));
  const { renders, last } = mountHook(client, () => useQuery(getItem, at(1)));
  await expect.poll(() => last().data).toEqual({ name: 'a' });
  expect(renders.map(({ status }) => status)).toEqual(['loading', 'success']);
});

test('prefetched fresh data mounts in one render and sends nothing', async () => {
  const { client, server, clock } = await setup((request) => request.reply({ name: 'a' }));
  await client.prefetch(getItem, first);
  const { renders } = mountHook(client, () => useQuery(getItem, first, { staleTime: 1000 }));
  await clock.advance(999);
  expect(renders).toMatchObject([{ status: 'success', data: { name: 'a' } }]);
  expect(server.requests).toHaveLength(1);
});

test('stale data shows from the first render, as loading', async () => {
  const { client } = await setup((request) => request.reply({ name: 'new' }));
  client.setData(getItem, first, { name: 'old' });
  const { renders, last } = mountHook(client, () => useQuery(getItem, first));
  await expect.poll(() => last().status).toBe('success');
  expect(renders.map(({ status, data }) => `${status} ${data?.name}`)).toEqual(['loading old', 'success new']);
});

test('a StrictMode mount, and a remount in the same tick, make one request and do not abort it', async () => {
  const { client, server } = await setup();
  const Name = () => useQuery(getItem, first).data?.name;
  const { show, text } = mount(client, <Name key="one" />, { strict: true });
  const request = await server.request(1);
  show(<Name key="two" />);
  request.reply({ name: 'a' });
  await expect.poll(text).toBe('a');
  expect(server.requests).toMatchObject([{ aborted: false }]);
});

test('unmounting aborts the request, and other arguments decide what is shown', async () => {
  const { client, server } = await setup();
  const hook = mountHook(client, (id: number) => useQuery(getItem, at(id)), { props: 1 });
  await server.request(1);
  hook.update(2);
  (await server.request(2)).reply({ name: 'b' });
  await expect.poll(() => hook.last().data?.name).toBe('b');
  hook.update(3);
  expect(hook.last()).toMatchObject({ status: 'loading', data: undefined });
  await server.request(3);
  hook.unmount();
  await expect.poll(() => server.requests.map(({ aborted }) => aborted)).toEqual([true, false, true]);
});

test('a poll with equal data renders no reader of data, and a change renders no reader of another entry', async () => {
  const { client, server, clock } = await setup((request) => request.reply({ name: 'a' }));
  const renders: number[] = [];
  function Name({ id }: { id: number }) {
    renders.push(id);
    return useQuery(getItem, at(id), { poll: { every: 100 } }).data?.name;
  }
  const { text } = mount(client, [<Name key={1} id={1} />, <Name key={2} id={2} />]);
  await expect.poll(text).toBe('aa');
  renders.length = 0;
  await clock.advance(100);
  await expect.poll(() => [1, 2].map((id) => client.getState(getItem, at(id)).status)).toEqual(['polling', 'polling']);
  client.setData(getItem, at(2), { name: 'b' });
  await expect.poll(text).toBe('ab');
  expect([renders, server.requests.length]).toEqual([[2], 4]);
});

test('an inline select renders only when its result differs, and follows its closure', async () => {
  const { client, clock } = await setup();
  client.setData(getItem, first, { name: 'a', count: 1 });
  const seen: unknown[] = [];
  function Label({ suffix }: { suffix: string }) {
    const { data } = useQuery(getItem, first, { staleTime: Infinity, select: ({ name }) => [name + suffix] });
    seen.push(data);
    return data;
  }
  const { show, text } = mount(client, <Label suffix="!" />);
  client.setData(getItem, first, { name: 'a', count: 2 });
  await clock.advance(0);
  expect(seen).toHaveLength(1);
  show(<Label suffix="!" />);
  expect(seen[1]).toBe(seen[0]);
  show(<Label suffix="?" />);
  expect(text()).toBe('a?');
});

test('a select whose results cannot be compared causes no render loop', async () => {
  const { client, clock } = await setup((request) => request.reply({ name: 'a' }));
  const hook = mountHook(client, () => useQuery(getItem, first, { select: ({ name }) => new Set([name]) }));
  await expect.poll(() => hook.last().data).toEqual(new Set(['a']));
  await clock.advance(0);
  expect(hook.renders).toHaveLength(2);
});

test('a field that is first read later, by a handler or a child, is current and is followed from then on', async () => {
  const { client, server } = await setup();
  let result!: ReturnType<typeof useQuery>;
  const Status = memo(({ of }: { of: typeof result }) => of.status);
  function Parent({ isOpen }: { isOpen: boolean }) {
    result = useQuery(getItem, first);
    return isOpen && <Status of={result} />;
  }
  const { show, text } = mount(client, <Parent isOpen={false} />);
  (await server.request(1)).reply({ name: 'a' });
  await client.fetch(getItem, first);
  expect(result.data).toEqual({ name: 'a' });
  show(<Parent isOpen />);
  expect(text()).toBe('success');
  void result.refetch();
  await expect.poll(text).toBe('loading');
});

test('skip stays idle and sends nothing, with or without arguments, until it is lifted', async () => {
  const { client, server, clock } = await setup((request) => request.reply({ name: 'a' }));
  const hook = mountHook(client, (id?: number) => useQuery(getItem, id ? at(id) : undefined, { skip: id !== 2 }));
  client.setData(getItem, first, { name: 'cached' });
  hook.update(1);
  await clock.advance(0);
  expect(hook.renders).toMatchObject(Array.from({ length: 2 }, () => ({ status: 'idle', data: undefined })));
  hook.update(2);
  await expect.poll(() => hook.last().status).toBe('success');
  expect(server.requests.map(({ url }) => url)).toEqual(['/items/2']);
});

test('keepPreviousData bridges several changes of arguments, even if the old entry is collected', async () => {
  const { client, server, clock } = await setup();
  const hook = mountHook(client, (id: number) => useQuery(getItem, at(id), { keepPreviousData: true, gcTime: 0 }), {
    props: 1,
    strict: true,
  });
  (await server.request(1)).reply({ name: 'a' });
  await expect.poll(() => hook.last().status).toBe('success');
  hook.update(2);
  await server.request(2);
  await clock.advance(1);
  hook.update(3);
  expect(hook.last()).toMatchObject({ status: 'loading', data: { name: 'a' }, isPreviousData: true });
  (await server.request(3)).reply({ name: 'c' });
  await expect.poll(hook.last).toMatchObject({ data: { name: 'c' }, isPreviousData: false });
  client.evict(getItem, at(3));
  await expect.poll(hook.last).toMatchObject({ status: 'loading', data: undefined });
});

test.each(['before', 'with', 'after'])(
  'keepPreviousData shows nothing of a user who leaves %s the change of arguments',
  async (when) => {
    const session = createSession({});
    await session.signIn({ accessToken: 'user-a' });
    const { client, server, clock } = await setup(undefined, { session });
    const hook = mountHook(client, (id: number) => useQuery(getItem, at(id), { keepPreviousData: true }), { props: 1 });
    (await server.request(1)).reply({ name: 'of user-a' });
    await expect.poll(() => hook.last().status).toBe('success');
    if (when === 'after') hook.update(2);
    const change = session.signIn({ accessToken: 'user-b' });
    if (when === 'with') hook.update(2);
    await change;
    await clock.advance(0);
    if (when === 'before') hook.update(2);
    expect(hook.last()).toMatchObject({ status: 'loading', data: undefined, isPreviousData: false });
  },
);

test('a mounted hook starts over for another user', async () => {
  const session = createSession({});
  await session.signIn({ accessToken: 'user-a' });
  const { client } = await setup((request) => request.reply({ name: request.headers.authorization }), { session });
  const { renders, last } = mountHook(client, () => useQuery(getItem, first, { staleTime: Infinity }));
  await expect.poll(() => last().status).toBe('success');
  await session.signIn({ accessToken: 'user-b' });
  await expect.poll(() => last().data?.name).toBe('Bearer user-b');
  expect(renders.map(({ data }) => data?.name)).toEqual([undefined, 'Bearer user-a', undefined, 'Bearer user-b']);
});

test('callbacks fire once for each request, with the closure of the latest render', async () => {
  const { client, server } = await setup();
  const calls: string[] = [];
  const useItem = (label: string) =>
    useQuery(getItem, first, {
      onSuccess: ({ name }) => calls.push(`${label} ${name}`),
      onError: ({ status }) => calls.push(`${label} ${status}`),
    });
  const hook = mountHook(client, useItem, { props: 'old', strict: true });
  hook.update('new');
  (await server.request(1)).reply({ name: 'a' });
  await expect.poll(() => calls).toEqual(['new a']);
  const again = hook.last().refetch();
  hook.update('newer');
  (await server.request(2)).reply({}, 404);
  await expect(again).rejects.toMatchObject({ kind: 'http' });
  expect(calls).toEqual(['new a', 'newer 404']);
});

test('new options apply without a request, and a poll can be started, slowed and stopped', async () => {
  const { client, server, clock } = await setup((request) => request.reply({ name: 'a' }));
  const hook = mountHook(client, (options?: UseQueryOptions) => useQuery(getItem, first, options));
  await expect.poll(() => hook.last().status).toBe('success');
  const after = async (options: UseQueryOptions) => {
    hook.update(options);
    await clock.advance(0);
    const { status, nextAttemptAt } = hook.last();
    return [status, nextAttemptAt && nextAttemptAt - clock.now()];
  };
  expect(await after({ timeout: 5 })).toEqual(['success', undefined]);
  expect(await after({ poll: { every: 100 } })).toEqual(['polling', 100]);
  expect(await after({ poll: { every: 500 } })).toEqual(['polling', 500]);
  expect(await after({ poll: false })).toEqual(['success', undefined]);
  await clock.advance(1000);
  expect(server.requests).toHaveLength(1);
});

test('renders do not put off a poll, whose until is that of the latest render', async () => {
  const { client, clock } = await setup((request, count) => request.reply({ name: 'a', count }));
  const useItem = (goal: number) =>
    useQuery(getItem, first, { poll: { every: 100, until: ({ count }) => count === goal } });
  const hook = mountHook(client, useItem, { props: 9 });
  await expect.poll(() => hook.last().status).toBe('polling');
  await clock.advance(60);
  hook.update(2);
  await clock.advance(40);
  await expect.poll(hook.last).toMatchObject({ status: 'success', data: { count: 2 } });
});

test('a poll stops when a component that does not poll takes the place of the one that did', async () => {
  const { client, clock } = await setup((request) => request.reply({ name: 'a' }));
  const Status = (options: UseQueryOptions) => useQuery(getItem, first, { staleTime: 50, ...options }).status;
  const { show, text } = mount(client, <Status key="poll" poll={{ every: 100 }} />);
  await expect.poll(text).toBe('polling');
  show(<Status key="plain" />);
  await clock.advance(0);
  expect(text()).toBe('success');
});

test('useIsLoading holds from the first request to the last answer', async () => {
  const { client, server } = await setup();
  const { renders } = mountHook(client, () => ({ isLoading: useIsLoading() }));
  const both = Promise.all([client.fetch(getItem, at(1)), client.fetch(getItem, at(2))]);
  for (const number of [1, 2]) (await server.request(number)).reply({ name: 'a' });
  await both;
  await expect.poll(() => renders.map(({ isLoading }) => isLoading)).toEqual([false, true, false]);
});

test('debounced arguments send one request after the typing stops, however often the component renders', async () => {
  const search = query('GET search');
  const { client, server, clock } = await setup((request) => request.reply(request.url));
  const useSearch = (text: string) => useQuery(search, useDebounced({ query: { text } }, 300));
  const hook = mountHook(client, useSearch, { props: '', strict: true });
  await expect.poll(() => hook.last().status).toBe('success');
  for (const text of ['w', '', 'wi', 'wir', 'wir']) {
    hook.update(text);
    await clock.advance(text === 'wir' ? 149 : 299);
  }
  expect(hook.last().status).toBe('success');
  await act(() => clock.advance(2));
  await expect.poll(() => hook.last().data).toBe('/search?text=wir');
  expect(server.requests).toHaveLength(2);
});
