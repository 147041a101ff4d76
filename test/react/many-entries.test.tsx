// @vitest-environment happy-dom
import { Suspense } from 'react';
import { describe, expect, test } from 'vitest';
import { createSession, mutation, query, typed } from 'wirechart';
import { useIsLoading, useQuery, useSuspenseQueries } from 'wirechart/react';
import { follow } from '../support/states.ts';
import { Boundary, mount } from './mount.tsx';
import { setupStrict } from './strict.tsx';

const listTodos = query('GET todos', {
  query: typed<{ filter: string }>(),
  response: typed<string[]>(),
  staleTime: Infinity,
});
const getUser = query('GET users/{id}', {
  response: typed<string>(),
  provides: ({ args }) => [`user:${args.path.id}`],
});
const filter = (name: string) => ({ query: { filter: name } });
const user = (id: number) => ({ path: { id } });

test("getEntries lists a query's entries at the present base URL, with their arguments", async () => {
  let tenant = 'a';
  const { client } = await setupStrict(undefined, { baseUrl: () => `http://${tenant}.test` });
  for (const name of ['all', 'done']) client.setData(listTodos, filter(name), [name]);
  client.setData(getUser, user(1), 'other');
  expect(client.getEntries(listTodos).map(({ args, state }) => [args, state.data])).toEqual([
    [filter('all'), ['all']],
    [filter('done'), ['done']],
  ]);
  tenant = 'b';
  expect(client.getEntries(listTodos)).toEqual([]);
});

describe('patchAll', () => {
  const remove = mutation('DELETE todos/{id}', {
    optimistic: ({ path }, { patchAll }) =>
      patchAll(listTodos, (todos, { query: { filter: name } }) =>
        name === 'history' ? todos : todos.filter((todo) => todo !== path.id),
      ),
  });

  async function removeFromLists() {
    const world = await setupStrict();
    const { client, hook, server, answer } = world;
    for (const name of ['all', 'history']) client.setData(listTodos, filter(name), ['a', 'b']);
    follow(client.mutate(remove, { path: { id: 'a' } }));
    await server.request(1);
    hook(() => useQuery(listTodos, filter('late')));
    await answer(2, ['a', 'c']);
    const lists = expect.poll(() => client.getEntries(listTodos).map(({ state }) => state.data?.join('')));
    await lists.toEqual(['b', 'ab', 'c']);
    return { ...world, lists };
  }

  test('edits every list, one that loads during the write too, and a failure takes it back', async () => {
    const { answer, lists, urls } = await removeFromLists();
    await answer(1, {}, 400);
    await lists.toEqual(['ab', 'ab', 'ac']);
    expect(urls()).toHaveLength(2);
  });

  test('a success refetches the watched lists and makes the others stale', async () => {
    const { answer, lists, client } = await removeFromLists();
    await answer(1, {});
    await answer(3, ['c', 'd']);
    await lists.toEqual(['b', 'ab', 'cd']);
    const all = client.fetch(listTodos, filter('all'));
    await answer(4, ['e']);
    expect(await all).toEqual(['e']);
  });
});

test("the edits of a write that outlives its user do not reach the next one's lists", async () => {
  const session = createSession();
  const { client, hook } = await setupStrict((request) => request.method === 'GET' && request.reply([]), { session });
  await session.signIn({ accessToken: 'first' });
  const early = hook(() => useQuery(listTodos, filter('early')));
  const add = mutation('POST todos', {
    auth: false,
    optimistic: (_, { patchAll }) => patchAll(listTodos, () => ['private']),
  });
  follow(client.mutate(add));
  await expect.poll(() => early.last().data).toEqual(['private']);
  await session.signIn({ accessToken: 'second' });
  const late = hook(() => useQuery(listTodos, filter('late')));
  await expect.poll(() => [early.last().data, late.last().data]).toEqual([[], []]);
});

describe('useSuspenseQueries', () => {
  const Mixed = () => {
    const [name, todos] = useSuspenseQueries([
      { query: getUser, args: user(1) },
      { query: listTodos, args: filter('all') },
    ]);
    return name.data + todos.data.join('');
  };
  const Alike = () => useSuspenseQueries(getUser, [user(1), user(2)]).map(({ data }) => data);

  async function show(Content: typeof Mixed | typeof Alike) {
    const world = await setupStrict();
    const page = (
      <Boundary>
        <Suspense fallback="waiting">
          <Content />
        </Suspense>
      </Boundary>
    );
    const { text } = mount(world.client, page, { strict: true });
    await world.server.request(2);
    const reply = (isFirst: boolean, body: unknown, status?: number) =>
      world.server.requests.find(({ url }) => (url === '/users/1') === isFirst)!.reply(body, status);
    return { ...world, text, reply };
  }

  test.each([Mixed, Alike])('sends all its requests before any is answered, and each once', async (Content) => {
    const { text, reply, urls, advance, client } = await show(Content);
    reply(true, 'A');
    await expect.poll(() => client.getState(getUser, user(1)).data).toBe('A');
    await advance(5000);
    expect(text()).toBe('waiting');
    reply(false, ['b']);
    await expect.poll(text).toBe('Ab');
    await advance(5000);
    expect([urls().length, client.store.getState().wirechart.pending]).toEqual([2, 0]);
  });

  test('throws a failure without waiting for the others', async () => {
    const { text, reply } = await show(Mixed);
    reply(false, {}, 404);
    await expect.poll(text).toMatch(/GET todos.*404/);
  });
});

test('useIsLoading tells of one endpoint or tag, before the first answer too', async () => {
  const { hook, client, answer, server } = await setupStrict();
  const save = mutation('POST users');
  follow(client.fetch(getUser, user(1)));
  await server.request(1);
  const { last } = hook(() => ({
    user: useIsLoading(getUser),
    first: useIsLoading('user:1'),
    second: useIsLoading('user:2'),
    save: useIsLoading(save),
  }));
  await expect.poll(last).toEqual({ user: true, first: true, second: false, save: false });
  follow(client.mutate(save));
  await answer(1, 'A');
  await expect.poll(last).toEqual({ user: false, first: false, second: false, save: true });
  client.dispose();
  await expect.poll(() => last().save).toBe(false);
});
